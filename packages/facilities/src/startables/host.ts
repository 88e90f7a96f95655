import { exactly, type ComponentInfo, type Container } from '@barbican/core';
import { combine, type Failure } from '../failures';
import { validate } from '../validation/validate';
import { AbortError, TimeoutError, within } from './deadline';
import { Instances, type Stop } from './instances';
import { startOrder, type Stage } from './order';
import { Sequence, type Step } from './sequence';
import { isStartable, lifecycleOf, lifestyleError } from './startable';

/** A container's running startables. */
export interface Host {
  /** Stops them, consumers first. Rejects with `STOP_FAILED` once all have been tried. A second call does no more. */
  stop(): Promise<void>;
  /**
   * Waits until each startable that was registered late has started, or still lacks a dependency. Rejects with
   * `START_FAILED` for those that have failed since the last call.
   */
  settled(): Promise<void>;
}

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
  readonly #timeoutMs: number;
  readonly #instances = new Instances();
  readonly #launches = new Set<Promise<unknown>>();
  readonly #lateFailures: Failure[] = [];
  /** The late startables that lack a dependency. */
  #waiting = new Set<ComponentInfo>();
  #launchIsDue = false;
  #settling: Promise<void> | undefined;
  #stopWasCalled = false;

  readonly sequence: Sequence;

  constructor(container: Container, timeoutMs: number) {
    this.#container = container;
    this.#timeoutMs = timeoutMs;
    this.sequence = new Sequence(timeoutMs, (failure) => console.error(combine('STOP_FAILED', [failure])));
  }

  /** Either everything starts, or nothing is left running. */
  async start(signal: AbortSignal | undefined): Promise<Host> {
    const { sequence } = this;
    const failures: Failure[] = [];
    const fail = (failure: Failure): void => {
      failures.push(failure);
      void sequence.stop(new AbortError(failure.what));
    };
    const onAbort = (): void => void sequence.stop(signal!.reason);
    const onHalt = (): void => {
      if (failures.length === 0) failures.push(interruption(sequence));
    };

    sequence.halted.addEventListener('abort', onHalt);
    signal?.addEventListener('abort', onAbort);
    if (signal?.aborted) onAbort();
    try {
      this.#untilStopped(this.#container.beforeDispose(() => this.#stop('the container is being disposed')));
      this.#container.verify();
      await this.#prepare('building the singletons', () => this.#container.warmUp(), fail);
      await this.#prepare('validation', () => validate(this.#container, this.#container.components()), fail);
      this.#untilStopped(this.#container.on('registered', ({ component }) => this.#onRegistered(component)));
      await this.#launch(false, fail);
    } catch (error) {
      await sequence.stop(error);
      throw error;
    } finally {
      signal?.removeEventListener('abort', onAbort);
      sequence.halted.removeEventListener('abort', onHalt);
    }

    if (sequence.halted.aborted) {
      const stopFailures = await sequence.stopped;
      throw combine('START_FAILED', [...failures, ...stopFailures]);
    }
    return {
      stop: () => this.#stop('the host is stopping'),
      settled: () => (this.#settling ??= this.#settle()),
    };
  }

  #untilStopped(undo: () => void): void {
    void this.sequence.stopped.then(undo);
  }

  /** The phase's own errors pass through: they already say what is wrong, and nothing has started yet. */
  async #prepare(phase: string, work: () => Promise<unknown>, fail: (failure: Failure) => void): Promise<void> {
    const { halted } = this.sequence;
    if (halted.aborted) return;
    try {
      await within(this.#timeoutMs, work(), halted);
    } catch (error) {
      if (error instanceof TimeoutError) fail({ what: `${phase} did not finish`, error });
      else if (!halted.aborted) throw error;
    }
  }

  /** Only the first caller hears of failures, so that disposing after a failed stop does not report them again. */
  async #stop(why: string): Promise<void> {
    const isFirst = !this.#stopWasCalled;
    this.#stopWasCalled = true;
    const failures = await this.sequence.stop(new AbortError(why));
    if (isFirst && failures.length > 0) throw combine('STOP_FAILED', failures);
  }

  /** Schedules each startable that is not scheduled yet and has what it needs. Resolves when they are done. */
  async #launch(late: boolean, onFailure: (failure: Failure) => void): Promise<void> {
    if (this.sequence.halted.aborted) return;
    const container = this.#container;
    const fresh = container.components().filter((component) => isStartable(component) && !stepOf(component));
    this.#waiting = new Set(fresh.filter((component) => STILL_MISSING.has(container.inspect(component).error?.code)));
    const order = startOrder(
      fresh.filter((component) => !this.#waiting.has(component)),
      (component) => (stepOf(component) ? [] : container.inspect(component).dependencies),
    );

    // Listed again, because inspecting may have closed a generic or run a loader.
    const own = new Set(container.components());
    const scheduled = new Map<Stage, Step>();
    const schedule = ({ component, after: stages }: Stage): Step => {
      const after = stages.map((stage) => scheduled.get(stage)!);
      if (!component || !isStartable(component) || this.#waiting.has(component)) return this.sequence.add(after);
      const earlier = stepOf(component);
      if (earlier) return this.sequence.add([earlier]);
      if (!own.has(component)) return this.sequence.add(after, { component, onFailure, start: refuseParents });
      const start = (signal: AbortSignal) => this.#startOne(component, late, signal);
      const step = this.sequence.add(after, { component, onFailure, start });
      steps.set(component, step);
      return step;
    };
    for (const stage of order) scheduled.set(stage, schedule(stage));
    await Promise.all([...scheduled.values()].map((step) => step.blocker));
  }

  async #startOne(component: ComponentInfo, late: boolean, signal: AbortSignal): Promise<Stop> {
    const error = lifestyleError(component);
    if (error) throw error;
    const instance = await this.#container.resolveAsync(exactly(component));
    if (late) await validate(this.#container, [component]);
    signal.throwIfAborted();
    return this.#instances.start(instance, lifecycleOf(component, instance), signal);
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
    const launch = Promise.resolve()
      .then(() => {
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

function interruption({ starting, halted }: Sequence): Failure {
  const labels = starting.map(({ label }) => label);
  const during = labels.length > 0 ? ` while waiting for ${labels.join(', ')}` : '';
  return { component: labels[0], what: `the start was called off${during}`, error: halted.reason };
}

function refuseParents(): Promise<never> {
  return Promise.reject(new Error('it belongs to a parent container that is not running. Start the parent first.'));
}
