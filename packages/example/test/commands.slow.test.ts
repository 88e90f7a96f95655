/** The built service, as a person runs it. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';

jest.setTimeout(180_000);

const cwd = join(__dirname, '..');
const node = (args, env = {}) => promisify(execFile)(process.execPath, args, { cwd, env });

const story = `Starting a newsletter service on PGlite
  started Schema → DeliveryWorker → Api, on http://127.0.0.1:PORT

Readers sign up, and a bad address is refused
  POST /subscribers {"email":"ada@example.com","name":"Ada"}
    logged: Subscribers.add ok
    201 {"email":"ada@example.com"}
  POST /subscribers {"email":"grace@example.com","name":"Grace"}
    logged: Subscribers.add ok
    201 {"email":"grace@example.com"}
  POST /subscribers {"email":"quiet@example.com"}
    logged: Subscribers.add ok
    201 {"email":"quiet@example.com"}
  POST /subscribers {"email":"nonsense"}
    400 {"error":"body/email must match format \\"email\\""}

A publish commits an edition and its emails together
  POST /editions {"subject":"First edition","body":"Hello, everyone."}
    logged: Editions.add ok, Outbox.add ok, Outbox.add ok, Outbox.add ok, Newsletter.publish ok
    201 {"edition":1,"recipients":3}
  rows in the database: editions 1, outbox 3

A publish that fails halfway is rolled back
  POST /editions {"subject":"Second edition","body":"Hello, {name}."}
    logged: Editions.add ok, Outbox.add ok, Outbox.add ok, Newsletter.publish threw
    422 {"error":"the body uses {name}, and a subscriber has none"}
  rows in the database: editions 1, outbox 3

The worker delivers what was committed, and a plugin adds the footer
  to ada@example.com: First edition: "Hello, everyone.\\n\\nSent with Barbican."
  to grace@example.com: First edition: "Hello, everyone.\\n\\nSent with Barbican."
  to quiet@example.com: First edition: "Hello, everyone.\\n\\nSent with Barbican."

Stopping
  stopped Api → DeliveryWorker
`;

async function tell(env) {
  const { stdout, stderr } = await node(['dist/story/main.js'], env);
  expect(stderr).toBe('');
  return stdout.replace(/(?<=127\.0\.0\.1:)\d+/, 'PORT');
}

it('tells the story on PGlite whatever the environment names, and exits by itself', async () => {
  const onConnection = jest.fn((socket) => socket.destroy());
  const server = createServer(onConnection).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const address = `127.0.0.1:${server.address().port}`;
  try {
    expect(await tell({ DATABASE_URL: `postgres://${address}/real`, SMTP_URL: `smtp://${address}` })).toBe(story);
    expect(onConnection).not.toHaveBeenCalled();
  } finally {
    server.close();
  }
});

it('serves until Ctrl-C, then stops in order and exits with 0', async () => {
  const child = spawn(process.execPath, ['dist/serve.js'], {
    cwd,
    env: { PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  const events = [];
  try {
    for await (const line of createInterface(child.stdout)) {
      const { component, msg, url } = JSON.parse(line);
      events.push(`${component} ${msg}`);
      if (!url) continue;
      expect(await (await fetch(`${url}/health`)).json()).toEqual({ healthy: true });
      child.kill('SIGINT');
    }
    expect(await closed).toEqual([0, null]);
  } finally {
    child.kill('SIGKILL');
  }
  expect(events).toEqual([
    'Schema started',
    'DeliveryWorker started',
    'Api started',
    'Api stopped',
    'DeliveryWorker stopped',
  ]);
});

it('refuses to serve with a setting that is wrong, and names it', async () => {
  await expect(node(['dist/serve.js'], { PORT: 'eighty' })).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/INVALID_PARAMETER.*"port"/),
  });
});

it('passes `barbican verify`, from its source', async () => {
  const { stdout } = await node(['../cli/dist/main.mjs', 'verify', 'src/app.ts', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ errors: [], warnings: [] });
});
