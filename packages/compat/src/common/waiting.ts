// Work that is synchronous until a user's function returns a promise.

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  ((typeof value === 'object' && value !== null) || typeof value === 'function') &&
  'then' in value &&
  typeof value.then === 'function';

/** Goes on with `next` at once, or when `value` has resolved. */
export function andThen(value: unknown, next: (value: unknown) => unknown): unknown {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

/** Takes a step for each item, and waits only after one that returns a promise. */
export function inTurn<T>(items: readonly T[], step: (item: T) => unknown, start = 0): Promise<unknown> | undefined {
  for (let index = start; index < items.length; index++) {
    const result = step(items[index]!);
    if (isThenable(result)) return Promise.resolve(result).then(() => inTurn(items, step, index + 1));
  }
  return undefined;
}
