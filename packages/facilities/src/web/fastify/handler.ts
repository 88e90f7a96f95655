import type { FastifyReply, FastifyRequest } from 'fastify';
import { currentScope } from '../../node/current-scope';
import { promised, whenReady, type Action, type Method } from '../controller';
import { scopeIn } from '../open-scope';
import type { RequestScope } from '../request-scope';
import { callWithSocket, isWebSocket } from '../websocket';
import { callHook } from './hook';
import { isReply } from './reply';

/** Makes the function that Fastify calls for `action`. It tells its slot from the arguments. */
export function handlerOf(action: Action<FastifyRequest>): Method {
  return function (this: unknown, ...args) {
    const last = args.at(-1);
    if (typeof last === 'function') return callHook(action, args);
    if (!isReply(last)) return promised(() => callOther(action, args));
    // Fastify calls with its instance for `this`, and needs no promise. Other callers get the one that the type says.
    const isFromFastify = typeof (this as { addHook?: unknown } | undefined)?.addHook === 'function';
    if (isFromFastify) return callHandler(action, args, last);
    return promised(() => orReply(callHandler(action, args, last), last));
  };
}

/** A route's, not-found or error handler. The plugin holds the scope for those, whether they are controllers or not. */
function callHandler(action: Action<FastifyRequest>, args: unknown[], reply: FastifyReply): unknown {
  const opened = scopeIn(args);
  opened.checkOpen();
  return currentScope.run(opened.scope, resolveAndCall, action, opened, args, reply);
}

function resolveAndCall(
  action: Action<FastifyRequest>,
  opened: RequestScope,
  args: unknown[],
  reply: FastifyReply,
): unknown {
  const chosen = action.choose(opened);
  if (!chosen) return orReply(reply.callNotFound(), reply);
  const instance = opened.scope.resolveMaybeAsync(chosen);
  if (!(instance instanceof Promise)) return action.call(instance, chosen, args);
  return instance.then((built) => orReply(action.call(built, chosen, args), reply));
}

/** A method that returns nothing sends by itself, perhaps later. If a promise resolved now, Fastify would send. */
function orReply(result: unknown, reply: FastifyReply): unknown {
  return result === undefined ? reply : result;
}

/** A WebSocket route, or a plugin's callback that is given the request. */
function callOther(action: Action<FastifyRequest>, args: unknown[]): unknown {
  const opened = scopeIn(args);
  return opened.run(() => {
    const method = action.resolve(opened);
    if (isWebSocket(args[0])) return callWithSocket(opened, method, args);
    return whenReady(method, (resolved) => resolved?.(...args));
  });
}
