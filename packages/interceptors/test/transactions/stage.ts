import { setTimeout } from 'node:timers/promises';
import { Container, token } from '@barbican/core';
import { TransactionManager, transactions } from '@barbican/interceptors/transactions';
import pg from 'pg';
import { startPostgres } from '../../../tooling/postgres.cjs';
import { libraries } from './libraries';

export const Db = token('Db');
export const boom = new Error('boom');
export const schema = 'CREATE TABLE notes (text text UNIQUE)';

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

export const swallow = (promise) => promise.catch(() => {});

export async function until(condition) {
  while (!(await condition())) await setTimeout(5);
}

/** Starts a server for the file's tests. `admin` sees only what has been committed. */
export function usePostgres() {
  const postgres = {};
  let server;
  beforeAll(async () => {
    server = await startPostgres();
    postgres.url = server.url;
    postgres.admin = new pg.Client(server.url);
    await postgres.admin.connect();
    await postgres.admin.query(schema);
  });
  afterAll(async () => {
    await postgres.admin.end();
    await server.stop();
  });
  return postgres;
}

/**
 * Gives each test an empty table and a way to install one library's driver on it. Afterwards it checks that every
 * connection has been given back, outside any transaction.
 */
export function useStage(name, backend) {
  const library = libraries[name];
  const pooled = name !== 'pglite';
  let pools;
  let containers;
  let leftOpen;

  beforeEach(async () => {
    pools = [];
    containers = [];
    leftOpen = [];
    await backend.admin.query('DELETE FROM notes');
  });

  afterEach(async () => {
    for (const container of containers) await container.dispose();
    // A pool ends only once all its clients are back.
    for (const pool of pools) await pool.end();
    const inTransaction = "SELECT 1 FROM pg_stat_activity WHERE state LIKE 'idle in transaction%'";
    expect(leftOpen).toEqual([]);
    await until(async () => (await backend.admin.query(inTransaction)).rows.length === 0);
    if (!pooled) expect(backend.admin.isInTransaction()).toBe(false);
  });

  function newPool(options) {
    const pool = new pg.Pool({ connectionString: backend.url, ...options });
    pool.on('release', (discarded, client) => {
      if (!discarded && client.getTransactionStatus() !== 'I') leftOpen.push(client.processID);
    });
    pools.push(pool);
    return pool;
  }

  return function stage({ pool: poolOptions, config, ...settings } = {}) {
    const pool = pooled ? newPool(poolOptions) : undefined;
    const driver = settings.driver ?? library.driver(pool ?? backend.admin, config);
    const reported = [];
    const container = new Container().install(
      transactions({ connection: Db, driver, onError: (error) => reported.push(error), ...settings }),
    );
    containers.push(container);
    const db = container.resolve(Db);
    const manager = container.resolve(TransactionManager);
    return {
      container,
      driver,
      pool,
      db,
      manager,
      reported,
      run: (work, options) => manager.run(work, options),
      within: (propagation, work, options) => manager.run(work, { propagation, ...options }),
      query: (sql) => library.query(db, sql),
      write: (note, handle = db) => library.write(handle, note),
      transaction: (work) => library.transaction(db, work),
      stored: async () => (await backend.admin.query('SELECT text FROM notes ORDER BY 1')).rows.map((row) => row.text),
    };
  };
}
