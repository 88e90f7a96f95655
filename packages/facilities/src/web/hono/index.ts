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
export const HttpRequest: Token<HttpRequest> = requestToken();

/**
 * Middleware, for `app.use`, that gives each request an ambient scope. The scope is disposed once the handler has
 * settled, the response has ended or been aborted, and the work given to `waitUntil` is done.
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
 * A handler, middleware or error handler that resolves `key` in the request's scope, and calls `method` with the
 * arguments that Hono passes.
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

/** The scope of a request, `c.req` or `c` itself, so that middleware can `provide` values to it and `resolve` from it. */
export function scopeOf(request: Pick<Context, 'req'> | Pick<HonoRequest, 'raw'>): Scope {
  return requireScope(Object(request).req ?? request);
}

/**
 * An installer for a server that runs `app`, or the application that a key gives. It is registered as `WebServer`,
 * starts after every other startable, checks the routes' controllers before it listens, and drains when it stops.
 * It needs the package `@hono/node-server`.
 */
export function serve(app: HonoApp | Dependency<HonoApp>, options?: ServeOptions): Installer {
  return serverInstaller(honoFramework(HttpRequest), app, options);
}
