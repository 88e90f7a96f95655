import type { Container, Dependency, Installer, MethodName, Resolved, Scope, Token } from '@barbican/core';
import type { FastifyInstance, FastifyPluginCallback, FastifyRequest } from 'fastify';
import { Action, noteAction, type ControllerHandler, type ControllerOptions } from '../controller';
import { noteContainer, requestToken, requireScope, scopeOpener, type RequestScopeOptions } from '../open-scope';
import { serverInstaller } from '../serve/installer';
import type { Probes, ServeOptions } from '../serve/options';
import { fastifyFramework, notedWhenBound, noteHandler, noteRoutes, versionError } from './framework';
import { handlerOf } from './handler';
import { requestHook } from './lifecycle';

export type { ControllerHandler, ControllerOptions, Probes, RequestScopeOptions, ServeOptions };

/** A Fastify application, whatever its server, logger and type provider. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each of these parameters is invariant
type FastifyApp = FastifyInstance<any, any, any, any, any>;

/** The Fastify request that the current scope serves. */
export type HttpRequest = FastifyRequest;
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
 * Returns a plugin that gives each request a scope. The scope is disposed once the response has ended or been aborted,
 * and the handler has finished.
 *
 * @example
 * ```ts
 * app.register(requestScope(container));
 * ```
 */
export function requestScope(container: Container, options?: RequestScopeOptions<HttpRequest>): FastifyPluginCallback {
  const open = scopeOpener(container, HttpRequest, options, logFailure);
  const plugin: FastifyPluginCallback = (app, _options, done) => {
    const error = versionError(app);
    if (error) return done(error);
    noteHandler(app, plugin);
    noteRoutes(app);
    app.addHook('onRequest', requestHook(open));
    done();
  };
  // What fastify-plugin would set, so that the hook serves the instance that registers the plugin.
  return Object.assign(noteContainer(plugin, container), {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'barbican-request-scope',
  });
}

function logFailure(error: unknown, { log }: FastifyRequest): void {
  // With logging off, Fastify's logger has no level and discards everything.
  if (log.level === undefined) console.error(error);
  else log.error({ err: error }, 'the request scope failed to dispose');
}

/**
 * Returns a handler that resolves `key` in the request's scope, and calls its `method` with the arguments that Fastify
 * passes. It can also be a hook or an error handler.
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
  const paramOf = (request: FastifyRequest, name: string): unknown => (request.params as Record<string, unknown>)[name];
  const action = new Action(key, method, options, paramOf);
  return noteAction(notedWhenBound(handlerOf(action)), action) as ControllerHandler<Resolved<D>, M>;
}

/**
 * Returns the scope of a request, so that middleware can `provide` values to it and `resolve` from it.
 *
 * @example
 * ```ts
 * scopeOf(request).provide(User, user);
 * ```
 */
export function scopeOf(request: Pick<FastifyRequest, 'id' | 'params'>): Scope {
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
export function serve(app: FastifyApp | Dependency<FastifyApp>, options?: ServeOptions): Installer {
  return serverInstaller(fastifyFramework(HttpRequest), app, options);
}
