import type { Token } from '@barbican/core';
import type { NextFunction, Request } from 'express';
import { currentScope } from '../../node/current-scope';
import { declaredMember, memberOf } from '../../node/members';
import { promised, whenReady, type Action, type Method } from '../controller';
import { findScope, scopeIn } from '../open-scope';
import type { RequestScope } from '../request-scope';
import { callWithSocket, isWebSocket } from '../websocket';

/** Express tells an error handler by its `length`, which it reads each time that a request comes by. */
const ERROR_HANDLER = 4;

/** Makes the function that Express calls for `action`, in any slot: route, middleware, `app.param` or error handler. */
export function handlerOf(action: Action<Request>, requestKey: Token<Request>): Method {
  const { target, method: name } = action;
  let length = lengthOf(memberOf(typeof target === 'function' ? target.prototype : undefined, name));
  /** Methods that were resolved to learn their length, kept for the call that follows. */
  const resolvedEarly = new WeakMap<RequestScope, Resolution>();

  /** Behind a token, the length is in the registration or, for a factory or a field, only in an instance. */
  function learnLength(): number | undefined {
    const opened = currentRequest(requestKey);
    if (!opened) return undefined;
    const [component] = action.componentsIn(opened.container);
    const declared = component && lengthOf(declaredMember(component, name));
    if (declared !== undefined || resolvedEarly.has(opened)) return declared;
    const resolution = resolveEarly(action, opened);
    resolvedEarly.set(opened, resolution);
    if (resolution instanceof Promise) resolution.then((method) => (length = method.length), ignore);
    return lengthOf(resolution);
  }

  function call(opened: RequestScope, args: unknown[]): unknown {
    const resolution = resolvedEarly.get(opened) ?? action.resolve(opened);
    resolvedEarly.delete(opened);
    if (isWebSocket(args[0])) return callWithSocket(opened, resolution, args);
    const isErrorSlot = args[0] !== opened.request;
    if (!resolution) return nextIn(args)!(isErrorSlot ? args[0] : 'route');
    return whenReady(resolution, (method) => {
      // Until an async factory has finished once, an error handler looks like middleware. Express would pass it by.
      const isPassedBy = method.length === ERROR_HANDLER && args.length < ERROR_HANDLER;
      return isPassedBy ? nextIn(args)!() : method(...args);
    });
  }

  const handler: Method = (...args) => {
    const result = promised(() => {
      const opened = scopeIn(args);
      return opened.run(call, opened, args);
    });
    const next = nextIn(args);
    if (!next || !args.some(ignoresPromises)) return result;
    return result.catch((error: unknown) => next(error || new Error('Rejected promise')));
  };
  return Object.defineProperty(handler, 'length', {
    get: () => ((length ??= learnLength()) === ERROR_HANDLER ? ERROR_HANDLER : 0),
  });
}

type Resolution = ReturnType<Action['resolve']>;

/** A failure waits for the call, which reports it. */
function resolveEarly(action: Action<Request>, opened: RequestScope): Resolution {
  try {
    return action.resolve(opened);
  } catch (error) {
    return Promise.reject(error);
  }
}

function currentRequest(key: Token<Request>): RequestScope | undefined {
  try {
    return findScope(currentScope.getStore()?.resolve(key));
  } catch {
    // The current scope has ended, or serves no request.
    return undefined;
  }
}

function lengthOf(method: unknown): number | undefined {
  return typeof method === 'function' ? method.length : undefined;
}

function nextIn(args: unknown[]): NextFunction | undefined {
  return args.find((arg, index): arg is NextFunction => index > 1 && typeof arg === 'function');
}

/** Before version 5, which dropped `request.param()`, Express leaves a rejection unhandled and its request hanging. */
function ignoresPromises(arg: unknown): boolean {
  const request = arg as { param?: unknown; res?: unknown } | undefined;
  return typeof request?.param === 'function' && request.res !== undefined;
}

function ignore(): void {}
