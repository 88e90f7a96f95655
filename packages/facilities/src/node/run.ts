import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { BarbicanError, type Container } from '@barbican/core';
import { combine } from '../failures';
import { AbortError, answers, TimeoutError, within } from '../startables/deadline';
import { settingsOf, start, type StartOptions } from '../startables/start';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
type Signal = (typeof SIGNALS)[number];

/** A terminal sends Ctrl-C to the whole process group, and `npm run` then passes its own copy on. */
const ECHO_MS = 250;

/**
 * Starts the container, waits for SIGINT or SIGTERM, then stops and disposes it. `options.signal` and disposing the
 * container end the wait too. A second signal ends the process at once. A failure sets the exit code, and rejects.
 */
export async function run(container: Container, options: StartOptions = {}): Promise<void> {
  const { timeoutMs, signal } = settingsOf('run', container, options);
  const ending = new AbortController();
  const ended = new Promise((resolve) => ending.signal.addEventListener('abort', resolve));
  const end = (why: string): void => ending.abort(new AbortError(why));
  const onAbort = (): void => ending.abort(signal!.reason);

  const errors: unknown[] = [];
  const stopListening = onSignals((name) => end(`the process got ${name}`));
  signal?.addEventListener('abort', onAbort);
  if (signal?.aborted) onAbort();
  try {
    container.beforeDispose(() => end('the container is being disposed'));
    const host = await start(container, { timeoutMs, signal: ending.signal });
    await ended;
    await host.stop();
  } catch (error) {
    if (!wasOnlyCalledOff(error, ending.signal)) errors.push(error);
  }

  // Bounded, since disposal waits for constructions in flight, and one of those may be why the start failed.
  await within(timeoutMs, container.dispose()).catch((error: unknown) => {
    const timedOut = error instanceof TimeoutError;
    errors.push(timedOut ? combine('DISPOSAL_FAILED', [{ what: 'disposal did not finish', error }]) : error);
  });
  signal?.removeEventListener('abort', onAbort);
  stopListening();

  if (errors.length === 0) return;
  process.exitCode ||= 1;
  // Only one error can be thrown, and the first is the reason for the rest.
  for (const later of errors.slice(1)) console.error(later);
  throw errors[0];
}

/** Passes on the first signal and exits on the second. Keeps the process alive until the returned function is called. */
function onSignals(onFirst: (name: Signal) => void): () => void {
  let first: { name: Signal; time: number } | undefined;
  const removers = SIGNALS.map((name) => {
    const listener = (): void => {
      const time = performance.now();
      if (!first) {
        first = { name, time };
        return onFirst(name);
      }
      const isEcho = name === 'SIGINT' && first.name === name && time - first.time < ECHO_MS && isatty(0);
      if (!isEcho) process.exit(128 + constants.signals[name]);
    };
    process.on(name, listener);
    return () => process.off(name, listener);
  });

  // Signal listeners alone do not hold the event loop open.
  const keepAlive = setInterval(() => {}, 2 ** 30);
  return () => {
    clearInterval(keepAlive);
    for (const remove of removers) remove();
  };
}

/** Being asked to end during the start is no failure, as long as nothing else went wrong. */
function wasOnlyCalledOff(error: unknown, signal: AbortSignal): boolean {
  if (!(error instanceof BarbicanError) || error.code !== 'START_FAILED') return false;
  return error.errors.every((each) => answers(each, signal));
}
