/** `setTimeout` takes a longer delay for 1 ms. */
export const LONGEST_DELAY = 2 ** 31 - 1;

export class AbortError extends Error {
  override readonly name = 'AbortError';
}

export class TimeoutError extends Error {
  override readonly name = 'TimeoutError';
}

/** Whether `error` is only the answer to `signal`, rather than a failure of its own. */
export function answers(error: unknown, signal: AbortSignal): boolean {
  if (!signal.aborted) return false;
  const { name, cause } = Object(error) as Partial<Error>;
  return error === signal.reason || name === 'AbortError' || (cause !== undefined && cause === signal.reason);
}

/** Settles as `work` does, unless time runs out or `signal` fires first. Leaves no timer and no stray rejection. */
export async function within<T>(timeoutMs: number, work: Promise<T>, signal?: AbortSignal): Promise<T> {
  let giveUp!: (reason: unknown) => void;
  const givenUp = new Promise<never>((_, reject) => (giveUp = reject));
  const onAbort = (): void => giveUp(signal!.reason);
  const onTimeout = (): void => giveUp(new TimeoutError(`timed out after ${timeoutMs} ms (timeoutMs)`));

  const timer = timeoutMs <= LONGEST_DELAY ? setTimeout(onTimeout, timeoutMs) : undefined;
  if (signal?.aborted) onAbort();
  signal?.addEventListener('abort', onAbort);
  try {
    return await Promise.race([work, givenUp]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', onAbort);
  }
}

/** As `within`, and gives `work` a signal that fires when its time is up. */
export async function withinTime<T>(timeoutMs: number, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  try {
    return await within(timeoutMs, work(controller.signal));
  } catch (error) {
    if (error instanceof TimeoutError) controller.abort(error);
    throw error;
  }
}
