/** `serve` under `run`, with real processes, signals and sockets. */
import { once } from 'node:events';
import { Agent, createServer, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { launchProgram } from './processes';

async function launch(...args) {
  const program = launchProgram('web-service.mjs', args);
  const [, url] = await program.printed(/listening on (\S+)/);
  return { ...program, url };
}

const responseTo = (url, agent = undefined) => once(get(url, { agent }), 'response').then(([response]) => response);

it.each(['express', 'fastify', 'hono'])('loses no request to SIGTERM under keep-alive load on %s', async (name) => {
  const { child, url, exited } = await launch(name);
  const answers = [];
  // Each client opens its connection long before the signal, and keeps it busy until it is told to close.
  async function client() {
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    for (let isOpen = true, count = 0; isOpen; count++) {
      // A client that a busy machine has stalled may find its connection closed. The server never saw that request.
      const response = await responseTo(`${url}/orders`, agent).catch(() => undefined);
      if (!response) return;
      answers.push(`${response.statusCode} ${await text(response)}`);
      if (count === 10 && ++warm === 16) child.kill('SIGTERM');
      isOpen = response.headers.connection !== 'close';
    }
  }
  let warm = 0;
  await Promise.all(Array.from({ length: 16 }, client));

  expect(new Set(answers)).toEqual(new Set(['200 true']));
  expect(await exited).toEqual({
    code: 0,
    stderr: '',
    lines: [`listening on ${url}`, `db stopping after ${answers.length} requests`, 'done'],
  });
  await expect(responseTo(url)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
});

it('ends an event stream, and exits with 0 though a timer is left running', async () => {
  const { child, url, exited } = await launch('fastify', 'streaming');
  const events = await responseTo(`${url}/events`);
  child.kill('SIGTERM');
  await expect(text(events)).rejects.toMatchObject({ code: 'ECONNRESET' });
  expect(await exited).toMatchObject({ code: 0, stderr: '' });
});

it('exits with 1 and the cause when its port is in use', async () => {
  const other = createServer().listen(0, '127.0.0.1');
  await once(other, 'listening');
  const { exited } = launchProgram('web-service.mjs', ['express', '', other.address().port]);
  expect(await exited.finally(() => other.close())).toEqual({
    code: 1,
    stderr: expect.stringMatching(/START_FAILED: WebServer failed to start: listen EADDRINUSE/),
    lines: ['db stopping after 0 requests'],
  });
});

it('stops in order and exits with 1 when a worker crashes', async () => {
  const { child, url, exited } = await launch('hono');
  child.stdin.write('crash');
  expect(await exited).toEqual({
    code: 1,
    stderr: expect.stringContaining('HOST_FAILED: Worker failed to run: the queue is gone'),
    lines: [`listening on ${url}`, 'db stopping after 0 requests'],
  });
});

it('names a stop that hangs, and exits with 1 at the deadline', async () => {
  const { child, exited } = await launch('hono', 'hanging-stop');
  child.kill('SIGTERM');
  expect(await exited).toMatchObject({ code: 1, stderr: expect.stringMatching(/1000 ms.*waiting for Db\./s) });
});

it('keeps the heap flat over 100,000 jobs, and over 100,000 messages on one connection', async () => {
  const { lines, stderr } = await launchProgram('many-scopes.mjs', [], ['--expose-gc']).exited;
  expect(stderr).toBe('');
  const { jobs, messages, disposed } = JSON.parse(lines[0]);
  expect(disposed).toBe(210_000);
  // A leak of one small object for each would come to several megabytes.
  expect(Math.max(jobs, messages)).toBeLessThan(1_500_000);
});
