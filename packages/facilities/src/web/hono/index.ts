import type { ServerResponse } from 'node:http';
import type { Container, Dependency, MethodName, Resolved, Token } from '@barbican/core';
import type { Context, HonoRequest, MiddlewareHandler, Next } from 'hono';
import { routeHandler, type ControllerHandler, type ControllerOptions, type Routing } from '../controller';
import { requestToken, requireScope, scopeOpener, type RequestScopeOptions } from '../request-scope';
import { watchBody, whenResponseEnds } from '../response-end';

export type { ControllerHandler, ControllerOptions, RequestScopeOptions };

/** The Hono request, `c.req`, that the current scope serves. */
export type HttpRequest = HonoRequest;
export const HttpRequest: Token<HttpRequest> = requestToken();

/**
 * Middleware, for `app.use`, that gives each request an ambient scope. The scope is disposed once the handler has
 * settled and the response has ended or been aborted.
 */
export function requestScope(container: Container, options?: RequestScopeOptions<HttpRequest>): MiddlewareHandler {
  const open = scopeOpener(container, HttpRequest, options);

  return (context, next) => {
    const opened = open(context.req);
    return opened.run(async () => {
      await next();
      holdForResponse(context, opened.hold());
    });
  };
}

function holdForResponse(context: Context, release: () => void): void {
  // @hono/node-server passes Node's response along. Watching that leaves the body, and the server's fast path, alone.
  const outgoing: ServerResponse | undefined = context.env?.outgoing;
  if (outgoing?.req) return whenResponseEnds(outgoing, release);

  // Elsewhere only the body can tell. Hono drops the body of an answer to HEAD without reading or cancelling it.
  const { method, signal } = context.req.raw;
  const body = context.finalized ? context.res.body : null;
  if (!body || body.locked || method === 'HEAD' || signal.aborted) return release();
  signal.addEventListener('abort', release, { once: true });
  context.res = new Response(watchBody(body, release), context.res);
}

const routing: Routing<[Context, Next]> = {
  enter([context], work) {
    const scope = requireScope(context.req);
    return scope.run(() => work(scope));
  },
  param: ([context], name) => context.req.param(name),
  notFound: ([context]) => context.notFound(),
};

/** A route handler that resolves `key` in the request's scope, and calls `method` with `(context, next)`. */
export function controller<D extends Dependency, M extends MethodName<Resolved<D>>>(
  key: D,
  method: M,
  options?: ControllerOptions,
): ControllerHandler<Resolved<D>, M> {
  return routeHandler(routing, key, method, options) as ControllerHandler<Resolved<D>, M>;
}
