import type { ComponentInfo } from '@barbican/core';
import type { Failure } from '../failures';
import { captureContext, type InContext } from './context';
import { answers, TimeoutError, within, withinTime } from './deadline';
import type { StopPart } from './instances';

type Stop = readonly StopPart[];

/** The start of one component. */
export interface Task {
  readonly component: ComponentInfo;
  /** Whether it also stops before the tasks that are added later, unless they wait for it. */
  readonly isAfterAll?: boolean;
  start(signal: AbortSignal): Promise<Stop>;
  /** Told at once, before anything else can begin. */
  onFailure(failure: Failure): void;
}

/** A task in a sequence, or a junction between tasks. */
export interface Step {
  readonly sequence: Sequence;
  readonly after: readonly Step[];
  /** Whether it is, or waits for, a task that comes after all the others. */
  readonly isAfterAll: boolean;
  /** Never rejects. Gives the label of a component that did not start, if this step was not passed. */
  readonly blocker: Promise<string | undefined>;
}

export interface SequenceOptions {
  readonly timeoutMs: number;
  /** Aborted when stopping begins. */
  readonly halt: AbortController;
  /** The last thing to do in a stop. */
  last(): Promise<Failure | undefined>;
  /** Is told of a start that was given up on, finished after the end, and then failed to stop. */
  onStrayFailure(failure: Failure): void;
}

/** Starts tasks as soon as the steps before them are passed, and stops them in the mirrored order. Used once. */
export class Sequence {
  readonly #timeoutMs: number;
  /** Each comes after those that it waits for. */
  readonly #steps: Step[] = [];
  readonly #starting = new Map<AbortController, ComponentInfo>();
  readonly #started = new Map<Task, Stop>();
  readonly #tasks = new Map<Step, Task>();
  /** The sequences of child containers that wait for steps of this one, and the other way round. */
  readonly #children = new Set<Sequence>();
  readonly #parents = new Set<Sequence>();
  readonly #stopping = new Set<Task>();
  readonly #halt: AbortController;
  readonly #last: () => Promise<Failure | undefined>;
  readonly #stopFailures: Failure[] = [];
  readonly #onStrayFailure: (failure: Failure) => void;
  #onStopped!: (failures: Promise<readonly Failure[]>) => void;
  /** The step that waits for nothing. */
  #origin: Step | undefined;
  #ended = false;

  /** Fires when stopping begins. */
  readonly halted: AbortSignal;
  /** Resolves when stopping is over, with what failed to stop. */
  readonly stopped: Promise<readonly Failure[]>;

