import { lookup } from 'node:dns/promises';
import { BarbicanError, type Token } from '@barbican/core';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Framework } from '../serve/framework';
import { isHandled } from './lifecycle';

/** By server, which an application shares with all of its plugins. Fastify has no list of its routes' handlers. */
const handlers = new WeakMap<object, Set<unknown>>();
const loaded = new WeakSet<object>();

export const fastifyFramework = (requestKey: Token<object>): Framework<FastifyInstance> => ({
  noun: 'a Fastify application',
  requestKey,
  isApp,
  serverOf: (app) => app.server,
  handlersOf: (app) => handlers.get(app.server) ?? [],
  isLoading: (app) => !loaded.has(app.server),
  // A handler that has returned without answering will answer from a callback.
  followsHandler: ({ isRunning, request }) => isRunning || !isHandled(request as FastifyRequest),
  async load(app) {
    const error = versionError(app);
    if (error) throw error;
    try {
      noteRoutes(app);
    } catch {
      // It is ready already, and takes no more hooks.
    }
    await app.ready();
    loaded.add(app.server);
  },
  async listen(app, { port, host }) {
    // For `localhost`, Fastify would open more servers, which could not be drained.
    await app.listen({ port, host: host === 'localhost' ? (await lookup(host)).address : host });
  },
  async close(app) {
    await app.close().then(undefined, (error: NodeJS.ErrnoException) => {
      // The first releases of Fastify 4 complain that the server has been closed already.
      if (error.code !== 'ERR_SERVER_NOT_RUNNING') throw error;
    });
  },
});

function isApp(given: unknown): given is FastifyInstance {
  return typeof (given as Partial<FastifyInstance> | undefined)?.addHook === 'function';
}

export function versionError({ version }: FastifyInstance): BarbicanError | undefined {
  if (/^[45]\./.test(version)) return undefined;
  return new BarbicanError(
    'UNSUPPORTED_OPERATION',
    `Barbican cannot follow the requests of Fastify ${version}.\n  Install Fastify 4 or 5 (>=4.0.0 <6).`,
  );
}

export function noteHandler({ server }: FastifyInstance, handler: unknown): void {
  handlers.set(server, (handlers.get(server) ?? new Set()).add(handler));
}

/** Notes the handlers of the routes still to come, before a plugin such as @fastify/websocket wraps them. */
export function noteRoutes(app: FastifyInstance): void {
  app.addHook('onRoute', (route) => {
    for (const handler of [route.handler, Reflect.get(route, 'wsHandler')]) noteHandler(app, handler);
  });
}

/** Fastify binds each handler and hook to its instance, which is how `handler` learns of the applications that use it. */
export function notedWhenBound<F extends (...args: unknown[]) => unknown>(handler: F): F {
  const bind = (self: unknown, ...args: unknown[]): unknown => {
    if (isApp(self)) noteHandler(self, handler);
    return Function.prototype.bind.call(handler, self, ...args);
  };
  return Object.defineProperty(handler, 'bind', { value: bind });
}
