import type { Container, Dependency, MethodName, Resolved, Token } from '@barbican/core';
import type { Request, RequestHandler } from 'express';
import { bindEvents, currentScope } from '../../node/current-scope';
import { Action, type ControllerHandler, type ControllerOptions } from '../controller';
import { requestToken, scopeOpener, type RequestScopeOptions } from '../open-scope';
import { whenResponseEnds } from '../response-end';
import { handlerOf } from './handler';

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
    opened.hold();
    whenResponseEnds(response, () => (response.writableEnded ? opened.release() : opened.handOver()));
    // Their events come in the context of the connection, or of the response before them on it.
    bindEvents(request, opened.scope);
    bindEvents(response, opened.scope);
    currentScope.run(opened.scope, next);
  };
}

/**
 * A handler that resolves `key` in the request's scope, and calls `method` with the arguments that Express passes.
 * A method with four parameters is an error handler.
 */
export function controller<D extends Dependency, M extends MethodName<Resolved<D>>>(
  key: D,
  method: M,
  options?: ControllerOptions,
): ControllerHandler<Resolved<D>, M> {
  const action = new Action(key, method, options, (request: Request, name) => request.params[name]);
  return handlerOf(action, HttpRequest) as ControllerHandler<Resolved<D>, M>;
}
