import { BarbicanError } from '@barbican/core';
import type { Container, Dependency, MethodName, Resolved, Token } from '@barbican/core';
import type { FastifyPluginCallback, FastifyRequest } from 'fastify';
import { Action, type ControllerHandler, type ControllerOptions } from '../controller';
import { requestToken, scopeOpener, type RequestScopeOptions } from '../open-scope';
import { handlerOf } from './handler';
import { requestHook } from './lifecycle';

export type { ControllerHandler, ControllerOptions, RequestScopeOptions };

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
    if (!/^[45]\./.test(app.version)) return done(unsupported(app.version));
    app.addHook('onRequest', requestHook(open));
    done();
  };
  // What fastify-plugin would set, so that the hook serves the instance that registers the plugin.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'barbican-request-scope',
  });
}

function unsupported(version: string): BarbicanError {
  return new BarbicanError(
    'UNSUPPORTED_OPERATION',
    `requestScope() cannot follow the requests of Fastify ${version}.\n  Install Fastify 4 or 5 (>=4.0.0 <6).`,
  );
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
  return handlerOf(new Action(key, method, options, paramOf)) as ControllerHandler<Resolved<D>, M>;
}
