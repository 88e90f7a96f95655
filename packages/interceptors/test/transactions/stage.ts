import { setTimeout } from 'node:timers/promises';
import { Container, token } from '@barbican/core';
import { TransactionManager, transactions } from '@barbican/interceptors/transactions';
import { useDatabase } from './databases';
import { libraries } from './libraries';

export const Db = token('Db');
export const boom = new Error('boom');

/** A promise that the test settles, to fix the order of concurrent work without timing it. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

/** What a promise rejects with. Fulfilling is a failure. */
export function failureOf(promise) {
  return promise.then(
    () => Promise.reject(new Error('Expected a rejection.')),
    (error) => error,
  );
}

export const codeOf = async (promise) => (await failureOf(promise)).code;

/** The SQLSTATE of a database error, which Drizzle wraps. */
export const stateOf = (error) => error.code ?? error.cause?.code;

/** All that an error and its causes say, however a library has wrapped the database's. */
export const textOf = (error) => (error ? `${error.code} ${error.message} ${textOf(error.cause)}` : '');

export const swallow = (promise) => promise.catch(() => {});

export async function until(condition) {
  while (!(await condition())) await setTimeout(5);
}

/** Starts a PostgreSQL server for the file's tests. `admin` sees only what has been committed. */
export const usePostgres = () => useDatabase('postgres');

/**
 * Gives each test an empty table and a way to install one library's driver on it. Afterwards it checks that every
 * connection has been given back, outside any transaction.
 */
export function useStage(name, database) {
  const library = libraries[name];
  let opened;
  let containers;
  let leftOpen;

  beforeEach(async () => {
    [opened, containers, leftOpen] = [[], [], []];
    await database.sql('DELETE FROM notes');
  });

  afterEach(async () => {
    for (const container of containers) await container.dispose();
    for (const { end } of opened) await end();
    expect(leftOpen).toEqual([]);
    if (database.openTransactions)
      await until(async () => (await database.sql(database.openTransactions)).length === 0);
  });

  function open(poolOptions, config) {
    const made = library.open(database, poolOptions, config);
    made.pool?.on?.('release', (discarded, client) => {
      if (!discarded && (client.getTransactionStatus?.() ?? 'I') !== 'I') leftOpen.push(client.processID);
    });
    opened.push(made);
    return made;
  }

  function stage({ pool: poolOptions, config, wrap = (driver) => driver, ...settings } = {}) {
    const { pool, ready, driver: own } = settings.driver ? {} : open(poolOptions, config);
    const driver = settings.driver ?? wrap(own);
    const reported = [];
    const container = new Container().install(
      transactions({ connection: Db, driver, onError: (error) => reported.push(error), ...settings }),
    );
    containers.push(container);
    const db = container.resolve(Db);
    const manager = container.resolve(TransactionManager);
    const staged = {
      container,
      driver,
      pool,
      db,
      manager,
      reported,
      run: (work, options) => manager.run(work, options),
      within: (propagation, work, options) => manager.run(work, { propagation, ...options }),
      query: (sql) => library.query(db, sql, database.name),
      write: (note, handle = db) => library.write(handle, note, database.name),
      transaction: (work) => library.transaction(db, work),
      stored: async () => (await database.sql('SELECT text FROM notes ORDER BY 1')).map((row) => row.text),
    };
    // A library that connects before it can be used makes this a promise.
    return ready ? ready(db).then(() => staged) : staged;
  }

  return Object.assign(stage, { database, library, open });
}
