import type { IncomingMessage } from 'node:http';
import type { Container, Dependency, Installer, MethodName, Resolved, Scope, Token } from '@barbican/core';
import type { Application, Request, RequestHandler } from 'express';
import { bindEvents, currentScope } from '../../node/current-scope';
import { Action, noteAction, type ControllerHandler, type ControllerOptions } from '../controller';
import { noteContainer, requestToken, requireScope, scopeOpener, type RequestScopeOptions } from '../open-scope';
import { whenResponseEnds } from '../response-end';
import { serverInstaller } from '../serve/installer';
import type { Probes, ServeOptions } from '../serve/options';
import { expressFramework } from './framework';
import { handlerOf } from './handler';

export type { ControllerHandler, ControllerOptions, Probes, RequestScopeOptions, ServeOptions };

/** The Express request that the current scope serves. */
export type HttpRequest = Request;
export const HttpRequest: Token<HttpRequest> = requestToken();

/**
 * Middleware, for `app.use`, that gives each request an ambient scope. The scope is disposed once the response has
 * ended or been aborted, and every `controller` has settled.
 */
export function requestScope(container: Container, options?: RequestScopeOptions<HttpRequest>): RequestHandler {
  const open = scopeOpener(container, HttpRequest, options);

  const middleware: RequestHandler = (request, response, next) => {
    const opened = open(request, request);
    opened.hold();
    whenResponseEnds(response, () => (response.writableEnded ? opened.release() : opened.handOver()));
    // Their events come in the context of the connection, or of the response before them on it.
    bindEvents(request, opened.scope);
    bindEvents(response, opened.scope);
    currentScope.run(opened.scope, next);
  };
  return noteContainer(middleware, container);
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
  return noteAction(handlerOf(action, HttpRequest), action) as ControllerHandler<Resolved<D>, M>;
}

/** The scope of a request, so that middleware can `provide` values to it and `resolve` from it. */
export function scopeOf(request: IncomingMessage): Scope {
  return requireScope(request);
}

/**
 * An installer for a server that runs `app`, or the application that a key gives. It is registered as `WebServer`,
 * starts after every other startable, checks the routes' controllers before it listens, and drains when it stops.
 */
export function serve(app: Application | Dependency<Application>, options?: ServeOptions): Installer {
  return serverInstaller(expressFramework(HttpRequest), app, options);
}
