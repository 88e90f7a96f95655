/** `npm start`: runs the service, calls it over HTTP, and tells what its log, its answers and its tables showed. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Component } from '@barbican/core';
import { start } from '@barbican/facilities';
import { WebServer } from '@barbican/facilities/node';
import { Logger } from '@barbican/interceptors';
import createContainer from '../app';
import { Db } from '../database/db';
import { Transcript } from './transcript';

async function tellStory(): Promise<void> {
  const transcript = new Transcript();
  // A demonstration reads no variables: DATABASE_URL may name a real database, with real mail waiting in it.
  await using container = await createContainer({ environment: 'demo', env: {} });
  container.replace(Component.for(Logger).instance(transcript.logger));

  console.log('Starting a newsletter service on PGlite');
  const host = await start(container);
  const { url } = container.resolve(WebServer);
  const db = container.resolve(Db);
  console.log(`  started ${transcript.componentsThat('started').join(' → ')}, on ${url}`);

  async function post(path: string, body: object): Promise<void> {
    const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const response = await fetch(url + path, request);
    const answer = await response.text();
    if (response.status >= 500) throw new Error(`POST ${path} failed.`, { cause: transcript.errors() });
    console.log(`  POST ${path} ${request.body}`);
    const calls = transcript.newCalls();
    if (calls.length > 0) console.log(`    logged: ${calls.join(', ')}`);
    console.log(`    ${response.status} ${answer}`);
  }

  console.log('\nReaders sign up, and a bad address is refused');
  await post('/subscribers', { email: 'ada@example.com', name: 'Ada' });
  await post('/subscribers', { email: 'grace@example.com', name: 'Grace' });
  await post('/subscribers', { email: 'quiet@example.com' });
  await post('/subscribers', { email: 'nonsense' });

  console.log('\nA publish commits an edition and its emails together');
  await post('/editions', { subject: 'First edition', body: 'Hello, everyone.' });
  console.log(`  ${await rowCounts(db)}`);

  console.log('\nA publish that fails halfway is rolled back');
  await post('/editions', { subject: 'Second edition', body: 'Hello, {name}.' });
  console.log(`  ${await rowCounts(db)}`);

  console.log('\nThe worker delivers what was committed, and a plugin adds the footer');
  await untilDelivered(db);
  for (const email of transcript.emails()) console.log(`  ${email}`);

  console.log('\nStopping');
  await host.stop();
  console.log(`  stopped ${transcript.componentsThat('stopped').join(' → ')}`);
}

async function count(db: Db, rowsOf: string): Promise<number> {
  const { rows } = await db.query<{ count: number }>(`SELECT count(*)::integer FROM ${rowsOf}`);
  return rows[0]!.count;
}

async function rowCounts(db: Db): Promise<string> {
  return `rows in the database: editions ${await count(db, 'editions')}, outbox ${await count(db, 'outbox')}`;
}

async function untilDelivered(db: Db): Promise<void> {
  const deadline = AbortSignal.timeout(30_000);
  while ((await count(db, 'outbox WHERE sent_at IS NULL')) > 0) {
    if (deadline.aborted) throw new Error('The outbox was not emptied.');
    await sleep(20);
  }
}

void tellStory();
