import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { BarbicanError, type Container } from '@barbican/core';
import { checkCallback, checkDuration, invalidArgument } from '../bad-input';
import { combine } from '../failures';
import { AbortError, answers, LONGEST_DELAY, TimeoutError, within } from '../startables/deadline';
import { ContainerHost } from '../startables/host';
import { settingsOf, startWatched, type StartOptions } from '../startables/start';
import type { Supervisor } from '../startables/supervisor';

/** Options for {@link run}. */
export interface RunOptions extends StartOptions {
  /**
   * The time limit for the whole shutdown. When it passes, the process prints what is unfinished and exits with 1.
   * Setting it also makes the process exit after a clean shutdown, even if a timer or a socket is still open. Default:
   * no limit.
   */
  readonly deadlineMs?: number;
  /** Is called once everything has started, for example to log the server's address. If it fails, so does the host. */
  readonly onStarted?: () => unknown;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
type Signal = (typeof SIGNALS)[number];

/** A terminal sends Ctrl-C to the whole process group, and `npm run` then passes its own copy on. */
const ECHO_MS = 250;

/** How long the code after `await run()` has, when something would keep the process from exiting by itself. */
const EXIT_GRACE_MS = 100;

/**
 * Runs a container as the process's main work. It starts the container, waits for SIGINT or SIGTERM, and then stops and
 * disposes it. A second signal ends the process at once.
 *
 * The shutdown also begins when the host is stopped or fails, when `options.signal` is aborted, or when the container
 * is disposed. If anything fails, `run` sets the exit code to 1 and rejects.
 *
 * @example
 * ```ts
 * await run(container, { deadlineMs: 25_000 });
 * ```
 */
export async function run(container: Container, options: RunOptions = {}): Promise<void> {
  const { timeoutMs, signal } = settingsOf('run', container, options, ['deadlineMs', 'onStarted']);
  const { deadlineMs, onStarted = () => {} } = options;
  checkDuration(deadlineMs, 'deadlineMs', 'run', invalidArgument);
  checkCallback(onStarted, 'onStarted', 'run', 'a function');

  const errors: unknown[] = [];
  let supervisor: Supervisor | undefined;
  let deadline: NodeJS.Timeout | undefined;
  const ending = new AbortController();
  const ended = new Promise((resolve) => ending.signal.addEventListener('abort', resolve));
  const end = (reason: unknown): void => {
    ending.abort(reason);
    if (deadlineMs === undefined || deadlineMs > LONGEST_DELAY) return;
    deadline ??= setTimeout(() => exitLate(deadlineMs, errors, supervisor), deadlineMs);
  };
  const watch = (watched: Supervisor): void => {
    const { halted } = watched.sequence;
    supervisor = watched;
    supervisor.isWatched = true;
    halted.addEventListener('abort', () => end(halted.reason));
  };

  const onAbort = (): void => end(signal!.reason);
  const stopListening = onSignals((name) => end(new AbortError(`the process got ${name}`)));
  signal?.addEventListener('abort', onAbort);
  if (signal?.aborted) onAbort();
  try {
    container.beforeDispose(() => end(new AbortError('the container is being disposed')));
    // A host that was started earlier, and has crashed since, must not be started again as if nothing had happened.
    const earlier = ContainerHost.of(container).supervisor;
    if (earlier?.hasRun && earlier.hasFailed) {
      watch(earlier);
      end(earlier.sequence.halted.reason);
      await earlier.sequence.stopped;
      throw earlier.failure();
    }
    const host = await startWatched(container, { timeoutMs, signal: ending.signal }, watch);
    // Not awaited, so that it cannot hold up a shutdown.
    if (!ending.signal.aborted) new Promise((resolve) => resolve(onStarted())).catch(host.fail);
    await ended;
    await host.stop().finally(() => supervisor!.hasFailed && errors.push(supervisor!.failure()));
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
  clearTimeout(deadline);
  if (deadlineMs !== undefined) setTimeout(() => process.exit(), EXIT_GRACE_MS).unref();

  if (errors.length === 0) return;
  process.exitCode ||= 1;
  // Only one error can be thrown, and the first is the reason for the rest.
  for (const later of errors.slice(1)) console.error(later);
  throw errors[0];
}

/** Says what went wrong so far and what the shutdown is waiting for, and ends the process. */
function exitLate(deadlineMs: number, errors: readonly unknown[], supervisor: Supervisor | undefined): void {
  const isStopping = supervisor?.state === 'stopping';
  for (const error of isStopping ? supervisor!.errorsSoFar() : errors) console.error(error);

  const { busy = [], waiting = [] } = isStopping ? supervisor!.sequence.unfinished : {};
  const awaited = !isStopping ? 'the disposal of the container' : busy.join(', ') || 'jobs in flight';
  const lines = [
    `the shutdown did not finish in ${deadlineMs} ms (deadlineMs).`,
    `It was waiting for ${awaited}.`,
    ...(waiting.length > 0 ? [`Not stopped: ${waiting.join(', ')}.`] : []),
  ];
  console.error(new BarbicanError('STOP_FAILED', lines.join('\n  '), { path: busy.slice(0, 1) }));
  process.exit(1);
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
