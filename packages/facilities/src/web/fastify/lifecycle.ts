import { finished } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { runInScope } from '../../node/ambient';
import { findScope, requireScope, type Release, type RequestScope } from '../request-scope';
import { whenResponseEnds } from '../response-end';

/** How long hooks may keep an aborted request's scope. One that gives up on a request has no way to say so. */
const HOOK_GRACE_MS = 30_000;

const hooksHold = Symbol('barbican.hooksHold');
type Tracked = FastifyRequest & { [hooksHold]?: Release };

/**
 * Holds each request's scope through Fastify's lifecycle. Fastify carries on after the client has left, so the hooks
 * hold the scope on the way to the handler, and the handler then holds it for itself.
 */
export function followLifecycle(app: FastifyInstance, open: (request: FastifyRequest) => RequestScope): void {
  app.addHook('onRequest', (request: Tracked, reply, done) => {
    const opened = open(request);
    const release = opened.hold();
    holdForHooks(request);
    whenResponseEnds(reply.raw, () => {
      release();
      if (reply.sent || reply.raw.headersSent) releaseHooks(request);
      else if (request[hooksHold]) setTimeout(releaseHooks, HOOK_GRACE_MS, request).unref();
    });
    runInScope(opened.scope, done);
  });

  // Nothing holds the scope while the body is read: Fastify waits for ever for the body of a request already aborted.
  app.addHook('preParsing', (request, _reply, _payload, done) => {
    releaseHooks(request);
    done();
  });
  app.addHook('preValidation', (request, _reply, done) => {
    holdForHooks(request);
    runInScope(requireScope(request).scope, done);
  });

  app.addHook('preHandler', (request, _reply, done) => {
    guardHandler(request);
    done();
  });

  // A hook has answered or failed, or the handler has run. No handler is still to come.
  app.addHook('onSend', (request, _reply, _payload, done) => {
    releaseHooks(request);
    done();
  });
}

function holdForHooks(request: Tracked): void {
  releaseHooks(request);
  request[hooksHold] = requireScope(request).hold();
}

function releaseHooks(request: Tracked): void {
  request[hooksHold]?.();
  request[hooksHold] = undefined;
}

type Handler = (request: FastifyRequest, reply: FastifyReply) => unknown;
type Route = { handler: Handler };

const guarded = new WeakSet<Handler>();
let routeKey: symbol | undefined;

/**
 * Wraps the handler of the request's route, the first time that the route is used. This reaches into Fastify's record
 * of the route, because both public ways fall short: `onRoute` misses not-found handlers and the routes declared after
 * a `register` that was not awaited, and the diagnostics channel never reports the end of a handler that hijacks.
 */
function guardHandler(request: FastifyRequest): void {
  const slots = request as unknown as Record<symbol, Route | undefined>;
  routeKey ??= Object.getOwnPropertySymbols(request).find(
    (key) => slots[key]?.handler === request.routeOptions.handler,
  );
  const route = slots[routeKey!]!;
  if (guarded.has(route.handler)) return;
  route.handler = holdingScope(route.handler);
  guarded.add(route.handler);
}

function holdingScope(handler: Handler): Handler {
  return (request, reply) => {
    const scope = findScope(request);
    // An error handler can call the not-found handler for a request that failed before its scope was opened.
    if (!scope) return handler(request, reply);
    const release = scope.hold();
    releaseHooks(request);
    releaseIfStranded(reply, release);
    return scope.run(() => handler(request, reply), release);
  };
}

const handlerHolds = Symbol('barbican.handlerHolds');

/**
 * `await reply` and `return reply` never settle once the client has left, and a handler stranded there is as good as
 * finished. Each such wait ends one hold, outermost first, since a not-found handler can run inside a route's own.
 */
function releaseIfStranded(reply: FastifyReply & { [handlerHolds]?: Release[] }, release: Release): void {
  const holds = (reply[handlerHolds] ??= []);
  if (holds.push(release) > 1) return;

  const { then } = reply;
  reply.then = (fulfilled, rejected) => {
    then.call(reply, fulfilled, rejected);
    if (reply.sent) return;
    finished(reply.raw, (error) => {
      const rejects = error && error.code !== 'ERR_STREAM_PREMATURE_CLOSE';
      if (!reply.sent && !rejects) holds.some((releaseOne) => releaseOne());
    });
  };
}
