import type { Owner } from '../ownership/owner';

type Proceed = (values: unknown[]) => unknown;
type Recover = (error: unknown) => unknown;

const firstValue: Proceed = (values) => values[0];

/**
 * A value that is not there yet. Each step of a construction returns its value or one of these, so the same code serves
 * `resolve` and `resolveAsync`, waits only where it must, and never mistakes a user's promise for its own.
 *
 * Each has one consumer, so together they form a tree whose leaves are promises. Only a promise costs a turn of the
 * microtask queue: all that follows from it runs at once, in the async context of whoever waited for it.
 */
export class Pending {
  private consumer: Pending | undefined = undefined;
  /** Where its value goes among those of its consumer. */
  private position = 0;
  /** How many of its own values are missing, or -1 once it has settled. */
  private missing = 0;
  private recover: Recover | undefined = undefined;
  private listener: ((value: unknown) => void) | undefined = undefined;
  private occupied: Owner | undefined = undefined;

  /** Calls `proceed` once each of `values` is there. What that returns may be pending in turn. */
  constructor(
    private values: unknown[],
    private proceed: Proceed,
  ) {
    this.waitFor(values);
  }

  /** Waits for a promise. `owner` disposes nothing meanwhile. */
  static of(promise: unknown, owner: Owner | undefined, proceed = firstValue): Pending {
    const pending = new Pending([undefined], proceed);
    pending.missing = 1;
    Promise.resolve(promise).then(
      (value) => (owner?.addBusy(-1), Pending.advance(pending, false, value)),
      (error) => (owner?.addBusy(-1), Pending.advance(pending, true, error)),
    );
    owner?.addBusy(1);
    return pending;
  }

  map<T>(next: (value: T) => unknown): Pending {
    return new Pending([this], (values) => next(values[0] as T));
  }

  /** Hands the value on, in place of a consumer. */
  tap(listener: (value: unknown) => void): this {
    this.listener = listener;
    return this;
  }

  /** Replaces any error with what `recover` makes of it. */
  mapError(recover: Recover): this {
    const earlier = this.recover;
    this.recover = earlier ? (error) => recover(earlier(error)) : recover;
    return this;
  }

  /** Keeps `owner` from disposing anything until this has settled. */
  occupy(owner: Owner): this {
    (this.occupied = owner).addBusy(1);
    return this;
  }

  private waitFor(values: unknown[]): void {
    for (let position = 0; position < values.length; position++) {
      const value = values[position];
      if (!(value instanceof Pending)) continue;
      value.consumer = this;
      value.position = position;
      this.missing++;
    }
  }

  /** Takes an outcome up the tree as far as it goes. It is a loop, so that a chain of any length takes no stack. */
  private static advance(pending: Pending | undefined, failed: boolean, value: unknown): void {
    for (let position = 0; pending && pending.missing > 0; { position, consumer: pending } = pending) {
      if (!failed) {
        pending.values[position] = value;
        if (--pending.missing > 0) return;
        try {
          value = pending.proceed(pending.values);
          if (value instanceof Pending) {
            pending.proceed = firstValue;
            return pending.waitFor((pending.values = [value]));
          }
        } catch (error) {
          failed = true;
          value = error;
        }
      }
      pending.missing = -1;
      if (!failed) pending.listener?.(value);
      else if (pending.recover) value = pending.recover(value);
      pending.occupied?.addBusy(-1);
    }
  }
}

/** Goes on with `next` as soon as `result` has a value. */
export function after<T>(result: unknown, next: (value: T) => unknown): unknown {
  return result instanceof Pending ? result.map(next) : next(result as T);
}

export function anyPending(values: readonly unknown[]): boolean {
  for (let index = 0; index < values.length; index++) if (values[index] instanceof Pending) return true;
  return false;
}

/** Goes on with `next` as soon as each of `values` is there, or fails with the first that fails. */
export function afterAll(values: unknown[], next: Proceed = (ready) => ready): unknown {
  return anyPending(values) ? new Pending(values, next) : next(values);
}

/** Work that yields each result that may be pending, and is resumed with its value. */
export type Steps = Generator<unknown, void, unknown>;

/** Takes the steps one after another, and waits only for those that are pending. */
export function inTurn(steps: Steps, value?: unknown): Pending | undefined {
  for (let step = steps.next(value); !step.done; step = steps.next(step.value)) {
    if (step.value instanceof Pending) return step.value.map((ready) => inTurn(steps, ready));
  }
  return undefined;
}
