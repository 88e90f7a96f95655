import type { Promised } from '../ownership/frame';
import type { Owner } from '../ownership/owner';

/** Callbacks that are due. They run from one loop, so that a chain of any length takes no stack. */
const due: (() => void)[] = [];

function schedule(callback: () => void): void {
  if (due.push(callback) > 1) return;
  try {
    for (let index = 0; index < due.length; index++) due[index]!();
  } finally {
    due.length = 0;
  }
}

/**
 * A value that is not there yet. Each step of a construction returns its value or one of these, so the same code serves
 * `resolve` and `resolveAsync`, waits only where it must, and never mistakes a user's promise for its own.
 *
 * Only users' promises cost a turn of the microtask queue. All that follows from one runs at once, in its async context.
 */
export class Pending implements Promised {
  /** The value or, if it has failed, the error. */
  value: unknown = undefined;
  state: 'waiting' | 'done' | 'failed' = 'waiting';
  private listeners: (() => void)[] | undefined = undefined;

  /** Waits for a promise, in the async context of whoever calls this. */
  static of(awaited: unknown, result: (outcome: unknown) => unknown = (outcome) => outcome): Pending {
    const pending = new Pending();
    Promise.resolve(awaited).then(
      (outcome) => pending.finish('done', result(outcome)),
      (error) => pending.finish('failed', error),
    );
    return pending;
  }

  toPromise(): Promise<void> {
    return new Promise((resolve, reject) =>
      this.listen(() => (this.state === 'done' ? resolve() : reject(this.value))),
    );
  }

  listen(callback: () => void): void {
    if (this.state !== 'waiting') schedule(callback);
    else if (this.listeners) this.listeners.push(callback);
    else this.listeners = [callback];
  }

  /** Keeps `owner` from ending until this has finished. */
  occupy(owner: Owner): this {
    owner.addBusy(1);
    this.listen(() => owner.addBusy(-1));
    return this;
  }

  finish(state: 'done' | 'failed', value: unknown): void {
    if (this.state !== 'waiting') return;
    this.state = state;
    this.value = value;
    const { listeners } = this;
    this.listeners = undefined;
    if (listeners) schedule(listeners.length === 1 ? listeners[0]! : () => listeners.forEach((listener) => listener()));
  }

  /** What `next` makes of the value, which may be pending in turn. An error is replaced by what `translate` makes of it. */
  map<T>(next: (value: T) => unknown, translate?: (error: unknown) => unknown): Pending {
    const mapped = new Pending();
    const adopt = ({ state, value }: Pending): void =>
      state === 'done' ? mapped.finish(state, value) : mapped.finish('failed', translate ? translate(value) : value);
    this.listen(() => {
      if (this.state === 'failed') return adopt(this);
      let result: unknown;
      try {
        result = next(this.value as T);
      } catch (error) {
        return mapped.finish('failed', translate ? translate(error) : error);
      }
      if (result instanceof Pending) result.listen(() => adopt(result));
      else mapped.finish('done', result);
    });
    return mapped;
  }
}

/** Goes on with `next` as soon as `result` has a value. */
export function after<T>(result: unknown, next: (value: T) => unknown): unknown {
  return result instanceof Pending ? result.map(next) : next(result as T);
}

/** The same value, with any error replaced by what `translate` makes of it. */
export function rescue(result: Pending, translate: (error: unknown) => unknown): Pending {
  return result.map((value) => value, translate);
}

/** `results` once each has a value, or the first failure among them. */
export function collect(results: unknown[]): unknown[] | Pending {
  let all: Pending | undefined;
  let waiting = 1;
  for (let index = 0; index < results.length; index++) {
    const result = results[index];
    if (!(result instanceof Pending)) continue;
    const whole = (all ??= new Pending());
    waiting++;
    result.listen(() => {
      results[index] = result.value;
      if (result.state === 'failed') whole.finish('failed', result.value);
      else if (--waiting === 0) whole.finish('done', results);
    });
  }
  if (all && --waiting === 0) all.finish('done', results);
  return all ?? results;
}

/** Runs `step` for each item, and does not start one until the one before has finished. */
export function inTurn<T>(items: readonly T[], step: (item: T) => unknown, start = 0): Pending | undefined {
  for (let index = start; index < items.length; index++) {
    const result = step(items[index]!);
    if (result instanceof Pending) return result.map(() => inTurn(items, step, index + 1));
  }
  return undefined;
}
