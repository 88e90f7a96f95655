import { BarbicanError, type Container, type Scope } from '@barbican/core';
import { currentScope } from '../node/current-scope';
import type { Usage } from '../startables/usage';

export type Report = (error: unknown, request: object) => unknown;

/** How many turns of the event loop a framework may take between two stages. Express takes one for each router. */
const TURNS_BETWEEN_STAGES = 8;

const NOW = Promise.resolve();

/** The containers whose scopes have had an async disposer. Those of the others are disposed with no promise. */
const disposesAsync = new WeakSet<Container>();

/**
 * One request's scope. It lives for as long as anything holds it: the response until it closes, a handler until it
 * settles. The frameworks differ only in how they learn of those moments.
 */
export class RequestScope {
  /** Whether disposal has begun. */
  ended = false;
  private holds = 0;
  /** How many of the holds belong to calls of `run`. */
  private running = 0;
  private listeners: (() => void)[] | undefined = undefined;

  constructor(
    readonly container: Container,
    readonly scope: Scope,
    readonly request: object,
    private readonly report: Report,
    private readonly outer: RequestScope | undefined,
    /** The open scopes of the request's server. */
    private readonly counter: Usage | undefined,
  ) {
    outer?.hold();
    counter?.enter();
  }

  /** Whether a call of `run` has yet to settle. */
  get isRunning(): boolean {
    return this.running > 0;
  }

  checkOpen(): void {
    if (!this.ended) return;
    throw new BarbicanError(
      'DISPOSED',
      'the request was over before its handler began, so the handler was not called.\n' +
        '  Either the client left, or an earlier middleware answered and still passed the request on.',
    );
  }

  /** Keeps the scope until one call of `release` or `handOver`. */
  hold(): void {
    this.checkOpen();
    this.holds++;
  }

  release(): void {
    // Wait a tick, for the other listeners of the event that ended the request.
    if (--this.holds === 0) void NOW.then(() => this.endIfIdle());
  }

  /** As `release`, but leaves time for a later stage, such as an error handler, to take hold. */
  handOver(turns = TURNS_BETWEEN_STAGES): void {
    if (this.holds > 1 || turns === 0) this.release();
    else (globalThis.setImmediate ?? setTimeout)(() => this.handOver(turns - 1));
  }

  /** Calls `work` with this scope current, and holds the scope until the result has settled. */
  run<Args extends unknown[]>(work: (...args: Args) => unknown, ...args: Args): unknown {
    this.hold();
    this.running++;
    let pending: Promise<unknown> | undefined;
    try {
      const result = currentScope.run(this.scope, work, ...args);
      if (!isThenable(result)) return result;
      // Subscribe to a foreign thenable once only: a query builder runs its query for each `then`.
      pending = result instanceof Promise ? result : currentScope.run(this.scope, () => Promise.resolve(result));
      const finish = (): void => this.finishRun();
      pending.then(finish, finish);
      return pending;
    } finally {
      if (!pending) this.finishRun();
    }
  }

  /** Ends the hold of one call of `run`: it has settled, or is known never to. */
  finishRun(): void {
    if (this.running === 0) return;
    this.running--;
    this.handOver();
  }

  /** Calls `listener` once the scope has been disposed, and a failure of that has been reported. */
  onDisposed(listener: () => void): void {
    (this.listeners ??= []).push(listener);
  }

  private endIfIdle(): void {
    if (this.holds > 0 || this.ended) return;
    this.ended = true;
    const pending = currentScope.run(this.scope, dispose, this);
    if (!pending) return this.finish();
    const finish = (): void => this.finish();
    pending.then(finish, (error) => this.reportSafely(error).then(finish));
  }

  private finish(): void {
    this.outer?.release();
    this.counter?.leave();
    this.listeners?.forEach((listener) => listener());
  }

  private async reportSafely(error: unknown): Promise<void> {
    try {
      await this.report(error, this.request);
    } catch (failure) {
      // Nobody awaits a disposal, so a rejection from here would end the process.
      console.error(error, failure);
    }
  }
}

/** Gives a promise only if there is something to wait for, or a failure. */
function dispose({ container, scope }: RequestScope): Promise<void> | undefined {
  if (disposesAsync.has(container)) return scope.dispose();
  try {
    return void scope[Symbol.dispose]();
  } catch (error) {
    if ((error as BarbicanError).code !== 'ASYNC_REQUIRED') return Promise.reject(error);
    // The disposal goes on, and this call waits for it and gets its errors.
    disposesAsync.add(container);
    return scope.dispose();
  }
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
