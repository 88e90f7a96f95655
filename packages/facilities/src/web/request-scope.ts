import { BarbicanError, Component, token } from '@barbican/core';
import type { Container, Scope, Token } from '@barbican/core';
import { checkContainer, checkOptions, invalidArgument, invalidRegistration, kindOf } from '../bad-input';
import { runInScope } from '../node/ambient';

/** Options for `requestScope`. */
export interface RequestScopeOptions<Request> {
  /** Hears of a scope that failed to dispose, by which time the response has gone. The default logs the error. */
  readonly onError?: (error: unknown, request: Request) => unknown;
}

/** Gives up one hold, and says whether it was still held. */
export type Release = () => boolean;

// A property on the request costs less than an entry in a WeakMap, for objects that die this young.
const attached = Symbol('barbican.requestScope');
type Carrier = { [attached]?: RequestScope };

/**
 * One request's scope. It lives for as long as anything holds it: the response until it closes, a handler until it
 * settles. The frameworks differ only in how they learn of those moments.
 */
export class RequestScope {
  private holds = 0;
  private ended = false;

  constructor(
    readonly container: Container,
    readonly scope: Scope,
    private readonly report: (error: unknown) => unknown,
    private readonly releaseOuter: Release | undefined,
  ) {}

  hold(): Release {
    if (this.ended) {
      throw new BarbicanError(
        'DISPOSED',
        'the request was over before its handler began, so the handler was not called.\n' +
          '  Either the client left, or an earlier middleware answered and still passed the request on.',
      );
    }
    this.holds++;
    let held = true;
    return () => {
      if (!held) return false;
      held = false;
      if (--this.holds === 0) void this.endIfIdle();
      return true;
    };
  }

  /** Calls `work` with this scope current, and holds the scope until the result has settled. */
  run<T>(work: () => T, release: Release = this.hold()): T {
    let pending: Promise<unknown> | undefined;
    try {
      const result = runInScope(this.scope, work);
      if (!isThenable(result)) return result;
      // Subscribe to a foreign thenable once only: a query builder runs its query for each `then`.
      pending = Promise.resolve(result);
      pending.then(release, release);
      return pending as T;
    } finally {
      if (!pending) release();
    }
  }

  private async endIfIdle(): Promise<void> {
    // Wait a tick, so that one stage of a request can let go just before the next takes hold.
    await undefined;
    if (this.holds > 0 || this.ended) return;
    this.ended = true;
    try {
      await runInScope(this.scope, () => this.scope.dispose());
    } catch (error) {
      await this.reportSafely(error);
    }
    this.releaseOuter?.();
  }

  private async reportSafely(error: unknown): Promise<void> {
    try {
      await this.report(error);
    } catch (failure) {
      // Nobody awaits a disposal, so a rejection from here would end the process.
      console.error(error, failure);
    }
  }
}

/** Makes one framework's `HttpRequest`. */
export function requestToken<Request>(): Token<Request> {
  return token('HttpRequest', {
    remedy: 'Call requestScope(container) first, or register Component.for(HttpRequest).suppliedByScope().',
  });
}

/** Readies `container` for requests, and returns the function that opens a request's scope. Hold that at once. */
export function scopeOpener<Request extends object>(
  container: Container,
  key: Token<Request>,
  options: RequestScopeOptions<Request> = {},
  log: (error: unknown, request: Request) => void = (error) => console.error(error),
): (request: Request) => RequestScope {
  checkContainer(container, 'requestScope');
  checkOptions(options, ['onError'], 'requestScope', invalidArgument);
  const { onError = log } = options;
  if (typeof onError !== 'function') {
    throw invalidArgument(`requestScope() got ${kindOf(onError)} for onError.`, 'Pass (error, request) => { … }.');
  }
  supplyByScope(container, key);

  return (request) => {
    // A mounted application may install its own. The same container shares the scope; another one nests inside it.
    const outer = findScope(request);
    if (outer?.container === container) return outer;
    const scope = container.createScope().provide(key, request);
    const opened = new RequestScope(container, scope, (error) => onError(error, request), outer?.hold());
    (request as Carrier)[attached] = opened;
    return opened;
  };
}

/** A fallback, such as a mock, gives way. Anything else would fail every request, so it is refused now. */
function supplyByScope(container: Container, key: Token<object>): void {
  const [winner] = container.components(key);
  if (winner?.source.kind === 'supplied') return;
  if (winner && winner.precedence !== 'fallback') {
    throw invalidRegistration(
      'requestScope() supplies HttpRequest, but the container has another component for it.',
      'Remove that registration, or make it asFallback().',
    );
  }
  container.register(Component.for(key).suppliedByScope());
}

export function findScope(request: object): RequestScope | undefined {
  return (request as Carrier)[attached];
}

export function requireScope(request: object): RequestScope {
  const scope = findScope(request);
  if (scope) return scope;
  throw new BarbicanError(
    'NO_SCOPE',
    'a controller got a request that has no scope.\n  Install requestScope(container) ahead of its route.',
  );
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
