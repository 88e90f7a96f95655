/** `setTimeout` takes a longer delay for 1 ms. */
const LONGEST_DELAY = 2 ** 31 - 1;

export class AbortError extends Error {
  override readonly name = 'AbortError';
}

export class TimeoutError extends Error {
  override readonly name = 'TimeoutError';
}

/** Whether `error` is only the answer to `signal`, rather than a failure of its own. */
export function answers(error: unknown, signal: AbortSignal): boolean {
  return signal.aborted && (error === signal.reason || (error as Error | undefined)?.name === 'AbortError');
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
