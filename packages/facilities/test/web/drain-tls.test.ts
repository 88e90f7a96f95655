/** Draining a server under TLS. A pre-shared key spares the tests a certificate. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { connect as connectTcp } from 'node:net';
import { text } from 'node:stream/consumers';
import { connect } from 'node:tls';
import { start } from '@barbican/facilities';
import { requestScope, serve } from '@barbican/facilities/fastify';
import { WebServer } from '@barbican/facilities/node';
import createFastify from 'fastify';
import { stage } from '../startable-parts';
import { gate, pause, until } from './client';

const GET = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';
const psk = randomBytes(32);
const shared = { ciphers: 'PSK+HIGH', maxVersion: 'TLSv1.2' } as const;
const client = { ...shared, pskCallback: () => ({ psk, identity: 'test' }), checkServerIdentity: () => undefined };
let container, log, host, server, url, middle;

afterEach(() => (middle.open(), container.dispose()));

/** With no time limit, a connection that the server fails to close makes the test hang. */
async function boot(options, drainTimeoutMs = Infinity) {
  const staged = stage();
  ({ container, log } = staged);
  middle = gate();
  const app = createFastify({ ...options, https: { ...shared, allowHTTP1: true, pskCallback: () => psk } });
  app.register(requestScope(container));
  app.get('/', () => middle.pass().then(() => (log.push('handled'), 'done')));
  app.get('/events', (_request, reply) => void reply.hijack().raw.write('first'));
  host = await start(container.register(staged.service('Db')).install(serve(app, { port: 0, drainTimeoutMs })));
  ({ server, url } = container.resolve(WebServer));
  log.length = 0;
}

const address = () => ({ host: '127.0.0.1', port: server.address().port });

async function open() {
  const socket = connect({ ...client, ...address() });
  await Promise.all([once(socket, 'secureConnect'), once(server, 'secureConnection')]);
  return socket;
}

async function beginStop() {
  const stopping = host.stop();
  await until(() => !server.listening);
  return { stopping };
}

describe.each([
  ['an HTTPS server', {}],
  ['an HTTP/2 server that allows HTTP/1', { http2: true }],
])('draining %s', (_, options) => {
  it('closes the idle connections, and finishes the request in flight before the rest stops', async () => {
    await boot(options);
    expect(url).toBe(`https://127.0.0.1:${address().port}`);
    const [busy, unused] = [await open(), await open()];
    const silent = connectTcp(address());
    await once(server, 'connection');
    busy.write(GET);
    await middle.reached();

    const { stopping } = await beginStop();
    await Promise.all([unused, silent].map((socket) => once(socket.resume(), 'close')));
    await pause();
    middle.open();
    expect(await text(busy)).toMatch(/^HTTP\/1.1 200.*Connection: close.*done$/s);
    await stopping;
    expect(log).toEqual(['handled', 'stopping Db', 'stopped Db']);
  });

  it('closes a connection that is kept alive after its answer', async () => {
    await boot(options);
    const socket = await open();
    middle.open();
    socket.write(GET);
    expect(String(await once(socket, 'data'))).toMatch(/keep-alive/i);
    await Promise.all([host.stop(), once(socket, 'close')]);
  });

  it('closes an event stream at drainTimeoutMs', async () => {
    await boot(options, 20);
    const socket = await open();
    socket.write(GET.replace('/', '/events'));
    await once(socket, 'data');
    await Promise.all([host.stop(), once(socket, 'close')]);
    expect(log).toEqual(['stopping Db', 'stopped Db']);
  });
});

it('finishes an HTTP/2 stream under TLS, and closes its session', async () => {
  await boot({ http2: true });
  const session = connectHttp2(url, client);
  const answer = text(session.request({ ':path': '/' }));
  await middle.reached();
  const { stopping } = await beginStop();
  middle.open();
  await Promise.all([stopping, once(session, 'close')]);
  expect([await answer, log]).toEqual(['done', ['handled', 'stopping Db', 'stopped Db']]);
});
