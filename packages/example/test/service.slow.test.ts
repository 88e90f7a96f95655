/** The whole service, over HTTP, on a real PostgreSQL server. Only the mailer and the logger are replaced. */
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Component } from '@barbican/core';
import { start } from '@barbican/facilities';
import { WebServer } from '@barbican/facilities/node';
import { Logger } from '@barbican/interceptors';
import { Pool } from 'pg';
import { pino } from 'pino';
import { startPostgres } from '../../tooling/postgres.cjs';
import createContainer from '../src/app';
import { EmailSender } from '../src/delivery/email-sender';

let postgres, admin;
const containers = [];
const rows = async (sql) => (await admin.query(sql)).rows;

beforeAll(async () => {
  postgres = await startPostgres();
  admin = new Pool({ connectionString: postgres.url });
});

afterEach(async () => {
  await Promise.all(containers.splice(0).map((container) => container.dispose()));
  await admin.query('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
});

afterAll(async () => {
  await admin.end();
  await postgres.stop();
});

async function prepare(send = async (_email) => {}) {
  const container = await createContainer({ environment: 'demo', env: { DATABASE_URL: postgres.url } });
  containers.push(container);
  container.replace(Component.for(Logger).instance(pino({ level: 'silent' })));
  container.register(Component.for(EmailSender).instance({ send }).asDefault());
  return container;
}

async function boot(container) {
  const host = await start(container);
  const { url } = container.resolve(WebServer);
  const headers = { 'content-type': 'application/json' };
  const answer = async (response) => ({ status: response.status, body: await response.json() });
  return {
    url,
    host,
    get: (path) => fetch(url + path).then(answer),
    post: (path, body) =>
      fetch(url + path, { method: 'POST', headers, body: typeof body === 'string' ? body : JSON.stringify(body) }).then(
        answer,
      ),
  };
}

const launch = (send?) => prepare(send).then(boot);

async function until(condition) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries === 3000) throw new Error(`Gave up waiting for ${condition}`);
    await sleep(10);
  }
}

const allSent = async () => (await rows('SELECT FROM outbox WHERE sent_at IS NULL')).length === 0;
const draft = { subject: 'News', body: 'Hello.' };

describe('several instances on one database', () => {
  it('migrate it once when they start at the same moment', async () => {
    const instances = await Promise.all([prepare(), prepare(), prepare(), prepare()]);
    await Promise.all(instances.map(boot));
    expect(await rows('SELECT version FROM schema_versions ORDER BY 1')).toEqual(
      [1, 2, 3, 4].map((version) => ({ version })),
    );
  });

  it('share the outbox, and never deliver the same row', async () => {
    const sent = [[], []];
    // Neither finishes its first email until the other has begun one, so they do work at the same time.
    const sender = (own) => async (email) => {
      own.push(email.to);
      await until(() => sent.every((each) => each.length > 0));
    };
    const [first] = await Promise.all(sent.map((own) => launch(sender(own))));
    const readers = Array.from({ length: 100 }, (_, index) => `reader${index}@example.com`);
    for (const email of readers) await first.post('/subscribers', { email });

    await first.post('/editions', draft);
    await until(allSent);

    expect(sent.flat().sort()).toEqual(readers.sort());
  });
});

it('applies only the migrations that a database lacks, and keeps its data', async () => {
  const old = await launch();
  await old.post('/subscribers', { email: 'ada@example.com' });
  await old.host.stop();
  await admin.query('DROP INDEX outbox_unsent; DELETE FROM schema_versions WHERE version = 4');

  await launch();

  expect(await rows("SELECT FROM pg_indexes WHERE indexname = 'outbox_unsent'")).toHaveLength(1);
  expect(await rows('SELECT email FROM subscribers')).toEqual([{ email: 'ada@example.com' }]);
});

