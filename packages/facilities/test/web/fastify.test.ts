import { connect } from 'node:http2';
import { connect as connectTcp } from 'node:net';
import { PassThrough } from 'node:stream';
import { Component, token } from '@barbican/core';
import { controller, requestScope } from '@barbican/facilities/fastify';
import createFastify from 'fastify';
import createFastify4 from 'fastify4';
import { call, gate, pause, send, until } from './client';
import { fastify, listen } from './frameworks';
import { sessionsFor } from './sessions';

let app, sessions, middle;

beforeEach(() => {
  sessions = sessionsFor(fastify);
  app = createFastify().register(requestScope(sessions.container));
  middle = gate();
});

const start = () => app.ready().then(() => listen(app.server));
const useScopeAndWait = async () => (sessions.current(), void (await middle.pass()));

/** Sends a request, and leaves once the server is waiting at the gate. */
async function sendAndLeave(path = '/', options = undefined) {
  const request = send(await start(), path, options);
  await middle.reached();
  await request.leave();
}

async function expectHeldUntilTheGateOpens() {
  await pause();
  expect(sessions.disposals()).toEqual([0]);
  middle.open();
  await sessions.expectDisposedOnce();
}

describe('after the client has left', () => {
  it.each([
    ['a route in a plugin', () => app.register(async (plugin) => plugin.get('/', useScopeAndWait))],
    ['the not-found handler', () => app.setNotFoundHandler(useScopeAndWait)],
    [
      'a not-found handler that a route calls',
      () => app.setNotFoundHandler(useScopeAndWait).get('/', (_request, reply) => reply.callNotFound()),
    ],
    ['a handler that hijacks', () => app.get('/', (_request, reply) => (reply.hijack(), useScopeAndWait()))],
  ])('the scope is kept under %s', async (_, declare) => {
    declare();
    await sendAndLeave();
    await expectHeldUntilTheGateOpens();
  });

  it.each(['onRequest', 'preValidation', 'preHandler'])('the scope is kept from %s to the handler', async (hook) => {
    const seen = [];
    app.addHook(hook, useScopeAndWait).get('/', async () => void seen.push(sessions.current().disposals));
    await sendAndLeave();
    await expectHeldUntilTheGateOpens();
    expect(seen).toEqual([0]);
  });

  it('the scope is kept through async validation', async () => {
    const seen = [];
    const validatorCompiler = () => () => useScopeAndWait().then(() => true);
    app.addHook('preHandler', async () => void seen.push(sessions.current().disposals));
    app.get('/', { schema: { querystring: { type: 'object' } }, validatorCompiler }, () => 'too late');
    await sendAndLeave();
    middle.open();
    await sessions.expectDisposedOnce();
    expect(seen).toEqual([0]);
  });

  it('the scope ends when a hook answers', async () => {
    app.addHook('preHandler', (_request, reply, _done) => void useScopeAndWait().then(() => reply.code(401).send()));
    app.get('/', () => 'unreached');
    await sendAndLeave();
    await expectHeldUntilTheGateOpens();
  });

  it('the scope ends when half of the body has arrived', async () => {
    app.addHook('onRequest', async () => void (sessions.current(), middle.pass())).post('/', () => 'unreached');
    const socket = connectTcp((await start()).address().port, '127.0.0.1');
    socket.write('POST / HTTP/1.1\r\nHost: localhost\r\nContent-Type: text/plain\r\nContent-Length: 9\r\n\r\nhalf');
    await middle.reached();
    socket.destroy();
    await sessions.expectDisposedOnce();
  });

  it('the scope ends when a hook fails', async () => {
    app.addHook('preHandler', () => useScopeAndWait().then(() => Promise.reject(new Error('forbidden'))));
    app.get('/', () => 'unreached');
    await sendAndLeave();
    await expectHeldUntilTheGateOpens();
  });

  it('the scope ends although the body will never arrive', async () => {
    app.addHook('onRequest', useScopeAndWait).post('/', () => 'unreached');
    await sendAndLeave('/', { json: {} });
    await expectHeldUntilTheGateOpens();
  });

  it('the scope ends in time although a hook never finishes', async () => {
    const timers = jest.spyOn(globalThis, 'setTimeout');
    app.addHook('preHandler', useScopeAndWait).get('/', () => 'unreached');
    await sendAndLeave();
    expect(sessions.disposals()).toEqual([0]);

    const [expire, , ...args] = timers.mock.calls.find(([, delay]) => delay === 30_000);
    expire(...args);
    await sessions.expectDisposedOnce();
  });

  it('the scope ends under a handler that waits for its reply, which Fastify never settles', async () => {
    app.get('/', async (_request, reply) => {
      void useScopeAndWait();
      return reply.send(new PassThrough());
    });
    await sendAndLeave();
    await sessions.expectDisposedOnce();
  });
});

