import { BarbicanError, Component, token } from '@barbican/core';
import type { Container, Scope, Token } from '@barbican/core';
import {
  checkCallback,
  checkContainer,
  checkOptions,
  invalidArgument,
  invalidRegistration,
  kindOf,
} from '../bad-input';
import type { Usage } from '../startables/usage';
import { RequestScope, type Report } from './request-scope';

/** Options for `requestScope`. */
export interface RequestScopeOptions<Request> {
  /** Is called if a scope fails to dispose. The response has been sent by then. The default logs the error. */
  readonly onError?: (error: unknown, request: Request) => unknown;
}

// A property on the request costs less than an entry in a WeakMap, for objects that die this young.
const attached = Symbol('barbican.requestScope');
const counted = Symbol('barbican.openScopes');
type Carrier = { [attached]?: RequestScope; [counted]?: Usage };

const containers = new WeakMap<object, Container>();
const withScopes = new WeakSet<Container>();
const aboveScopes = new WeakSet<Container>();

/** Makes one framework's `HttpRequest`. */
export function requestToken<Request>(): Token<Request> {
  return token('HttpRequest', {
    remedy: 'Call requestScope(container) first, or register Component.for(HttpRequest).suppliedByScope().',
  });
}

/** Opens the scope of a request, which must be held at once. `raw` is Node's request, where there is one. */
export type Opener<Request> = (request: Request, raw: object | undefined) => RequestScope;

/** Readies `container` for requests. */
export function scopeOpener<Request extends object>(
  container: Container,
  key: Token<Request>,
  options: RequestScopeOptions<Request> = {},
  log: (error: unknown, request: Request) => void = (error) => console.error(error),
): Opener<Request> {
  checkContainer(container, 'requestScope');
  checkOptions(options, ['onError'], 'requestScope', invalidArgument);
  const { onError = log } = options;
  checkCallback(onError, 'onError', 'requestScope', '(error, request) => { … }');
  supplyByScope(container, key);
  withScopes.add(container);
  for (let above = container.parent; above; above = above.parent) aboveScopes.add(above);
  const report = onError as Report;

  return (request, raw) => {
    // A mounted application may install its own. The same container shares the scope; another one nests inside it.
    const outer = findScope(request);
    if (outer?.container === container) return outer;
    const scope = container.createScope().provide(key, request);
    const counter = (raw as Carrier | undefined)?.[counted];
    const opened = new RequestScope(container, scope, request, report, outer, counter);
    // The server knows only Node's request.
    if (counter) (raw as Carrier)[attached] = opened;
    return ((request as Carrier)[attached] = opened);
  };
}

/** A fallback, such as a mock, gives way. Anything else would fail every request, so it is refused now. */
export function supplyByScope(container: Container, key: Token<object>): void {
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

/** Notes that `middleware` opens scopes of `container`, so that `serve` can check routes against it. Returns `middleware`. */
export function noteContainer<F extends object>(middleware: F, container: Container): F {
  containers.set(middleware, container);
  return middleware;
}

export function containerOf(middleware: unknown): Container | undefined {
  return containers.get(middleware as object);
}

/** Whether `requestScope` has been called for `container`. */
export function opensScopes(container: Container): boolean {
  return withScopes.has(container);
}

/** Whether `requestScope` has been called for a descendant of `container`. */
export function hasChildWithScopes(container: Container): boolean {
  return aboveScopes.has(container);
}

/** Has the scopes that are opened for Node's `request` count themselves in `counter`. */
export function countScopes(request: object, counter: Usage): void {
  (request as Carrier)[counted] = counter;
}

/** The scope of `request`, for `scopeOf`. */
export function requireScope(request: unknown): Scope {
  if (typeof request !== 'object' || request === null) {
    throw invalidArgument(`scopeOf() needs a request, but got ${kindOf(request)}.`, 'Call it as scopeOf(request).');
  }
  const opened = findScope(request);
  if (opened) return opened.scope;
  throw new BarbicanError(
    'NO_SCOPE',
    'scopeOf() got a request that has no scope.\n  Install requestScope(container) ahead of the code that calls it.',
  );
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
