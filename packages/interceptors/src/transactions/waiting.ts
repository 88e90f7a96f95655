/** How a piece of work ended. Anything can be thrown, `undefined` included, so the error alone cannot tell. */
export type Result<T> = { readonly ok: true; readonly value: T } | Failure;

export interface Failure {
  readonly ok: false;
  readonly error: unknown;
}

export function failed(error: unknown): Failure {
  return { ok: false, error };
}

export function resultOf<T>(work: Promise<T>): Promise<Result<T>> {
  return work.then((value) => ({ ok: true, value }), failed);
}

export function unwrap<T>(result: Result<T>): T {
  if (result.ok) return result.value;
  throw result.error;
}

/** Settles as `work` does, or rejects with `timeout()` after `ms`. The work itself goes on. */
export function within<T>(work: Promise<T>, ms: number, timeout: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(timeout()), ms);
    work.then(
      (value) => (clearTimeout(timer), resolve(value)),
      (error) => (clearTimeout(timer), reject(error)),
    );
  });
}

/** Waits until every promise chain that needs no I/O has run as far as it can. */
export function microtasks(): Promise<void> {
  return new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));
}

/**
 * Calls `work`, and turns a throw into a rejection. An async function would do the same at the cost of two more
 * promises, and on Node.js 20 and 22 every promise pays for the async context.
 */
export function promised<T>(work: () => Promise<T>): Promise<T> {
  try {
    return work();
  } catch (error) {
    return Promise.reject(error);
  }
}
