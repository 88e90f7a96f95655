import type { Container, Dependency, MethodName, Resolved, Token } from '@barbican/core';
import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { runInScope } from '../../node/ambient';
import { routeHandler, type ControllerHandler, type ControllerOptions, type Routing } from '../controller';
import { requestToken, requireScope, scopeOpener, type RequestScopeOptions } from '../request-scope';
import { whenResponseEnds } from '../response-end';

export type { ControllerHandler, ControllerOptions, RequestScopeOptions };

/** The Express request that the current scope serves. */
export type HttpRequest = Request;
export const HttpRequest: Token<HttpRequest> = requestToken();

/**
 * Middleware, for `app.use`, that gives each request an ambient scope. The scope is disposed once the response has
 * ended or been aborted, and every `controller` has settled.
 */
export function requestScope(container: Container, options?: RequestScopeOptions<HttpRequest>): RequestHandler {
  const open = scopeOpener(container, HttpRequest, options);

  return (request, response, next) => {
    const opened = open(request);
    whenResponseEnds(response, opened.hold());

    // The body arrives in the connection's async context, so a parser that calls `next` from an event would lose ours.
    const emit = request.emit.bind(request);
    request.emit = (event: string | symbol, ...args: unknown[]) => runInScope(opened.scope, () => emit(event, ...args));

    runInScope(opened.scope, next);
  };
}

const routing: Routing<[Request, Response, NextFunction]> = {
  enter([request], work) {
    const scope = requireScope(request);
    return scope.run(() => work(scope));
  },
  param: ([request], name) => request.params[name],
  notFound: ([, , next]) => next('route'),
};

/** A route handler that resolves `key` in the request's scope, and calls `method` with `(request, response, next)`. */
export function controller<D extends Dependency, M extends MethodName<Resolved<D>>>(
  key: D,
  method: M,
  options?: ControllerOptions,
): ControllerHandler<Resolved<D>, M> {
  return routeHandler(routing, key, method, options) as ControllerHandler<Resolved<D>, M>;
}
