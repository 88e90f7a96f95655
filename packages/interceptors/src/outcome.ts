import type { Invocation } from './interceptor';

/** How a call ended: with a result, or if it `failed`, with an error. */
export type OutcomeListener = (failed: boolean, value: unknown) => void;

/**
 * Proceeds, and tells `listener` when the call has settled. Nothing that the listener does reaches the caller.
 *
 * Only real promises are waited for. Calling `then` on any other thenable, such as a query builder, could set off
 * work that the caller has not asked for yet, or set it off twice.
 */
export function observe(invocation: Invocation, listener: OutcomeListener): unknown {
  const tell: OutcomeListener = (failed, value) => {
    try {
      listener(failed, value);
    } catch {
      // An observer has nowhere to report its own failure: it is the place where failures are reported.
    }
  };
  const succeed = (value: unknown): unknown => {
    tell(false, value);
    return value;
  };
  const fail = (error: unknown): never => {
    tell(true, error);
    throw error;
  };

  let result: unknown;
  try {
    result = invocation.proceed();
  } catch (error) {
    fail(error);
  }
  if (!isPromise(result)) return succeed(result);
  // The caller gets a promise that follows the first, so that a rejection which nobody handles is still reported.
  if (isBare(result)) return result.then(succeed, fail);

  // This one has more to it, such as `cancel()`, so the caller must get it as it is.
  try {
    Promise.prototype.then.call(result, succeed, (error) => tell(true, error));
  } catch {
    // It only looks like a promise.
    succeed(result);
  }
  return result;
}

/** By tag, so that promises from other realms count. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return typeof value === 'object' && Object.prototype.toString.call(value) === '[object Promise]';
}

function isBare(promise: Promise<unknown>): boolean {
  return (
    Object.getPrototypeOf(promise)?.constructor?.name === 'Promise' && Object.getOwnPropertyNames(promise).length === 0
  );
}
