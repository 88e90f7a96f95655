import type { ComponentInfo } from '@barbican/core';
import type { Failure } from '../failures';
import { answers, TimeoutError, within } from './deadline';
import type { Stop } from './instances';

/** The start of one component. */
export interface Task {
  readonly component: ComponentInfo;
  start(signal: AbortSignal): Promise<Stop>;
  /** Told at once, before anything else can begin. */
  onFailure(failure: Failure): void;
}

/** A task in a sequence, or a junction between tasks. */
export interface Step {
  readonly sequence: Sequence;
  readonly after: readonly Step[];
  /** Never rejects. Gives the label of a component that did not start, if this step was not passed. */
  readonly blocker: Promise<string | undefined>;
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
  readonly #halt = new AbortController();
  readonly #stopFailures: Failure[] = [];
  readonly #onStrayFailure: (failure: Failure) => void;
  #ended = false;

  /** Fires when stopping begins. */
  readonly halted: AbortSignal = this.#halt.signal;
  /** Resolves when stopping is over, with what failed to stop. */
  readonly stopped: Promise<readonly Failure[]>;

  /** `onStrayFailure` hears of a start that was given up on, finished after the end, and then failed to stop. */
  constructor(timeoutMs: number, onStrayFailure: (failure: Failure) => void) {
    this.#timeoutMs = timeoutMs;
    this.#onStrayFailure = onStrayFailure;
    this.stopped = new Promise((resolve) => this.halted.addEventListener('abort', resolve)).then(() => this.#unwind());
  }

  /** The components whose starts are in flight. */
  get starting(): ComponentInfo[] {
    return [...this.#starting.values()];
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
    const step = { sequence: this, after, blocker };
    this.#steps.push(step);
    if (task) this.#tasks.set(step, task);
    return step;
  }

  /** From this call on nothing starts, and the starts in flight are signalled with `reason`. */
  stop(reason: unknown): Promise<readonly Failure[]> {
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

    const consumers = new Map(this.#steps.map((step) => [step, [] as Promise<void>[]]));
    const stops = this.#steps.reverse().map(async (step) => {
      // Consumers come first in this order, so the list is complete.
      const stopped = Promise.all(consumers.get(step)!).then(() => {
        const task = this.#tasks.get(step);
        const stop = task && this.#started.get(task);
        return stop && this.#stop(task, stop);
      });
      for (const need of step.after) consumers.get(need)?.push(stopped);
      await stopped;
    });
    await Promise.all(stops);

    for (const parent of this.#parents) parent.#children.delete(this);
    this.#ended = true;
    return this.#stopFailures;
  }

  async #stop(task: Task, stop: Stop): Promise<void> {
    await within(this.#timeoutMs, stop()).catch((error: unknown) => this.#failedToStop(task, error));
  }

  #failedToStop({ component: { label } }: Task, error: unknown): void {
    const failure = { component: label, what: `${label} failed to stop`, error };
    if (this.#ended) this.#onStrayFailure(failure);
    else this.#stopFailures.push(failure);
  }
}
