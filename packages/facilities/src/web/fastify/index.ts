import type { Container, Dependency, MethodName, Resolved, Token } from '@barbican/core';
import type { FastifyPluginCallback, FastifyReply, FastifyRequest } from 'fastify';
import { routeHandler, type ControllerHandler, type ControllerOptions, type Routing } from '../controller';
import { requestToken, requireScope, scopeOpener, type RequestScopeOptions } from '../request-scope';
import { followLifecycle } from './lifecycle';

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
    followLifecycle(app, open);
    done();
  };
  // What fastify-plugin would set, so that the hooks serve the instance that registers the plugin.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'barbican-request-scope',
  });
}

function logFailure(error: unknown, { log }: FastifyRequest): void {
  // With logging off, Fastify's logger has no level and discards everything.
  if (log.level === undefined) console.error(error);
  else log.error({ err: error }, 'the request scope failed to dispose');
}

const routing: Routing<[FastifyRequest, FastifyReply]> = {
  // The plugin has already entered and held the scope, as it does for every handler.
  enter: ([request], work) => work(requireScope(request)),
  param: ([request], name) => (request.params as Record<string, unknown>)[name],
  notFound: ([, reply]) => reply.callNotFound(),
  // Such a method sends by itself, perhaps later. Were the handler to resolve now, Fastify would send an empty body.
  noResult: ([, reply]) => reply,
};

/** A route handler that resolves `key` in the request's scope, and calls `method` with `(request, reply)`. */
export function controller<D extends Dependency, M extends MethodName<Resolved<D>>>(
  key: D,
  method: M,
  options?: ControllerOptions,
): ControllerHandler<Resolved<D>, M> {
  return routeHandler(routing, key, method, options) as ControllerHandler<Resolved<D>, M>;
}
