import { token, type Container, type Token } from '@barbican/core';
import { combine } from '../failures';
import { checkHealth, type Health } from '../validation/health-check';
import { Supervisor } from './supervisor';

/**
 * Controls a container's startables. `start` returns the host, and any component can inject it without registering it.
 */
export interface Host {
  /** Where the host is in its lifecycle. Before the first start, it is `'stopped'`. */
  readonly state: 'starting' | 'running' | 'stopping' | 'stopped';
  /** A signal that is aborted when the shutdown begins, before any component is stopped. */
  readonly stopping: AbortSignal;
  /**
   * Stops the startables, consumers first. If some fail to stop, it still stops the others and then rejects with
   * `STOP_FAILED`. A second call stops nothing again.
   */
  stop(): Promise<void>;
  /** Reports a fatal error and stops the host. `run` then rejects with `HOST_FAILED`, and the process exits with 1. */
  fail(error: unknown): void;
  /** Runs every `@HealthCheck()` method concurrently, and returns the results. It never rejects. */
  health(): Promise<Health>;
  /**
   * Waits for the startables that were registered after the start, except those that still lack a dependency. It
   * rejects with `START_FAILED` if any have failed since the last call.
   */
  settled(): Promise<void>;
}

/**
 * The key of the container's host.
 *
 * @example
 * ```ts
 * const host = container.resolve(Host);
 * host.stopping.addEventListener('abort', () => socket.close());
 * ```
 */
export const Host: Token<Host> = /* @__PURE__ */ token('Host', {
  fallback(container) {
    const host = ContainerHost.of(container);
    host.isInjected = true;
    return host;
  },
});

const hosts = new WeakMap<Container, ContainerHost>();

/** The public side of a container's supervisor. It exists before the start, because components can inject it. */
export class ContainerHost implements Host {
  isInjected = false;
  readonly #container: Container;
  #supervisor: Supervisor | undefined;
  #halt = new AbortController();

  private constructor(container: Container) {
    this.#container = container;
    hosts.set(container, this);
  }

  static of(container: Container): ContainerHost {
    return hosts.get(container) ?? new ContainerHost(container);
  }

  /** Readies the host of `container` for a new run. One that components hold carries on; otherwise each run has its own. */
  static forRun(container: Container, timeoutMs: number): ContainerHost {
    let host = ContainerHost.of(container);
    if (host.#supervisor && !host.isInjected) host = new ContainerHost(container);
    if (host.#supervisor) host.#halt = new AbortController();
    host.#supervisor = new Supervisor(container, timeoutMs, host.#halt);
    return host;
  }

  /** The supervisor of the container's own latest run. */
  get supervisor(): Supervisor | undefined {
    return this.#supervisor;
  }

  get state(): Host['state'] {
    return this.#acting().#supervisor?.state ?? 'stopped';
  }

  get stopping(): AbortSignal {
    return this.#acting().#halt.signal;
  }

  readonly stop = async (): Promise<void> => this.#acting().#supervisor?.stop('the host is stopping');

  readonly settled = (): Promise<void> => this.#acting().#supervisor?.settled() ?? Promise.resolve();

  readonly fail = (error: unknown): void => {
    const failure = { what: 'host.fail() was called', error };
    const supervisor = this.#acting().#supervisor;
    if (supervisor) supervisor.fail(failure);
    else console.error(combine('HOST_FAILED', [failure]));
  };

  readonly health = async (): Promise<Health> => {
    const acting = this.#acting();
    const health = await checkHealth(acting.#container, acting.#supervisor?.timeoutMs);
    return acting.#supervisor?.hasFailed ? { ...health, healthy: false } : health;
  };

  /** A child container that was never started runs under its parent's host. */
  #acting(): ContainerHost {
    for (let container = this.#container.parent; container && !this.#supervisor; container = container.parent) {
      const host = ContainerHost.of(container);
      if (host.#supervisor || !container.parent) return host;
    }
    return this;
  }
}
