import { once } from 'node:events';
import { createServer } from 'node:http';
import { Component, token } from '@barbican/core';
import { start } from '@barbican/facilities';
import { controller, requestScope, serve } from '@barbican/facilities/fastify';
import { WebServer } from '@barbican/facilities/node';
import websockets from '@fastify/websocket';
import createFastify from 'fastify';
import { Hono } from 'hono';
import { WebSocket, WebSocketServer } from 'ws';
import { call, gate, pause } from './client';
import { fastify, hono, listen } from './frameworks';
import { sessionsFor } from './sessions';
import { kinds } from './slots';

let app, sessions;

beforeEach(() => {
  sessions = sessionsFor(fastify);
  app = createFastify().register(requestScope(sessions.container));
});

async function declare(path, handler) {
  await app.register(websockets);
  await app.get(path, { websocket: true }, handler).ready();
}

async function connect(path = '/') {
  const { port } = (await listen(app.server)).address();
  const socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, { headers: { 'x-id': 'a' } });
  return once(socket, 'open').then(() => socket);
}

// The plugin has a major version for each one of Fastify, and none that passes on a plain socket for the oldest.
const fitsFastify = websockets[Symbol.for('plugin-meta')].fastify[0] === createFastify().version[0];

it('leaves ordinary requests alone', async () => {
  if (fitsFastify) app.register(websockets);
  await app.get('/', () => `${sessions.current().disposals}`).ready();
  expect((await call(await listen(app.server), '/')).text).toBe('0');
  await sessions.expectDisposedOnce();
});

it('keeps the scope of a Hono request that is upgraded on Node, and makes it current for the socket', async () => {
  sessions = sessionsFor(hono);
  const closedIn = [];
  const act = (context) => {
    const { incoming } = context.env;
    new WebSocketServer({ noServer: true }).handleUpgrade(incoming, incoming.socket, Buffer.alloc(0), (socket) => {
      socket.on('message', (message) => socket.send(`${sessions.current().id} ${message}`));
      socket.on('close', () => closedIn.push(sessions.current().id));
    });
    return new Response();
  };
  const routes = new Hono().use('*', hono.requestScope(sessions.container));
  routes.get('/', hono.controller(kinds['a class'](sessions.container, act), 'act'));
  // This is how @hono/node-ws passes an upgrade on.
  const onUpgrade = (incoming) => routes.request('/', { headers: incoming.headers }, { incoming });
  app = { server: createServer().on('upgrade', onUpgrade) };

  const client = await connect();
  await pause();
  client.send('hello');
  expect(String((await once(client, 'message'))[0])).toBe('a hello');
  client.terminate();
  await sessions.expectDisposedOnce();
  expect(closedIn).toEqual(['a']);
});

if (fitsFastify) {
  it('serve() waits for a controller that works on after its socket has closed', async () => {
    const [last, log] = [gate(), []];
    const act = (socket) =>
      once(socket, 'close')
        .then(last.pass)
        .then(() => log.push('finished'));
    const join = controller(kinds['a class'](sessions.container, act), 'act');
    app.register(websockets).register(async (plugin) => plugin.get('/', { websocket: true }, join));
    const host = await start(sessions.container.install(serve(app, { port: 0 })));
    const client = new WebSocket(sessions.container.resolve(WebServer).url);
    await once(client, 'open');
    client.close();
    await last.reached();
    const stopping = host.stop().then(() => log.push('stopped'));
    await pause();
    last.open();
    await stopping;
    expect(log).toEqual(['finished', 'stopped']);
  });

  describe.each([
    ['a real socket', connect],
    ['injectWS', () => app.injectWS('/', { headers: { 'x-id': 'a' } })],
  ])('over %s', (_, open) => {
    it.each(['a class', 'an async factory'])('a controller from %s has its scope until the close', async (kind) => {
      const closedIn = [];
      const act = (socket) => {
        socket.on('message', (message) => socket.send(`${sessions.current().id} ${message}`));
        socket.on('close', () => closedIn.push(sessions.current().id));
      };
      await declare('/', controller(kinds[kind](sessions.container, act), 'act'));
      const client = await open();
      client.send('hello');
      expect(String((await once(client, 'message'))[0])).toBe('a hello');
      await pause();
      expect(sessions.disposals()).toEqual([0]);

      client.terminate();
      await sessions.expectDisposedOnce();
      expect(closedIn).toEqual(['a']);
    });
  });

  it('serve() checks the controllers that the plugin wraps', async () => {
    app.register(websockets).register(async (plugin) => {
      plugin.get('/chat', { websocket: true }, controller(token('Chat'), 'join'));
      plugin.get('/', { preHandler: controller(token('Guard'), 'check') }, controller(token('Page'), 'show'));
    });
    const { cause } = await start(sessions.container.install(serve(app, { port: 0 }))).catch((error) => error);
    expect(cause.errors.map(({ path }) => path.at(-1)).sort()).toEqual(['Chat', 'Guard', 'Page']);
  });

  it('does not call a controller whose socket closed while it was being built', async () => {
    const [Chat, building, join] = [token('Chat'), gate(), jest.fn()];
    const create = () => (sessions.current(), building.pass().then(() => ({ join })));
    sessions.container.register(Component.for(Chat).usingAsyncFactory(create).lifestyle('scoped'));
    await declare('/', controller(Chat, 'join'));
    await connect();
    const [socket] = app.websocketServer.clients;
    await (socket.terminate(), once(socket, 'close'));
    building.open();
    await sessions.expectDisposedOnce();
    expect(join).not.toHaveBeenCalled();
  });

  it('closes the socket when its controller cannot be built', async () => {
    const Chat = token('Chat');
    const fail = () => (sessions.current(), pause().then(() => Promise.reject(new Error('no room'))));
    sessions.container.register(Component.for(Chat).usingAsyncFactory(fail).lifestyle('scoped'));
    await declare('/', controller(Chat, 'join'));
    await once(await connect(), 'close');
    await sessions.expectDisposedOnce();
  });

  it('closes the socket when the name of its controller is unknown', async () => {
    await declare('/:room', controller(token('Chat'), 'join', { nameParam: 'room' }));
    expect((await once(await connect('/attic'), 'close'))[0]).toBe(1008);
  });
}