  constructor({ timeoutMs, halt, last, onStrayFailure }: SequenceOptions) {
    this.#timeoutMs = timeoutMs;
    this.#halt = halt;
    this.#last = last;
    this.#onStrayFailure = onStrayFailure;
    this.halted = halt.signal;
    this.stopped = new Promise((resolve) => (this.#onStopped = resolve));
  }

  get hasEnded(): boolean {
    return this.#ended;
  }

  /** What has failed to stop so far. */
  get failures(): readonly Failure[] {
    return this.#stopFailures;
  }

  /** The components whose starts are in flight. */
  get starting(): ComponentInfo[] {
    return [...this.#starting.values()];
  }

  /** The labels of the components that a stop is waiting for now, and of those whose turn has not come. */
  get unfinished(): { busy: string[]; waiting: string[] } {
    const labelsOf = (tasks: Iterable<Task>): string[] => [...tasks].map(({ component }) => component.label);
    const children = [...this.#children].map((child) => child.unfinished);
    const busy = [...this.starting.map(({ label }) => label), ...labelsOf(this.#stopping)];
    return {
      busy: [...children.flatMap((child) => child.busy), ...busy],
      waiting: [...children.flatMap((child) => child.waiting), ...labelsOf(this.#started.keys())],
    };
  }

  add(after: readonly Step[], task?: Task): Step {
    for (const { sequence } of after) {
      if (sequence === this) continue;
      sequence.#children.add(this);
      this.#parents.add(sequence);
    }
    const blocker = Promise.all(after.map((step) => step.blocker)).then((blockers) => {
      const first = blockers.find((label) => label !== undefined);
      return task ? this.#start(task, first) : first;
    });
    const isAfterAll = !!task?.isAfterAll || after.some((step) => step.isAfterAll);
    const step = { sequence: this, after, blocker, isAfterAll };
    this.#steps.push(step);
    if (task) this.#tasks.set(step, task);
    return step;
  }

  /** A step that is passed once all of `after` are. Most components lead to no startable, and need no step of their own. */
  join(after: readonly Step[]): Step {
    const steps = new Set(after);
    steps.delete((this.#origin ??= this.add([])));
    if (steps.size === 0) return this.#origin;
    const [first] = steps;
    return steps.size === 1 && first!.sequence === this ? first! : this.add([...steps]);
  }

  /**
   * From this call on nothing starts, and the starts in flight are signalled with `reason`. The stops run in the async
   * context of the first caller, unless it gives another.
   */
  stop(reason: unknown, inContext?: InContext): Promise<readonly Failure[]> {
    if (!this.halted.aborted) this.#onStopped((inContext ?? captureContext())(() => this.#unwind()));
    this.#halt.abort(reason);
    for (const controller of this.#starting.keys()) controller.abort(reason);
    return this.stopped;
  }

  async #start(task: Task, blocker: string | undefined): Promise<string | undefined> {
    const { label } = task.component;
    const fail = (error: unknown): void =>
      task.onFailure({ component: label, what: `${label} failed to start`, error });
    if (this.halted.aborted) return label;
    if (blocker !== undefined) {
      fail(new Error(`it needs ${blocker}, which did not start`));
      return blocker;
    }

    // A signal each: a shared one would draw Node's warning about listeners, and fire for starts that are over.
    const controller = new AbortController();
    const { signal } = controller;
    this.#starting.set(controller, task.component);
    const outcome = task.start(signal).catch((error: unknown) => {
      this.#starting.delete(controller);
      if (!answers(error, signal)) fail(error);
      return undefined;
    });

    try {
      const stop = await within(this.#timeoutMs, outcome, signal);
      if (!stop) return label;
      this.#started.set(task, stop);
      return undefined;
    } catch (error) {
      const timedOut = !signal.aborted;
      if (timedOut) {
        controller.abort(error);
        fail(error);
      }
      await this.#callOff(task, outcome, timedOut);
      return label;
    } finally {
      this.#starting.delete(controller);
    }
  }

  /** Waits for a signalled start. If it succeeds after all, however late, it is stopped: nothing depends on it yet. */
  async #callOff(task: Task, work: Promise<Stop | undefined>, alreadyBlamed: boolean): Promise<void> {
    const undone = work.then((stop) => stop && this.#stop(task, stop));
    try {
      await within(this.#timeoutMs, work);
      await undone;
    } catch {
      const error = new TimeoutError(`its start ignored the signal for ${this.#timeoutMs} ms (timeoutMs)`);
      if (!alreadyBlamed) this.#failedToStop(task, error);
    }
  }

  async #unwind(): Promise<readonly Failure[]> {
    for (const failures of await Promise.all([...this.#children].map((child) => child.stop(this.halted.reason)))) {
      for (const failure of failures) this.#stopFailures.push(failure);
    }
    await Promise.all(this.#steps.map((step) => step.blocker));

    const steps = this.#steps.splice(0).reverse();
    await this.#stopSteps(steps.filter((step) => step.isAfterAll));
    await this.#stopSteps(steps.filter((step) => !step.isAfterAll));
    const failure = await this.#last();
    if (failure) this.#stopFailures.push(failure);

    for (const parent of this.#parents) parent.#children.delete(this);
    this.#ended = true;
    return this.#stopFailures;
  }

  /** Stops each of `steps` once its consumers, which come before it in the list, have stopped. */
  async #stopSteps(steps: readonly Step[]): Promise<void> {
    const consumers = new Map(steps.map((step) => [step, [] as Promise<void>[]]));
    const stops = steps.map((step) => {
      const stopped = Promise.all(consumers.get(step)!).then(() => {
        const task = this.#tasks.get(step);
        const stop = task && this.#started.get(task);
        return stop && this.#stop(task, stop);
      });
      for (const need of step.after) consumers.get(need)?.push(stopped);
      return stopped;
    });
    await Promise.all(stops);
  }

  async #stop(task: Task, parts: Stop): Promise<void> {
    this.#started.delete(task);
    this.#stopping.add(task);
    for (const { problem, run } of parts) {
      await withinTime(this.#timeoutMs, run).catch((error: unknown) => this.#failedToStop(task, error, problem));
    }
    this.#stopping.delete(task);
  }

  #failedToStop({ component: { label } }: Task, error: unknown, problem?: string): void {
    const failure = { component: label, what: `${label} failed to stop${problem ? `, since ${problem}` : ''}`, error };
    if (this.#ended) this.#onStrayFailure(failure);
    else this.#stopFailures.push(failure);
  }
}
