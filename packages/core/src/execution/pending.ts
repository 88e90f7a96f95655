import type { Promised } from '../ownership/frame';

/**
 * A value that is not there yet. Each step of a construction returns its value or one of these, so the same code serves
 * `resolve` and `resolveAsync`, waits only where it must, and never mistakes a user's promise for its own.
 */
export class Pending implements Promised {
  value: unknown = undefined;
  readonly done: Promise<void>;

  /** Once `awaited` has settled, its value is what `next` returns, which may be pending in turn. */
  constructor(awaited: unknown, next: (outcome: never) => unknown, fail?: (error: unknown) => never) {
    const done = Promise.resolve(awaited).then((outcome) => {
      const result = next(outcome as never);
      if (!(result instanceof Pending)) return void (this.value = result);
      return result.done.then(() => void (this.value = result.value));
    }, fail);
    // Whoever was to wait for it may have failed first.
    done.catch(() => {});
    this.done = done;
  }
}

/** Goes on with `next` as soon as `result` has a value. */
export function after<T>(result: unknown, next: (value: T) => unknown): unknown {
  return result instanceof Pending ? new Pending(result.done, () => next(result.value as T)) : next(result as T);
}

/** The same value, with any error replaced by what `translate` makes of it. */
export function rescue(result: Pending, translate: (error: unknown) => unknown): Pending {
  return new Pending(
    result.done,
    () => result.value,
    (error) => {
      throw translate(error);
    },
  );
}

/** The values of `results`, once they all have one. */
export function collect(results: unknown[]): unknown[] | Pending {
  let waits: Promise<void>[] | undefined;
  for (const result of results) if (result instanceof Pending) (waits ??= []).push(result.done);
  if (!waits) return results;
  return new Pending(Promise.all(waits), () =>
    results.map((result) => (result instanceof Pending ? result.value : result)),
  );
}

/** Runs `step` for each item, and does not start one until the one before has finished. */
export function inTurn<T>(items: readonly T[], step: (item: T) => unknown, start = 0): Pending | undefined {
  for (let index = start; index < items.length; index++) {
    const result = step(items[index]!);
    if (result instanceof Pending) return new Pending(result.done, () => inTurn(items, step, index + 1));
  }
  return undefined;
}
