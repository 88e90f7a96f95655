import { exactly, type BarbicanError, type ComponentInfo, type Container } from '@barbican/core';
import { combine, type Failure } from '../failures';
import { isValidated, validate } from '../validation/validate';
import { captureContext } from './context';
import { AbortError, within } from './deadline';
import { edgesIn } from './edges';
import { Instances, type StopPart } from './instances';
import { startOrder, type Stage } from './order';
import { prepare } from './prepare';
import { Sequence, type Step } from './sequence';
import { afterOf, isStartable, lifecycleOf, lifestyleError } from './startable';
import { Usage } from './usage';

/** The errors that a later registration can mend. */
const STILL_MISSING = new Set<string | undefined>(['NOT_REGISTERED', 'MISSING_PARAMETER']);

/** Shared by all hosts, so that a child container's startables can wait for its parent's. */
const steps = new WeakMap<ComponentInfo, Step>();

function stepOf(component: ComponentInfo): Step | undefined {
  const step = steps.get(component);
  return step?.sequence.halted.aborted ? undefined : step;
}

/** One run of a container, from start to stop. It decides what starts; its sequence decides when. */
export class Supervisor {
  readonly #container: Container;
  readonly #instances: Instances;
  /** A late start or a failure is the host's own work, so it gets nothing of the request that happened to cause it. */
  readonly #inHostContext = captureContext();
  readonly #launches = new Set<Promise<unknown>>();
  readonly #startFailures: Failure[] = [];
  readonly #lateFailures: Failure[] = [];
  readonly #crashes: Failure[] = [];
  /** The late startables that lack a dependency. */
  #waiting = new Set<ComponentInfo>();
  #launchIsDue = false;
  #started: Promise<void> | undefined;
  #settling: Promise<void> | undefined;
  #stopWasCalled = false;

  readonly timeoutMs: number;
  readonly sequence: Sequence;
  /** Whether everything had started. */
  hasRun = false;
  /** Whether `run` will report a failure of the host. Otherwise it goes to the console. */
  isWatched = false;

  constructor(container: Container, timeoutMs: number, halt: AbortController) {
    this.#container = container;
    this.timeoutMs = timeoutMs;
    this.#instances = new Instances(halt.signal);
    this.sequence = new Sequence({
      timeoutMs,
      halt,
      last: () => this.#finish(),
      onStrayFailure: (failure) => console.error(combine('STOP_FAILED', [failure])),
    });
  }

  get state(): 'starting' | 'running' | 'stopping' | 'stopped' {
    if (this.sequence.hasEnded) return 'stopped';
    if (this.sequence.halted.aborted) return 'stopping';
    return this.hasRun ? 'running' : 'starting';
  }

  get hasFailed(): boolean {
    return this.#crashes.length > 0;
  }

