import { invalid } from '../../options';
import type { StatementRouter, TransactionDriver } from '../../transactions/driver';
import { sqlDriver } from '../sql/dialect';
import { bindable, isSqliteDatabase, sqliteSource } from './source';
import type { SqliteClient, SqliteDatabase, SqliteRunResult } from './source';

/** Runs statements on SQLite, in the caller's transaction if there is one. Parameters are bound as the module binds them. */
export interface SqliteConnection {
  /** Runs a statement, and gives the number of rows that it changed and the id of the last row inserted. */
  run(sql: string, ...parameters: unknown[]): Promise<SqliteRunResult>;
  /** Gives the first row, if there is one. */
  get<Row = Record<string, unknown>>(sql: string, ...parameters: unknown[]): Promise<Row | undefined>;
  /** Gives every row. */
  all<Row = Record<string, unknown>>(sql: string, ...parameters: unknown[]): Promise<Row[]>;
  /** Runs a script of any number of statements. */
  exec(sql: string): Promise<void>;
}

// One driver a database: a second would not know of the first one's transactions, and would wait for them from inside.
const drivers = new WeakMap<SqliteDatabase, TransactionDriver<SqliteConnection>>();

/**
 * Makes a transaction driver for a database of better-sqlite3, libsql or node:sqlite. SQLite has one connection, so
 * transactions run one at a time.
 *
 * @example
 * ```ts
 * const Db = token<SqliteConnection>('Db');
 * container.install(transactions({ connection: Db, driver: sqliteDriver(database) }));
 * ```
 */
export function sqliteDriver(database: SqliteDatabase): TransactionDriver<SqliteConnection> {
  if (!isSqliteDatabase(database)) {
    throw invalid(
      'sqliteDriver() takes a database of better-sqlite3, libsql or node:sqlite.',
      "Call sqliteDriver(new Database('app.db')).",
    );
  }
  if (!drivers.has(database)) {
    drivers.set(database, sqlDriver('SQL', sqliteSource('sqliteDriver', database), sqliteConnection));
  }
  return drivers.get(database)!;
}

function sqliteConnection(router: StatementRouter<SqliteClient>): SqliteConnection {
  const routed =
    (method: 'run' | 'get' | 'all') =>
    (sql: string, ...parameters: unknown[]) =>
      router.send(async (client) => client.prepare(sql)[method](...bindable(client, parameters)) as never, sql);
  return {
    run: routed('run'),
    get: routed('get'),
    all: routed('all'),
    exec: (sql) => router.send(async (client) => void client.exec(sql), sql),
  };
}
