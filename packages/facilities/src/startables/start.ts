import { token, type ComponentModel, type Container } from '@barbican/core';
import { checkContainer, checkDuration, checkOptions, invalidArgument, kindOf } from '../bad-input';
import { ContainerHost, type Host } from './host';
import type { Supervisor } from './supervisor';

/** Options for {@link start}. */
export interface StartOptions {
  /**
   * The time limit for each start, each stop, the warm-up and the validation. Default: 30,000. It may be `Infinity`.
   */
  readonly timeoutMs?: number;
  /** Cancels the start when it is aborted. */
  readonly signal?: AbortSignal;
}

type Settings = StartOptions & { timeoutMs: number };

/**
 * Starts a container and returns its host. It verifies the wiring, builds the singletons, runs the `@Validate` methods,
 * and then starts each startable after those that it depends on.
 *
 * If any of that fails, it stops what has started and rejects. While the host is running, a second call returns the
 * same host.
 *
 * @example
 * ```ts
 * const host = await start(container);
 * await host.stop();
 * ```
 */
export async function start(container: Container, options: StartOptions = {}): Promise<Host> {
  return startWatched(container, settingsOf('start', container, options));
}

/** Notes `start` on a component that relies on it, for code that runs the container and cannot import this package. */
export function needsStart(model: ComponentModel): void {
  model.annotate(token.for('barbican.start'), start);
}

/** As `start`. `watch` is given the supervisor before it is waited for. */
export async function startWatched(
  container: Container,
  { timeoutMs, signal }: Settings,
  watch?: (supervisor: Supervisor) => void,
): Promise<Host> {
  let host = ContainerHost.of(container);
  while (host.supervisor?.state === 'stopping') {
    await host.supervisor.sequence.stopped;
    host = ContainerHost.of(container);
  }
  if (!host.supervisor || host.supervisor.state === 'stopped') host = ContainerHost.forRun(container, timeoutMs);
  watch?.(host.supervisor!);
  await host.supervisor!.start(signal);
  return host;
}

/** Checks the arguments of `call`, and fills in the defaults. `more` names the options that it has beside these. */
export function settingsOf(call: string, container: Container, options: StartOptions, more: string[] = []): Settings {
  checkContainer(container, call);
  checkOptions(options, ['timeoutMs', 'signal', ...more], call, invalidArgument);
  const { timeoutMs = 30_000, signal } = options;
  checkDuration(timeoutMs, 'timeoutMs', call, invalidArgument);
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw invalidArgument(`${call}() got ${kindOf(signal)} for signal.`, "Pass an AbortController's signal.");
  }
  return { timeoutMs, signal };
}
