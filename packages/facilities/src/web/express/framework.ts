import { createServer } from 'node:http';
import type { Token } from '@barbican/core';
import type { Application } from 'express';
import { actionOf } from '../controller';
import type { Framework } from '../serve/framework';

/** A router or a route. Both keep their handlers in a stack of layers. */
interface Stack {
  stack?: { handle?: unknown; route?: Stack }[];
  params?: Record<string, unknown[]>;
}

export const expressFramework = (requestKey: Token<object>): Framework<Application> => ({
  noun: 'an Express application',
  requestKey,
  isApp,
  serverOf: (app) => createServer(app),
  handlersOf: (app) => reachedFrom(app),
  // Express does not say when a plain handler has settled, and one may follow a controller that is middleware.
  followsHandler: ({ isRunning, request }) =>
    isRunning && actionOf((request as { route?: Stack }).route?.stack?.at(-1)?.handle) !== undefined,
});

function isApp(given: unknown): given is Application {
  return typeof given === 'function' && 'handle' in given && 'listen' in given;
}

/** An application that is mounted with `app.use` is hidden in a closure, so its routes are not among these. */
function reachedFrom(app: Application): Set<unknown> {
  const reached = new Set<unknown>([app]);
  for (const handler of reached) {
    // In Express 4, reading `router` throws.
    if (isApp(handler)) reached.add(Reflect.get(handler, 'lazyrouter' in handler ? '_router' : 'router'));
    const { stack, params } = Object(handler) as Stack;
    if (!Array.isArray(stack)) continue;
    for (const { handle, route } of stack) reached.add(route ?? handle);
    for (const callback of Object.values(params ?? {}).flat()) reached.add(callback);
  }
  return reached;
}
