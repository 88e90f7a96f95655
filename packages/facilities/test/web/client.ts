/** An HTTP client that can leave at a chosen moment, and ways to wait for what the server does then. */
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const servers = [];
export const closeAfterTest = (server) => servers.push(server);

afterEach(async () => {
  jest.restoreAllMocks();
  for (const server of servers.splice(0)) {
    server.closeAllConnections();
    await once(server.close(), 'close');
  }
});

/** Sends a request. `leave()` drops the connection, and waits until the server has noticed. */
export function send(server, path, { json = undefined, headers = {} } = {}) {
  const outgoing = request({
    host: '127.0.0.1',
    port: server.address().port,
    path,
    agent: false,
    method: json ? 'POST' : 'GET',
    headers: json ? { 'content-type': 'application/json', ...headers } : headers,
  });
  outgoing.on('error', () => {});
  // The body follows the headers separately, as on a real network, so that it arrives in a later event.
  outgoing.flushHeaders();
  if (json) void sleep(5).then(() => outgoing.end(JSON.stringify(json)));
  else outgoing.end();

  const response = once(outgoing, 'response').then(([incoming]) => incoming.on('error', () => {}));
  response.catch(() => {});
  return {
    response,
    async leave() {
      outgoing.destroy();
      await untilIdle(server);
    },
  };
}

export async function call(server, path, options?) {
  const response = await send(server, path, options).response;
  return { status: response.statusCode, text: await text(response) };
}

export async function untilIdle(server) {
  await until(() => new Promise((resolve) => server.getConnections((_error, count) => resolve(count === 0))));
  await pause();
}

export async function until(condition) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries === 4000) throw new Error(`Gave up waiting for ${condition}`);
    await sleep(5);
  }
}

/** Lets whatever is already due happen, before asserting that something has not. */
export const pause = () => sleep(20);

/** A place where the server's code waits until the test opens it. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  const self = { open, waiting: 0, pass: () => (self.waiting++, opened), reached: () => until(() => self.waiting > 0) };
  return self;
}
