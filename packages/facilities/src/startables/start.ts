import type { Container } from '@barbican/core';
import { checkContainer, checkOptions, invalidArgument, kindOf } from '../bad-input';
import { Supervisor, type Host } from './host';

/** How to start and stop a container. */
export interface StartOptions {
  /** The time for each start and each stop, and for warming up and validating. Default: 30,000. May be `Infinity`. */
  readonly timeoutMs?: number;
  /** Calls off the start. */
  readonly signal?: AbortSignal;
}

const runs = new WeakMap<Container, { supervisor: Supervisor; host: Promise<Host> }>();

/**
 * Verifies the container, builds its singletons, validates the environment, and starts each startable after those that
 * it depends on. If that fails, what has started is stopped. Until the host is stopped, a second call gives the same one.
 */
export async function start(container: Container, options: StartOptions = {}): Promise<Host> {
  const { timeoutMs, signal } = settingsOf('start', container, options);
  for (let run = runs.get(container); run; run = runs.get(container)) {
    const { halted, stopped } = run.supervisor.sequence;
    if (!halted.aborted) return run.host;
    await stopped;
  }

  const supervisor = new Supervisor(container, timeoutMs);
  void supervisor.sequence.stopped.then(() => runs.delete(container));
  const host = supervisor.start(signal);
  runs.set(container, { supervisor, host });
  return host;
}

/** Checks the arguments of `call`, and fills in the defaults. */
export function settingsOf(
  call: string,
  container: Container,
  options: StartOptions,
): StartOptions & { timeoutMs: number } {
  checkContainer(container, call);
  checkOptions(options, ['timeoutMs', 'signal'], call, invalidArgument);
  const { timeoutMs = 30_000, signal } = options;
  if (typeof timeoutMs !== 'number' || !(timeoutMs > 0)) {
    throw invalidArgument(
      `${call}() got ${typeof timeoutMs === 'number' ? timeoutMs : kindOf(timeoutMs)} for timeoutMs.`,
      'Pass a number above 0, or Infinity for no limit.',
    );
  }
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw invalidArgument(`${call}() got ${kindOf(signal)} for signal.`, "Pass an AbortController's signal.");
  }
  return { timeoutMs, signal };
}