it('stores a subscriber once, as text, with the address of the request', async () => {
  const { post } = await launch();
  const name = "Ada'); DROP TABLE subscribers; --";
  expect((await post('/subscribers', { email: 'Ada@example.com', name })).status).toBe(201);
  expect((await post('/subscribers', { email: 'ada@example.com' })).status).toBe(200);
  expect(await rows('SELECT * FROM subscribers')).toEqual([
    { email: 'ada@example.com', name, signed_up_from: '127.0.0.1' },
  ]);
});

it('answers 400 to bad requests, and stores nothing', async () => {
  const { post } = await launch();
  const requests = [
    ['/subscribers', '{"email":'],
    ['/subscribers', []],
    ['/subscribers', {}],
    ['/subscribers', { email: 'ada@example.com, grace@example.com' }],
    ['/subscribers', { email: 'ada@example.com', name: 5 }],
    ['/editions', { subject: 'News' }],
    ['/editions', { ...draft, subject: '' }],
    ['/editions', { ...draft, subject: 'Two\nlines' }],
    ['/editions', { ...draft, body: 'NUL \0' }],
  ];
  for (const [path, body] of requests) {
    expect([body, await post(path, body)]).toEqual([body, { status: 400, body: { error: expect.any(String) } }]);
  }
  expect(await rows('SELECT 1 FROM subscribers UNION SELECT 1 FROM editions')).toEqual([]);
});

it('postpones an email that fails, sends the others, and tries again when it is due', async () => {
  const send = jest.fn().mockRejectedValueOnce(new Error('mailbox full'));
  const { post } = await launch(send);
  for (const email of ['ada@example.com', 'grace@example.com']) await post('/subscribers', { email });
  await post('/editions', draft);

  await until(async () => (await rows('SELECT FROM outbox WHERE sent_at IS NOT NULL')).length === 1);
  expect(await rows('SELECT recipient, failures, due_at > now() AS later FROM outbox WHERE sent_at IS NULL')).toEqual([
    { recipient: 'ada@example.com', failures: 1, later: true },
  ]);

  await admin.query('UPDATE outbox SET due_at = now()');
  await until(allSent);
  expect(send.mock.calls.map(([email]) => email.to)).toEqual([
    'ada@example.com',
    'grace@example.com',
    'ada@example.com',
  ]);
});

it('finishes the delivery in hand before it stops', async () => {
  let finish;
  const { post, host } = await launch(() => new Promise((resolve) => (finish = resolve)));
  await post('/subscribers', { email: 'ada@example.com' });
  await post('/editions', draft);
  await until(() => finish);

  const stopping = host.stop();
  expect(await Promise.race([stopping, sleep(200, 'still stopping')])).toBe('still stopping');
  finish();
  await stopping;
  expect(await allSent()).toBe(true);
});

it('answers a request in flight before it stops, though the client keeps its connection open', async () => {
  const { url, host } = await launch();
  const agent = new Agent({ keepAlive: true });
  const headers = { 'content-type': 'application/json', expect: '100-continue' };
  const signUp = request(`${url}/subscribers`, { method: 'POST', headers, agent });
  await once(signUp, 'continue');

  const stopping = host.stop();
  await sleep(100);
  const [response] = await once(signUp.end('{"email":"ada@example.com"}'), 'response');
  expect(response.resume().statusCode).toBe(201);
  await stopping;
});

it('keeps the details of a database fault to itself, reports ill health, and recovers', async () => {
  const { get, post } = await launch();
  await post('/subscribers', { email: 'ada@example.com' });

  await admin.query('ALTER TABLE outbox RENAME TO mislaid');
  expect(await post('/editions', draft)).toEqual({ status: 500, body: { error: 'something went wrong' } });
  expect(await rows('SELECT FROM editions')).toEqual([]);
  await until(async () => (await get('/health')).status === 503);

  await admin.query('ALTER TABLE mislaid RENAME TO outbox');
  await until(async () => (await get('/health')).status === 200);
});
