import type { Server } from 'node:http';
import { BarbicanError, type Token } from '@barbican/core';
import type { Framework } from '../serve/framework';

/** What `serve` uses of a Hono application, whatever its bindings and routes. */
export interface HonoApp {
  fetch(request: Request, ...rest: never[]): Response | Promise<Response>;
  readonly routes: readonly { readonly handler: unknown }[];
}

export const honoFramework = (requestKey: Token<object>): Framework<HonoApp> => ({
  noun: 'a Hono application',
  requestKey,
  isApp: (given): given is HonoApp => Array.isArray((given as Partial<HonoApp> | undefined)?.routes),
  serverOf: async (app) => (await nodeAdapter()).createAdaptorServer({ fetch: app.fetch as never }) as Server,
  handlersOf: (app) => [...app.routes.map(({ handler }) => unwrapped(handler)), Reflect.get(app, 'errorHandler')],
  followsHandler: () => true,
});

/** `app.route` wraps the handlers of an application that has an error handler of its own. */
function unwrapped(handler: unknown): unknown {
  // The key was a symbol in the first releases of Hono 4.
  const key = Reflect.ownKeys(Object(handler)).find((own) => /composed_?handler/i.test(String(own)));
  return key ? unwrapped(Reflect.get(Object(handler), key)) : handler;
}

/**
 * Loaded only now, since the rest of this entry also runs where there is no Node server. Each way of loading it is
 * directly inside a `try`, which is where a bundler accepts that a package may be missing.
 */
async function nodeAdapter(): Promise<typeof import('@hono/node-server')> {
  try {
    return await import('@hono/node-server');
  } catch (cause) {
    try {
      // Jest has no `import()` unless it is asked for.
      return module.require('@hono/node-server');
    } catch {
      throw new BarbicanError(
        'UNSUPPORTED_OPERATION',
        'serve() could not load @hono/node-server, which runs Hono on Node.\n  Run `npm install @hono/node-server`.',
        { cause },
      );
    }
  }
}
