import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { Component, token } from '@barbican/core';
import { start } from '@barbican/facilities';
import { WebServer } from '@barbican/facilities/node';
import createFastify from 'fastify';
import { WebSocket, WebSocketServer } from 'ws';
import { stage } from '../startable-parts';
import { applications } from './applications';
import { call, gate, pause, send, until } from './client';

const [, fastify] = applications;
const Page = token('Page');
const GET = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';
let container, service, log, host, server, middle;

beforeEach(() => {
  ({ container, service, log } = stage());
  middle = gate();
});
afterEach(() => (middle.open(), container.dispose()));

async function boot(installer) {
  host = await start(container.register(service('Db')).install(installer));
  ({ server } = container.resolve(WebServer));
  log.length = 0;
}

/** Begins the stop, and resolves once the server no longer accepts connections. */
async function beginStop() {
  const stopping = host.stop();
  await until(() => !server.listening);
  return { stopping };
}

const open = () => connect(server.address().port, '127.0.0.1');

describe.each(applications)('draining $name', (framework) => {
  const { create, controller, handler, requestScope, serve } = framework;

  /** Serves `action` at / as a scoped controller with a slow disposer, and at /plain as a plain handler. */
  function serveAction(action, options = {}) {
    const page = () => ({ show: handler(action), dispose: () => pause().then(() => log.push('disposed Page')) });
    container.register(Component.for(Page).usingFactory(page).lifestyle('scoped'));
    const routes = { '/': controller(Page, 'show'), '/plain': handler(action) };
    return boot(serve(create([requestScope(container)], routes), { port: 0, ...options }));
  }

  const slowly = () => middle.pass().then(() => (log.push('handled'), 'done'));

  it('finishes a request in flight, tells its client to close, and only then stops the rest', async () => {
    await serveAction(slowly);
    const answer = text(
      open().on('connect', function () {
        this.write(GET);
      }),
    );
    await middle.reached();
    const { stopping } = await beginStop();
    middle.open();
    expect(await answer).toMatch(/^HTTP\/1.1 200.*Connection: close.*done$/s);
    await stopping;
    expect(log).toEqual(['handled', 'disposed Page', 'stopping Db', 'stopped Db']);
  });

  it.each(['/', '/plain'])('waits for the handler at %s though its client has left', async (path) => {
    await serveAction(slowly);
    const request = send(server, path);
    await middle.reached();
    await request.leave();
    const { stopping } = await beginStop();
    await pause();
    middle.open();
    await stopping;
    expect([log[0], log.at(-1)]).toEqual(['handled', 'stopped Db']);
  });

  it('closes an event stream at drainTimeoutMs, and disposes its scope before the rest stops', async () => {
    const events = async function* () {
      yield 'first';
      await middle.pass();
    };
    await serveAction(events, { drainTimeoutMs: 20 });
    const response = await send(server, '/').response;
    await Promise.all([host.stop(), new Promise((resolve) => response.resume().on('close', resolve))]);
    expect([response.complete, log]).toEqual([false, ['disposed Page', 'stopping Db', 'stopped Db']]);
  });

  it('leaves a WebSocket open until drainTimeoutMs', async () => {
    const timers = jest.spyOn(globalThis, 'setTimeout');
    await serveAction(slowly, { drainTimeoutMs: 20_000 });
    new WebSocketServer({ server }).on('connection', (socket) => socket.on('message', (data) => socket.send(data)));
    const [client, idle] = [new WebSocket(container.resolve(WebServer).url.replace('http', 'ws')), open().resume()];
    await Promise.all([once(client, 'open'), connections(2)]);

    const { stopping } = await beginStop();
    await once(idle, 'close');
    client.send('still here');
    expect(String((await once(client, 'message'))[0])).toBe('still here');
    timers.mock.calls.find(([, delay]) => delay === 20_000)[0]();
    await Promise.all([stopping, once(client, 'close')]);
  });
});

function connections(count) {
  return until(() => new Promise((resolve) => server.getConnections((_error, found) => resolve(found === count))));
}

