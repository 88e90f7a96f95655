import type { FastifyReply, FastifyRequest, onRequestHookHandler } from 'fastify';
import { bindEvents, currentScope } from '../../node/current-scope';
import { findScope, type Opener } from '../open-scope';
import type { RequestScope } from '../request-scope';
import { whenResponseEnds } from '../response-end';
import { HOOK_GRACE_MS, onSend, watchStrandedWaits } from './reply';
import { notFoundRouteOf, routeFinder, wrapStages, type Route, type Stage, type StageName } from './route';

/** True once a handler or the sending of a reply has begun. Until then, it may hold a function that waits for that. */
const handled = Symbol('barbican.handled');
type Tracked = FastifyRequest & { [handled]?: true | (() => void) };

/**
 * The one hook that a request pays for. It opens the scope and has the response hold it. The first request of a route
 * also wraps the route's own hooks and handlers, so that each gets the scope whatever context it is called in.
 */
export function requestHook(open: Opener<FastifyRequest>): onRequestHookHandler {
  const routeOf = routeFinder();
  const prepared = new WeakSet<Route>();

  return (request, reply, done) => {
    const route = routeOf(request);
    if (!prepared.has(route)) {
      prepared.add(route);
      for (const each of [route, notFoundRouteOf(route)]) if (each) wrapStages(each, inScope);
      watchStrandedWaits(Object.getPrototypeOf(reply));
    }

    const opened = open(request, request.raw);
    opened.hold();
    whenResponseEnds(reply.raw, () => releaseResponse(opened, request, reply));
    // Their events come in the context of the connection, or of the response before them on it.
    bindEvents(request.raw, opened.scope);
    bindEvents(reply.raw, opened.scope);
    currentScope.run(opened.scope, done);
  };
}

export function isHandled(request: Tracked): boolean {
  return request[handled] === true;
}

function releaseResponse(opened: RequestScope, request: Tracked, reply: FastifyReply): void {
  if (reply.raw.writableEnded) opened.release();
  else if (isHandled(request) || reply.sent || reply.raw.headersSent) opened.handOver();
  else holdUntilHandled(opened, request, reply);
}

/** Fastify carries on after the client has left, so the scope stays for as long as a handler may still come. */
function holdUntilHandled(opened: RequestScope, request: Tracked, reply: FastifyReply): void {
  let waiting = true;
  const release = (): void => {
    if (!waiting) return;
    waiting = false;
    clearTimeout(timer);
    opened.handOver();
  };
  const timer = setTimeout(release, HOOK_GRACE_MS).unref();

  const outer = request[handled] as (() => void) | undefined;
  request[handled] = () => (outer?.(), release());
  onSend(reply, release);

  // Fastify waits for ever for the body of a request that has been aborted.
  const { raw } = request;
  const isRead = (event: string): boolean => event === 'data' || event === 'readable';
  if (!raw.readableEnded && raw.readableFlowing !== null) release();
  else raw.on?.('newListener', (event: string) => isRead(event) && release());
}

function inScope(stage: Stage, name: StageName): Stage {
  switch (name) {
    case 'onRequest':
    case 'preParsing':
    case 'preValidation':
    case 'preHandler':
      // These need no hold of their own: see holdUntilHandled.
      return (...args) => {
        const opened = findScope(args[0]);
        return opened ? currentScope.run(opened.scope, stage, ...args) : stage(...args);
      };
    case 'onTimeout':
    case 'onRequestAbort':
      // These run beside the other stages, and say nothing of how far those have come.
      return (...args) => runHeld(findScope(args[0]), stage, args);
    default:
      return (...args) => {
        const request = args[name === 'errorHandler' ? 1 : 0] as Tracked;
        const opened = findScope(request);
        if (name === 'handler') opened?.checkOpen();
        const waiter = request[handled];
        request[handled] = true;
        if (typeof waiter === 'function') waiter();
        return runHeld(opened, stage, args);
      };
  }
}

/** A request may fail before its scope is opened, and a late stage may come after the scope has ended. */
function runHeld(opened: RequestScope | undefined, stage: Stage, args: unknown[]): unknown {
  if (!opened) return stage(...args);
  return opened.ended ? currentScope.run(opened.scope, stage, ...args) : opened.run(stage, ...args);
}
