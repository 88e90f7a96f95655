import type { Container, Dependency, MethodName, Resolved, Token } from '@barbican/core';
import type { Context, HonoRequest, MiddlewareHandler } from 'hono';
import { currentScope } from '../../node/current-scope';
import { Action, promised, whenReady, type ControllerHandler, type ControllerOptions } from '../controller';
import { findScope, requestToken, scopeIn, scopeOpener, type RequestScopeOptions } from '../open-scope';
import type { RequestScope } from '../request-scope';
import { shareLifetime } from './execution-context';
import { holdForResponse } from './response';

export type { ControllerHandler, ControllerOptions, RequestScopeOptions };

/** The Hono request, `c.req`, that the current scope serves. */
export type HttpRequest = HonoRequest;
export const HttpRequest: Token<HttpRequest> = requestToken();

/**
 * Middleware, for `app.use`, that gives each request an ambient scope. The scope is disposed once the handler has
 * settled, the response has ended or been aborted, and the work given to `waitUntil` is done.
 */
export function requestScope(container: Container, options?: RequestScopeOptions<HttpRequest>): MiddlewareHandler {
  const open = scopeOpener(container, HttpRequest, options);

  return async (context, next) => {
    const outer = findScope(context.req);
    const opened = open(context.req);
    opened.hold();
    let isAnswered = false;
    try {
      if (opened !== outer) shareLifetime(context, opened);
      await currentScope.run(opened.scope, next);
      holdForResponse(context, opened);
      isAnswered = context.finalized;
    } finally {
      // With no answer, Hono calls the error handler after this middleware has returned.
      if (isAnswered) opened.release();
      else opened.handOver();
    }
  };
}

function scopeOfContext(given: unknown): RequestScope | undefined {
  return findScope((given as Context | undefined)?.req);
}

/**
 * A handler, middleware or error handler that resolves `key` in the request's scope, and calls `method` with the
 * arguments that Hono passes.
 */
export function controller<D extends Dependency, M extends MethodName<Resolved<D>>>(
  key: D,
  method: M,
  options?: ControllerOptions,
): ControllerHandler<Resolved<D>, M> {
  const action = new Action(key, method, options, (request: HonoRequest, name) => request.param(name));
  const call = (opened: RequestScope, args: unknown[]): unknown =>
    whenReady(action.resolve(opened), (resolved) =>
      resolved ? resolved(...args) : (args.find(scopeOfContext) as Context).notFound(),
    );
  const handler = (...args: unknown[]): Promise<unknown> =>
    promised(() => {
      const opened = scopeIn(args, scopeOfContext);
      return opened.run(call, opened, args);
    });
  return handler as ControllerHandler<Resolved<D>, M>;
}
