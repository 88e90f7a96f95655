/** Express, Fastify and Hono behind one face, so that one suite can run against the three real servers. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import * as forExpress from '@barbican/facilities/express';
import * as forFastify from '@barbican/facilities/fastify';
import * as forHono from '@barbican/facilities/hono';
import { getRequestListener } from '@hono/node-server';
import createExpress from 'express';
import createFastify from 'fastify';
import { Hono } from 'hono';
import { closeAfterTest } from './client';

// `handler(action)` makes a route handler. An action gets the parsed JSON body, and gives text or an async iterable.
// `serve({ scopes, routes, before })` installs the scopes, then the `before` middleware, then the routes.
// An error reaches the client as a 500 with its message.

const isText = (result) => typeof result === 'string';

export async function listen(server) {
  await once(server.listen({ host: '127.0.0.1', port: 0, backlog: 2048 }), 'listening');
  closeAfterTest(server);
  return server;
}

export const express = {
  name: 'Express',
  ...forExpress,
  header: (request, name) => request.get(name),
  handler: (action) =>
    async function plain(request, response) {
      const result = await action(request.body);
      if (isText(result)) response.send(result);
      else Readable.from(result).pipe(response);
    },
  serve({ scopes, routes, before }) {
    const app = createExpress();
    for (const scope of scopes) app.use(scope);
    app.use(createExpress.json());
    if (before) app.use((_request, _response, next) => before().then(() => next(), next));
    for (const [path, handler] of Object.entries(routes)) {
      // Express 4 leaves a plain handler to pass on its own rejection.
      const guarded = (request, response, next) => handler(request, response).catch(next);
      app.all(path, handler.name === 'plain' ? guarded : handler);
    }
    app.use((error, _request, response, _next) => response.status(500).send(error.message));
    return listen(createServer(app));
  },
};

export const fastify = {
  name: 'Fastify',
  ...forFastify,
  header: (request, name) => request.headers[name],
  handler: (action) => async (request) => {
    const result = await action(request.body);
    return isText(result) ? result : Readable.from(result);
  },
  async serve({ scopes, routes, before }) {
    const app = createFastify();
    for (const scope of scopes) app.register(scope);
    if (before) app.addHook('preHandler', () => before());
    for (const [path, handler] of Object.entries(routes)) app.all(path, handler);
    app.setErrorHandler((error: Error, _request, reply) => reply.code(500).send(error.message));
    await app.ready();
    return listen(app.server);
  },
};

async function* encoded(texts) {
  for await (const text of texts) yield new TextEncoder().encode(text);
}

const honoWith = (name, fetchOf) => ({
  name,
  ...forHono,
  header: (request, name) => request.header(name),
  handler: (action) => async (context) => {
    const result = await action(context.req.method === 'POST' ? await context.req.json() : undefined);
    return context.body(isText(result) ? result : ReadableStream.from(encoded(result)));
  },
  serve({ scopes, routes, before }) {
    const app = new Hono();
    for (const scope of scopes) app.use(scope);
    if (before) app.use((_context, next) => before().then(next));
    for (const [path, handler] of Object.entries(routes)) app.all(path, handler);
    app.onError((error, context) => context.text(error.message, 500));
    return listen(createServer(getRequestListener(fetchOf(app))));
  },
});

export const hono = honoWith('Hono', (app) => app.fetch);

/** As on Bun and Deno, the application sees a standard Request and nothing of Node's. */
export const honoOnFetch = honoWith('Hono without Node’s bindings', (app) => (request) => app.fetch(request));

export const frameworks = [express, fastify, hono, honoOnFetch];
