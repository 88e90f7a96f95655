import type { Container, Dependency, Installer, MethodName, Resolved, Scope, Token } from '@barbican/core';
import type { Context, HonoRequest, MiddlewareHandler } from 'hono';
import { currentScope } from '../../node/current-scope';
import { Action, noteAction, promised, whenReady, type ControllerHandler, type ControllerOptions } from '../controller';
import {
  findScope,
  noteContainer,
  requestToken,
  requireScope,
  scopeIn,
  scopeOpener,
  type RequestScopeOptions,
} from '../open-scope';
import type { RequestScope } from '../request-scope';
import { serverInstaller } from '../serve/installer';
import type { Probes, ServeOptions } from '../serve/options';
import { shareLifetime } from './execution-context';
import { honoFramework, type HonoApp } from './framework';
import { holdForResponse } from './response';

export type { ControllerHandler, ControllerOptions, Probes, RequestScopeOptions, ServeOptions };

/** The Hono request, `c.req`, that the current scope serves. */
export type HttpRequest = HonoRequest;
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
 * aborted, the handler has finished, and the work given to `waitUntil` is done.
 *
 * @example
 * ```ts
 * app.use(requestScope(container));
 * ```
 */
export function requestScope(container: Container, options?: RequestScopeOptions<HttpRequest>): MiddlewareHandler {
  const open = scopeOpener(container, HttpRequest, options);

  const middleware: MiddlewareHandler = async (context, next) => {
    const outer = findScope(context.req);
    const opened = open(context.req, context.env?.incoming);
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
  return noteContainer(middleware, container);
}

function scopeOfContext(given: unknown): RequestScope | undefined {
  return findScope((given as Context | undefined)?.req);
}

/**
 * Returns a handler that resolves `key` in the request's scope, and calls its `method` with the arguments that Hono
 * passes. It can also be middleware or an error handler.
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
  return noteAction(handler, action) as ControllerHandler<Resolved<D>, M>;
}

/**
 * Returns the scope of a request, so that middleware can `provide` values to it and `resolve` from it. It takes `c` or
 * `c.req`.
 *
 * @example
 * ```ts
 * scopeOf(c).provide(User, user);
 * ```
 */
export function scopeOf(request: Pick<Context, 'req'> | Pick<HonoRequest, 'raw'>): Scope {
  return requireScope(Object(request).req ?? request);
}

/**
 * Returns an installer that runs `app` on an HTTP server, which it registers as `WebServer`. `app` may also be the key
 * of an application. It needs the package `@hono/node-server`.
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
export function serve(app: HonoApp | Dependency<HonoApp>, options?: ServeOptions): Installer {
  return serverInstaller(honoFramework(HttpRequest), app, options);
}