it.each([
  ['has answered', (reply) => void reply.send('done')],
  ['has awaited its reply', (reply) => reply.send('done')],
  ['has awaited a streamed reply', (reply) => reply.send(new PassThrough().end('done'))],
])('keeps the scope under a handler that %s and works on', async (_, answer) => {
  app.get('/', async (_request, reply) => {
    await answer(reply);
    await useScopeAndWait();
  });
  expect((await call(await start(), '/')).text).toBe('done');
  await middle.reached();
  await expectHeldUntilTheGateOpens();
});

it('disposes the scope of a request that a hook answers through the raw response', async () => {
  app.addHook('onRequest', (_request, reply, _done) => reply.raw.end(`${sessions.current().disposals}`));
  expect((await call(await start(), '/')).text).toBe('0');
  await sessions.expectDisposedOnce();
});

it('lets a controller that returns nothing send later', async () => {
  const Actions = token('Actions');
  const act = (_request, reply) => void pause().then(() => reply.send(`${sessions.current().disposals}`));
  sessions.container.register(Component.for(Actions).instance({ act }));
  app.get('/', controller(Actions, 'act'));
  expect((await call(await start(), '/')).text).toBe('0');
  await sessions.expectDisposedOnce();
});

it('leaves a handler its `this`, and subscribes once to a thenable that it returns', async () => {
  const then = jest.fn((resolve) => resolve('rows'));
  app.decorate('select', () => ({ then }));
  app.get('/', function () {
    return this.select();
  });
  expect((await call(await start(), '/')).text).toBe('rows');
  expect(then).toHaveBeenCalledTimes(1);
});

it('gives a handler its scope when a hook has lost the async context', async () => {
  const queue = [];
  app.addHook('preHandler', (_request, _reply, done) => void queue.push(done));
  app.get('/', () => sessions.current().id);
  const answer = call(await start(), '/', { headers: { 'x-id': 'a' } });
  await until(() => queue.length > 0);
  queue[0]();
  expect((await answer).text).toBe('a');
});

it('lets a request fail before its scope is opened', async () => {
  app = createFastify().addHook('onRequest', () => Promise.reject(new Error('hidden')));
  app.register(requestScope(sessions.container)).get('/', () => 'unreached');
  app.setErrorHandler((_error, _request, reply) => reply.callNotFound());
  expect((await call(await start(), '/')).status).toBe(404);
});

it('reports a disposal error to Fastify’s logger, when there is one', async () => {
  const lines = [];
  sessions = sessionsFor(fastify, () => Promise.reject(new Error('cannot flush')));
  app = createFastify({ logger: { level: 'error', stream: { write: (line) => lines.push(JSON.parse(line)) } } });
  app.register(requestScope(sessions.container)).get('/', () => `${sessions.current().disposals}`);
  await call(await start(), '/');
  await sessions.expectDisposedOnce();
  expect(lines).toMatchObject([{ reqId: 'req-1', err: { code: 'DISPOSAL_FAILED' } }]);
});

it('follows HTTP/2 streams, finished or reset', async () => {
  app = createFastify({ http2: true }).register(requestScope(sessions.container));
  app.get('/quick', () => `${sessions.current().disposals}`).get('/slow', useScopeAndWait);
  const client = connect(await app.listen({ host: '127.0.0.1', port: 0 }));
  try {
    client.request({ ':path': '/quick' }).resume();
    await sessions.expectDisposedOnce();

    const slow = client.request({ ':path': '/slow' });
    await middle.reached();
    slow.destroy();
    await pause();
    expect(sessions.disposals()).toEqual([1, 0]);
    middle.open();
    await sessions.expectDisposedOnce(2);
  } finally {
    client.destroy();
    await app.close();
  }
});

it('serves two copies of Fastify in one process, even with one plugin', async () => {
  const plugin = requestScope(sessions.container);
  for (const create of [createFastify, createFastify4, createFastify]) {
    const copy = create().register(plugin);
    copy.get('/', async () => `${sessions.current().disposals}`);
    await copy.ready();
    expect((await call(await listen(copy.server), '/')).text).toBe('0');
  }
  await sessions.expectDisposedOnce(3);
});

it.each(['3.29.5', '6.0.0'])(
  'refuses Fastify %s when it is registered, and names the versions that work',
  async (value) => {
    app = Object.defineProperty(createFastify(), 'version', { value }).register(requestScope(sessions.container));
    await expect(app.ready()).rejects.toMatchObject({
      code: 'UNSUPPORTED_OPERATION',
      message: expect.stringMatching(`Fastify ${value}.\n.*>=4.0.0 <6`),
    });
  },
);