  /** The error of a failed host. */
  failure(...more: readonly Failure[]): BarbicanError {
    return combine('HOST_FAILED', [...this.#crashes, ...more]);
  }

  /** What has gone wrong in a run whose stop is not over, for a process that cannot wait to be told. */
  errorsSoFar(): BarbicanError[] {
    const kinds = {
      START_FAILED: this.#startFailures,
      HOST_FAILED: this.#crashes,
      STOP_FAILED: this.sequence.failures,
    };
    return Object.entries(kinds).flatMap(([code, failures]) => (failures.length > 0 ? combine(code, failures) : []));
  }

  /** Either everything starts, or nothing is left running. A second call waits for the first. */
  start(signal: AbortSignal | undefined): Promise<void> {
    return (this.#started ??= this.#start(signal));
  }

  /** Only the first caller is told of failures, so that disposing after a failed stop does not report them again. */
  async stop(why: string): Promise<void> {
    const isFirst = !this.#stopWasCalled;
    this.#stopWasCalled = true;
    const failures = await this.sequence.stop(new AbortError(why));
    if (isFirst && failures.length > 0) throw combine('STOP_FAILED', failures);
  }

  fail(failure: Failure): void {
    const { sequence } = this;
    const isUnheard = sequence.hasEnded || (this.hasRun && !this.isWatched);
    if (isUnheard) console.error(combine('HOST_FAILED', [failure]));
    if (sequence.hasEnded) return;
    this.#crashes.push(failure);
    const stopped = sequence.stop(new AbortError(failure.what), this.#inHostContext);
    if (isUnheard) stopped.then(() => this.stop(failure.what)).catch(console.error);
  }

  settled(): Promise<void> {
    return (this.#settling ??= this.#settle());
  }

  async #start(signal: AbortSignal | undefined): Promise<void> {
    const { sequence } = this;
    const container = this.#container;
    const failures = this.#startFailures;
    const fail = (failure: Failure): void => {
      failures.push(failure);
      void sequence.stop(new AbortError(failure.what));
    };
    const onAbort = (): void => void sequence.stop(signal!.reason, this.#inHostContext);
    const onHalt = (): void => {
      if (failures.length === 0 && !this.hasFailed) failures.push(interruption(sequence));
    };
    const runPhase = async (name: string, work: (signal: AbortSignal) => Promise<unknown>): Promise<void> =>
      (await prepare(name, work, this.timeoutMs, sequence.halted)).forEach(fail);

    sequence.halted.addEventListener('abort', onHalt);
    signal?.addEventListener('abort', onAbort);
    if (signal?.aborted) onAbort();
    try {
      this.#untilStopped(container.beforeDispose(() => this.stop('the container is being disposed')));
      container.verify();
      await runPhase('building the singletons', (limit) => container.warmUp({ signal: limit }));
      const validated = container.components().filter(isValidated);
      if (validated.length > 0) await runPhase('validation', (limit) => validate(container, validated, limit));
      this.#untilStopped(container.on('registered', ({ component }) => this.#onRegistered(component)));
      await this.#launch(false, fail);
    } catch (error) {
      await sequence.stop(error);
      throw error;
    } finally {
      signal?.removeEventListener('abort', onAbort);
      sequence.halted.removeEventListener('abort', onHalt);
    }

    this.hasRun = !sequence.halted.aborted;
    if (this.hasRun) return;
    const hadFailed = failures.length === 0;
    const stopFailures = await sequence.stopped;
    if (hadFailed) throw this.failure(...stopFailures);
    throw combine('START_FAILED', [...failures, ...this.#crashes, ...stopFailures]);
  }

  #untilStopped(undo: () => void): void {
    void this.sequence.stopped.then(undo);
  }

  /** Schedules each startable that is not scheduled yet and has what it needs. Resolves when they are done. */
  async #launch(late: boolean, onFailure: (failure: Failure) => void): Promise<void> {
    if (this.sequence.halted.aborted) return;
    const container = this.#container;
    const startables = container.components().filter(isStartable);
    const fresh = startables.filter((component) => !stepOf(component));
    if (fresh.length === 0) return;

    this.#waiting = new Set(fresh.filter((component) => lacksDependency(container, component)));
    const ready = fresh.filter((component) => !this.#waiting.has(component));
    const isAlone = startables.length === 1 && !container.parent;
    const edgesOf = isAlone ? () => [] : edgesIn(container, startables, (component) => !!stepOf(component));
    const order = startOrder(ready, edgesOf);

    // Listed again, because inspecting may have closed a generic or run a loader.
    const own = new Set(container.components().filter(isStartable));
    const scheduled = new Map<Stage, Step>();
    const schedule = ({ component, after: stages }: Stage): Step => {
      const after = stages.map((stage) => scheduled.get(stage)!);
      if (!component || !isStartable(component) || this.#waiting.has(component)) return this.sequence.join(after);
      const earlier = stepOf(component);
      if (earlier) return this.sequence.join([earlier]);
      if (!own.has(component)) return this.sequence.add(after, { component, onFailure, start: refuseParents });
      const start = (signal: AbortSignal) => this.#startOne(component, late, signal);
      const step = this.sequence.add(after, { component, onFailure, start, isAfterAll: afterOf(component) === 'all' });
      steps.set(component, step);
      return step;
    };
    for (const stage of order) scheduled.set(stage, schedule(stage));
    await Promise.all([...new Set(scheduled.values())].map((step) => step.blocker));
  }

  async #startOne(component: ComponentInfo, late: boolean, signal: AbortSignal): Promise<StopPart[]> {
    const { label } = component;
    const error = lifestyleError(component);
    if (error) throw error;
    const instance = await this.#container.resolveAsync(exactly(component));
    if (late) await validate(this.#container, [component]);
    if (signal.aborted) throw signal.reason;

    const usage = Usage.of(component);
    usage.open();
    const onCrash = (error: unknown): void => this.fail({ component: label, what: `${label} failed to run`, error });
    const stop = await this.#instances.start(instance, lifecycleOf(component, instance), signal, onCrash);
    const awaitJobs = (): Promise<void> => usage.close(this.sequence.halted.reason);
    return [{ problem: 'a job that needs it did not finish', run: awaitJobs }, ...stop];
  }

  /** Waits for the jobs that need no startable, so that disposal does not end their scopes. */
  async #finish(): Promise<Failure | undefined> {
    this.#instances.clear();
    const usage = Usage.of(this.#container);
    try {
      return void (await within(this.timeoutMs, usage.close(this.sequence.halted.reason)));
    } catch (error) {
      return { what: 'a job did not finish', error };
    } finally {
      usage.open();
    }
  }

  #onRegistered(component: ComponentInfo): void {
    if (isStartable(component) || this.#waiting.size > 0) this.#launchLate();
  }

  /** Waits a microtask, so that a burst of registrations is ordered once, and as a whole. */
  #launchLate(): void {
    if (this.#launchIsDue) return;
    this.#launchIsDue = true;
    const fail = (failure: Failure): void => {
      this.#lateFailures.push(failure);
      // Nobody may ever ask, and a broken plugin should neither pass unseen nor end the process.
      if (!this.#settling) console.error(combine('START_FAILED', [failure]));
    };
    const launch = this.#inHostContext(() => {
      this.#launchIsDue = false;
      return this.#launch(true, fail);
    })
      .catch((error: unknown) => fail({ what: 'the late startables could not be ordered', error }))
      .finally(() => this.#launches.delete(launch));
    this.#launches.add(launch);
  }

  async #settle(): Promise<void> {
    // What is waiting may have been mended unheard: by configuration, or in a parent container.
    this.#launchLate();
    while (this.#launches.size > 0) await Promise.all(this.#launches);
    this.#settling = undefined;
    if (this.#lateFailures.length > 0) throw combine('START_FAILED', this.#lateFailures.splice(0));
  }
}

function lacksDependency(container: Container, component: ComponentInfo): boolean {
  if (STILL_MISSING.has(container.inspect(component).error?.code)) return true;
  const after = afterOf(component);
  return after !== 'all' && !after.every((key) => container.has(key));
}

function interruption({ starting, halted }: Sequence): Failure {
  const labels = starting.map(({ label }) => label);
  const during = labels.length > 0 ? ` while waiting for ${labels.join(', ')}` : '';
  return { component: labels[0], what: `the start was called off${during}`, error: halted.reason };
}

function refuseParents(): Promise<never> {
  return Promise.reject(new Error('it belongs to a parent container that is not running. Start the parent first.'));
}
