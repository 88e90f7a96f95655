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
/**
 * The key of the current request. A scoped or transient component can inject it, and a singleton can inject
 * `ambient(HttpRequest)`.
 *
 * @example
 * ```ts
 * Component.for(Locale).implementedBy(Locale, [HttpRequest]).lifestyle('scoped');
 * ```
 */
export const HttpRequest: Token<HttpRequest> = requestToken();

/**
 * Returns middleware that gives each request a scope. The scope is disposed once the response has ended or been
 * aborted, and every `controller` has finished.
 *
 * @example
 * ```ts
 * app.use(requestScope(container));
 * ```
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
 * Returns a handler that resolves `key` in the request's scope, and calls its `method` with the arguments that Express
 * passes. It can also be middleware. If the method has four parameters, it is an error handler.
 *
 * @example
 * ```ts
 * app.get('/orders', controller(Orders, 'list'));
 * ```
 */
export function controller<D extends Dependency, M extends MethodName<Resolved<D>>>(
  key: D,
  method: M,
  options?: ControllerOptions,
): ControllerHandler<Resolved<D>, M> {
  const action = new Action(key, method, options, (request: Request, name) => request.params[name]);
  return noteAction(handlerOf(action, HttpRequest), action) as ControllerHandler<Resolved<D>, M>;
}

/**
 * Returns the scope of a request, so that middleware can `provide` values to it and `resolve` from it.
 *
 * @example
 * ```ts
 * scopeOf(request).provide(User, user);
 * ```
 */
export function scopeOf(request: IncomingMessage): Scope {
  return requireScope(request);
}

/**
 * Returns an installer that runs `app` on an HTTP server, which it registers as `WebServer`. `app` may also be the key
 * of an application.
 *
 * The server starts after every other startable, and checks each route's controller before it listens. When it stops,
 * it lets the requests in flight finish.
 *
 * @example
 * ```ts
 * container.install(serve(app, { port: 3000, probes: { live: '/livez', ready: '/readyz' } }));
 * await run(container);
 * ```
 */
export function serve(app: Application | Dependency<Application>, options?: ServeOptions): Installer {
  return serverInstaller(expressFramework(HttpRequest), app, options);
}