describe('draining', () => {
  const [{ create, serve, requestScope, controller }] = applications;
  const serveHandler = (handler, options = {}) => boot(serve(create([], { '/': handler }), { port: 0, ...options }));

  it('answers a request that was on its way over an idle connection', async () => {
    await serveHandler((_request, response) => response.send('done'));
    const socket = open();
    socket.write(GET);
    await once(socket, 'data');
    server.once('closing', () => socket.write(GET));
    const { close } = server;
    server.close = (callback) => (close.call(server, callback), server.emit('closing'));
    const [answer] = await Promise.all([text(socket), host.stop()]);
    expect(answer).toMatch(/Connection: close.*done$/s);
  });

  it.each([0, 1])('waits for the rest of a request that has begun to arrive, after %i others', async (others) => {
    await serveHandler((_request, response) => response.send('done'));
    const [socket, idle] = [open(), open().resume()];
    if (others) await (socket.write(GET), once(socket, 'data'));
    socket.write(GET.slice(0, 20));
    await connections(2).then(pause);
    const { stopping } = await beginStop();
    await once(idle, 'close').then(pause);
    socket.write(GET.slice(20));
    expect(await text(socket)).toMatch(/done$/);
    await stopping;
  });

  const answerLater = (_request, response) => void middle.pass().then(() => (log.push('handled'), response.send('x')));
  it.each([
    [
      'follows an Express controller that is middleware',
      () => {
        const check = (_request, _response, next) => middle.pass().then(() => void setTimeout(next, 20));
        container.register(Component.for(Page).instance({ check }));
        return serve(create([requestScope(container), controller(Page, 'check')], { '/': answerLater }), { port: 0 });
      },
    ],
    [
      'answers from a callback in Fastify',
      () => fastify.serve(fastify.create([fastify.requestScope(container)], { '/': answerLater }), { port: 0 }),
    ],
    [
      'is outside the plugin that has requestScope',
      () => {
        const scoped = async (plugin) => void plugin.register(fastify.requestScope(container));
        return fastify.serve(fastify.create([scoped], { '/': answerLater }), { port: 0 });
      },
    ],
  ])('waits for a handler whose client has left, and that %s', async (_, installer) => {
    await boot(installer());
    const request = send(server, '/');
    await middle.reached();
    await request.leave();
    const { stopping } = await beginStop();
    await pause();
    middle.open();
    await stopping;
    expect(log).toEqual(['handled', 'stopping Db', 'stopped Db']);
  });

  it('answers each pipelined request that it has taken', async () => {
    await serveHandler((_request, response) => middle.pass().then(() => response.send('done')));
    const socket = open();
    socket.write(GET.repeat(2));
    await until(() => middle.waiting === 2);
    const { stopping } = await beginStop();
    socket.write(GET);
    await until(() => middle.waiting === 3);
    middle.open();
    expect((await text(socket)).match(/done/g)).toHaveLength(3);
    await stopping;
  });

  it('takes no pipelined request once it has told the client to close', async () => {
    const handler = jest.fn((_request, response) => middle.pass().then(() => response.flushHeaders()));
    await serveHandler(handler);
    const socket = open();
    socket.write(GET);
    await middle.reached();
    const { stopping } = await beginStop();
    middle.open();
    await once(socket, 'data');
    socket.write(GET);
    const [[request, response]] = handler.mock.calls;
    await until(() => request.socket.bytesRead === GET.length * 2);
    response.end();
    await stopping;
    expect(handler).toHaveBeenCalledTimes(1);
  });

  it('sends all of a large response to a slow client, and then closes the connection', async () => {
    await serveHandler((_request, response) => void (response.end('x'.repeat(20_000_000)), middle.pass()));
    const socket = open();
    socket.write(GET);
    await middle.reached();
    const { stopping } = await beginStop();
    expect((await text(socket)).length).toBeGreaterThan(20_000_000);
    await stopping;
  });

  it('gives up on a handler that hangs, and says so', async () => {
    const warned = jest.spyOn(console, 'warn').mockImplementation(() => {});
    container.register(Component.for(Page).instance({ show: middle.pass }));
    await boot(
      serve(create([requestScope(container)], { '/': controller(Page, 'show') }), { port: 0, drainTimeoutMs: 0 }),
    );
    const answer = call(server, '/').catch(({ code }) => code);
    await middle.reached();
    await host.stop();
    expect([await answer, log.at(-1)]).toEqual(['ECONNRESET', 'stopped Db']);
    expect(warned.mock.calls).toEqual([[expect.stringContaining('1 request(s) unfinished')]]);
  });

  it('finishes an HTTP/2 stream, and then runs Fastify’s onClose hooks', async () => {
    const app = createFastify({ http2: true }).register(fastify.requestScope(container));
    app.addHook('onClose', async () => void log.push('closed')).get('/', () => middle.pass().then(() => 'done'));
    await boot(fastify.serve(app, { port: 0, host: 'localhost' }));
    const session = connectHttp2(container.resolve(WebServer).url);
    const answer = text(session.request({ ':path': '/' }));
    await middle.reached();
    const { stopping } = await beginStop();
    middle.open();
    expect(await answer).toBe('done');
    await stopping;
    expect(log).toEqual(['closed', 'stopping Db', 'stopped Db']);
  });
});
