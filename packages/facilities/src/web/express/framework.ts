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

/** Every handler of `app`, and of the routers and applications that are mounted in it. */
function reachedFrom(app: Application): Set<unknown> {
  const reached = new Set<unknown>([app]);
  for (const handler of reached) {
    // In Express 4, reading `router` throws.
    if (isApp(handler)) reached.add(Reflect.get(handler, 'lazyrouter' in handler ? '_router' : 'router'));
    else if (isMount(handler)) reached.add(mountedBy(handler, app));
    const { stack, params } = Object(handler) as Stack;
    if (!Array.isArray(stack)) continue;
    for (const { handle, route } of stack) reached.add(route ?? handle);
    for (const callback of Object.values(params ?? {}).flat()) reached.add(callback);
  }
  return reached;
}

type Mount = (request: object, response: object, next: () => void) => void;

function isMount(handler: unknown): handler is Mount {
  return typeof handler === 'function' && handler.name === 'mounted_app';
}

/**
 * `app.use(otherApp)` hides the other application in a closure, so we pass that a stand-in for a request. An application
 * gives each request its own prototype before any of the user's middleware runs, and the prototype names the application.
 * The stand-in then loses its URL, which makes the router stop.
 */
function mountedBy(mount: Mount, parent: Application): unknown {
  let mounted: unknown;
  const request = new Proxy<{ url?: string }>({ app: parent, url: '/', query: {} } as object, {
    setPrototypeOf(target, prototype: { app?: unknown }) {
      mounted ??= prototype.app;
      return delete target.url;
    },
  });
  mount(request, { setHeader() {} }, () => {});
  return mounted;
}
