// Times a transaction of two updates under @Transactional, beside the same library's own transaction call.
// Usage, after `npm run build`: node benchmarks/transactions/run.mjs [pg mysql2 typeorm prisma]

import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { hasMariadb, startMariadb } from '../../packages/tooling/mariadb.cjs';
import { startPostgres } from '../../packages/tooling/postgres.cjs';
import { median } from '../harness/median.mjs';
import { libraries } from './libraries.mjs';

// V8 goes on optimising for some thousands of transactions, and its compiler then competes with the database for a core.
const [WARM_UP, ROUNDS, BATCH, TARGET] = [10_000, 100, 50, 1.15];

async function startDatabase(kind) {
  const { url, stop } = await (kind === 'mysql' ? startMariadb() : startPostgres());
  const admin = kind === 'mysql' ? mysql.createPool(url) : new pg.Pool({ connectionString: url });
  await admin.query('CREATE TABLE accounts (id integer PRIMARY KEY, balance integer NOT NULL)');
  await admin.query('INSERT INTO accounts VALUES (1, 0), (2, 0)');
  async function balances() {
    const result = await admin.query('SELECT balance FROM accounts ORDER BY id');
    return (result.rows ?? result[0]).map(({ balance }) => balance);
  }
  return { url, balances, stop: () => admin.end().then(stop) };
}

async function startSide(name, side, url) {
  const child = fork(new URL('side.mjs', import.meta.url), [name, side, url]);
  const died = once(child, 'exit').then(() => new Error(`The ${side} side of ${name} ended early.`));
  async function answer() {
    const message = await Promise.race([once(child, 'message'), died]);
    if (message instanceof Error) throw message;
    return message[0];
  }
  await answer();
  return { time: (count) => (child.send(count), answer()), stop: () => (child.disconnect(), died) };
}

/** Elapsed time, so that an extra round trip shows. The sides take turns, so that a slow spell falls on both. */
async function compare(name) {
  const database = await startDatabase(libraries[name].database);
  const sides = [await startSide(name, 'own', database.url), await startSide(name, 'barbican', database.url)];
  for (const side of sides) await side.time(WARM_UP);
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push([await sides[0].time(BATCH), await sides[1].time(BATCH)]);

  const moved = 2 * (WARM_UP + ROUNDS * BATCH);
  assert.deepEqual(await database.balances(), [-moved, moved], 'every transaction must commit');
  for (const each of [...sides, database]) await each.stop();

  const [own, barbican] = [0, 1].map((side) => Math.round(median(rounds.map((round) => round[side])) * 1000));
  const ratio = median(rounds.map(([theirs, ours]) => ours / theirs));
  return `${own} µs on its own, ${barbican} µs managed: ${ratio.toFixed(2)}×, ${ratio <= TARGET ? 'within' : 'over'} ${TARGET}×`;
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(libraries)) {
  if (!libraries[name]) throw new Error(`Choose among ${Object.keys(libraries).join(', ')}.`);
  const skipped = libraries[name].database === 'mysql' && !hasMariadb;
  console.log(`${name}: ${skipped ? 'skipped, because mariadbd is not installed' : await compare(name)}`);
}
