/** Work that waits, and that someone else wakes, keeps the scope of its own request. */
import { AsyncResource } from 'node:async_hooks';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setImmediate as tick } from 'node:timers/promises';
import { Component, token } from '@barbican/core';
import { getRequestListener } from '@hono/node-server';
import createExpress from 'express';
import createFastify from 'fastify';
import { Hono } from 'hono';
import { call, gate, send, until } from './client';
import { express, fastify, frameworks, hono, listen } from './frameworks';
import { sessionsFor } from './sessions';

const as = (id, options = {}) => ({ headers: { 'x-id': id }, ...options });

describe.each(frameworks)('a streamed body in $name', (framework) => {
  const serve = (sessions, action) =>
    framework.serve({
      scopes: [framework.requestScope(sessions.container)],
      routes: { '/': framework.handler(action) },
    });

  it('has its scope at each chunk, while the client holds it back', async () => {
    const sessions = sessionsFor(framework);
    const server = await serve(sessions, async function* () {
      for (let chunk = 0; chunk < 20; chunk++) yield await tick().then(() => sessions.current().id.repeat(100_000));
    });
    const [a, b] = await Promise.all([call(server, '/', as('a')), call(server, '/', as('b'))]);
    expect([a.text === 'a'.repeat(2_000_000), b.text === 'b'.repeat(2_000_000)]).toEqual([true, true]);
    await sessions.expectDisposedOnce(2);
  });

  it('has its scope when it was queued behind another response on its connection', async () => {
    const sessions = sessionsFor(framework);
    const seen = { a: new Set(), b: new Set() };
    const server = await serve(sessions, () => {
      const own = seen[sessions.current().id];
      return (async function* () {
        for (let chunk = 0; chunk < 30; chunk++) yield (own.add(sessions.current().id), 'x'.repeat(100_000));
      })();
    });
    const socket = connect(server.address().port, '127.0.0.1');
    socket.write('GET / HTTP/1.1\r\nHost: localhost\r\nx-id: a\r\n\r\n');
    socket.write('GET / HTTP/1.1\r\nHost: localhost\r\nx-id: b\r\nConnection: close\r\n\r\n');
    expect((await text(socket)).length).toBeGreaterThan(6_000_000);
    expect(seen).toEqual({ a: new Set('a'), b: new Set('b') });
  });
});

describe.each([
  ['its own Response', true],
  ['the standard Response', false],
])('@hono/node-server with %s', (_, isOwn) => {
  const StandardResponse = Response;
  const serve = (sessions, answer, outer = (_context, next) => next()) => {
    const app = new Hono().use('*', outer, hono.requestScope(sessions.container));
    app.get('/', () => (sessions.current(), new (isOwn ? Response : StandardResponse)(answer())));
    return listen(createServer(getRequestListener(app.fetch)));
  };
  const ids = (sessions, cancel = () => {}) =>
    new ReadableStream(
      { pull: (stream) => tick().then(() => stream.enqueue(Buffer.from(sessions.current().id))), cancel },
      { highWaterMark: 0 },
    );

  it('produces and cancels a body in its scope', async () => {
    const sessions = sessionsFor(hono);
    let cancelledIn;
    const server = await serve(sessions, () => ids(sessions, () => (cancelledIn = sessions.current().id)));
    const request = send(server, '/', as('a'));
    expect(String(await once(await request.response, 'data'))).toMatch(/^a+$/);
    await request.leave();
    expect(cancelledIn).toBe('a');
    await sessions.expectDisposedOnce();
  });

  it('does so too when middleware ahead of the scope transforms the body', async () => {
    const sessions = sessionsFor(hono);
    const transform = async (context, next) => {
      await next();
      context.res = new Response(context.res.body.pipeThrough(new TransformStream()));
    };
    const request = send(await serve(sessions, () => ids(sessions), transform), '/', as('a'));
    expect(String(await once(await request.response, 'data'))).toMatch(/^a+$/);
    await request.leave();
  });

  it('still sends the length of a body that is in memory', async () => {
    const response = await send(await serve(sessionsFor(hono), () => 'four'), '/').response;
    expect(response.resume().headers['content-length']).toBe('4');
  });
});

/** The three frameworks with middleware that goes on from a callback, and access to Node's request. */
const withCallbacks = [
  {
    ...express,
    serve(scope, middleware, handler) {
      const app = createExpress().use(scope, (request, _response, next) => middleware(next, request));
      return listen(createServer(app.all('/', handler)));
    },
  },
  {
    ...fastify,
    async serve(scope, middleware, handler) {
      const app = createFastify().register(scope);
      app.addHook('onRequest', (request, _reply, done) => middleware(done, request.raw));
      app.addContentTypeParser('application/json', (_request, _body, done) => done(null));
      await app.all('/', handler).ready();
      return listen(app.server);
    },
  },
  {
    ...hono,
    serve(scope, middleware, handler) {
      const goOnFromCallback = (_context, next) => new Promise((resolve) => middleware(() => resolve(next())));
      return listen(
        createServer(getRequestListener(new Hono().use('*', scope, goOnFromCallback).all('/', handler).fetch)),
      );
    },
  },
];

describe.each(withCallbacks)('a callback API under $name', (framework) => {
  const Actions = token('Actions');

  /** As a pool does, it calls a waiting request's callback from the request that frees the connection. */
  async function answersOf(sessions, handler, wrap = (callback) => callback) {
    const waiting = [];
    const middleware = (next) =>
      waiting.push(wrap(next)) === 2 ? waiting.forEach((callback) => callback()) : undefined;
    const server = await framework.serve(framework.requestScope(sessions.container), middleware, handler);
    const first = call(server, '/', as('a'));
    await until(() => waiting.length === 1);
    return (await Promise.all([first, call(server, '/', as('b'))])).map((answer) => answer.text);
  }

  it('cannot put a controller in the scope of another request', async () => {
    const sessions = sessionsFor(framework);
    const actions = (session) => ({
      act: framework.handler(() => tick().then(() => session.id + sessions.current().id)),
    });
    sessions.container.register(Component.for(Actions).usingFactory(actions, [sessions.Session]).lifestyle('scoped'));
    expect(await answersOf(sessions, framework.controller(Actions, 'act'))).toEqual(['aa', 'bb']);
  });

  it('is cured for plain handlers by AsyncResource.bind', async () => {
    const sessions = sessionsFor(framework);
    const handler = framework.handler(() => sessions.current().id);
    expect(await answersOf(sessions, handler, (callback) => AsyncResource.bind(callback))).toEqual(['a', 'b']);
  });
});

describe.each(withCallbacks.slice(0, 2))('the events of a request in $name', (framework) => {
  it('have its scope, from the first chunk of its body to its close', async () => {
    const sessions = sessionsFor(framework);
    const [seen, closed] = [[], gate()];
    const middleware = (next, request) => {
      for (const event of ['data', 'end', 'close']) request.on(event, () => seen.push(sessions.current().id));
      request.on('end', () => next()).on('close', closed.open);
    };
    const handler = framework.handler(() => 'done');
    const server = await framework.serve(framework.requestScope(sessions.container), middleware, handler);
    await call(server, '/', as('a', { json: {} }));
    await closed.pass();
    expect(seen).toEqual(['a', 'a', 'a']);
  });
});
