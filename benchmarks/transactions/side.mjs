// One side of one comparison. It has a process to itself, because Barbican's async context slows every promise in one.

import { libraries } from './libraries.mjs';

const [name, side, url] = process.argv.slice(2);
const { open, update } = libraries[name];
const { own, driver } = await open(url);

async function move(db) {
  await update(db, 1, -1);
  await update(db, 2, 1);
}

async function managed() {
  const { Component, Container, token } = await import('@barbican/core');
  const { transactional, transactions } = await import('@barbican/interceptors/transactions');
  const Db = token('Db');
  const container = new Container().install(transactions({ connection: Db, driver: driver() }));
  const db = container.resolve(Db);
  class Accounts {
    move() {
      return move(db);
    }
  }
  const accounts = container.register(Component.for(Accounts).with(transactional())).resolve(Accounts);
  return () => accounts.move();
}

function plain(transaction = own()) {
  return () => transaction(move);
}

const transfer = side === 'barbican' ? await managed() : plain();

process.on('disconnect', () => process.exit());
process.on('message', async (count) => {
  const start = performance.now();
  for (let done = 0; done < count; done++) await transfer();
  process.send((performance.now() - start) / count);
});
process.send('ready');
