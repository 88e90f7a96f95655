import { BarbicanError, Component, token } from '@barbican/core';
import type { Container, Token } from '@barbican/core';
import { checkContainer, checkOptions, invalidArgument, invalidRegistration, kindOf } from '../bad-input';
import { RequestScope, type Report } from './request-scope';

/** Options for `requestScope`. */
export interface RequestScopeOptions<Request> {
  /** Is told of a scope that failed to dispose, by which time the response has gone. The default logs the error. */
  readonly onError?: (error: unknown, request: Request) => unknown;
}

// A property on the request costs less than an entry in a WeakMap, for objects that die this young.
const attached = Symbol('barbican.requestScope');
type Carrier = { [attached]?: RequestScope };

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
  const report = onError as Report;

  return (request) => {
    // A mounted application may install its own. The same container shares the scope; another one nests inside it.
    const outer = findScope(request);
    if (outer?.container === container) return outer;
    const scope = container.createScope().provide(key, request);
    return ((request as Carrier)[attached] = new RequestScope(container, scope, request, report, outer));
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

export function findScope(request: unknown): RequestScope | undefined {
  return (request as Carrier | undefined)?.[attached];
}

/** Finds the scope of a controller's call. Each slot of a framework has the request at another place in `args`. */
export function scopeIn(args: readonly unknown[], find: typeof findScope = findScope): RequestScope {
  for (const arg of args) {
    const opened = find(arg);
    if (opened) return opened;
  }
  throw new BarbicanError(
    'NO_SCOPE',
    'a controller got a request that has no scope.\n  Install requestScope(container) ahead of its route.',
    // An error handler is called for requests that failed before they had a scope, and must not hide why.
    args[0] instanceof Error ? { cause: args[0] } : {},
  );
}
