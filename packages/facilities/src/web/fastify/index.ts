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
export const HttpRequest: Token<HttpRequest> = requestToken();

/**
 * A plugin, for `app.register`, that gives each request an ambient scope. The scope is disposed once the handler has
 * settled and the response has ended or been aborted.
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
 * A route handler, hook or error handler that resolves `key` in the request's scope, and calls `method` with the
 * arguments that Fastify passes.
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

/** The scope of a request, so that middleware can `provide` values to it and `resolve` from it. */
export function scopeOf(request: Pick<FastifyRequest, 'id' | 'params'>): Scope {
  return requireScope(request);
}

/**
 * An installer for a server that runs `app`, or the application that a key gives. It is registered as `WebServer`,
 * starts after every other startable, checks the routes' controllers before it listens, and drains when it stops.
 */
export function serve(app: FastifyApp | Dependency<FastifyApp>, options?: ServeOptions): Installer {
  return serverInstaller(fastifyFramework(HttpRequest), app, options);
}
