import type { DriverSession, StatementRouter } from '../../transactions/driver';
import { killQuery, mysqlSession, type MysqlClient } from '../mysql/source';
import { mysqlRows } from '../mysql/statements';
import { pgRows } from '../pg/rows';
import { pgSession, requestCancel, type PgClient, type PgSettings } from '../pg/source';
import type { Source } from '../sql/dialect';
import { mysql } from '../sql/mysql';
import { postgres } from '../sql/postgres';
import { sqlite } from '../sql/sqlite';
import { sqliteSession, type SqliteClient } from '../sqlite/source';
import { refuseLossyRebuild } from './table-rebuild';

/** A statement, as Knex passes it around. Those that a transaction sends for itself have no `method`. */
export interface KnexQuery {
  readonly sql: string;
  readonly bindings?: unknown[];
  readonly method?: string;
  readonly options?: object;
  readonly cancelOnTimeout?: boolean;
}

/** Knex's own pool, as its client had it before it was changed. */
export interface KnexPool {
  readonly settings: PgSettings;
  acquire(): Promise<object>;
  release(connection: object): unknown;
}

export interface KnexSource<Client> extends Source<Client> {
  /** Throws for a statement that is not safe to run on `client` as things stand. */
  check?(client: Client, sql: string): void;
  /** Without it, Knex's own way to stream is used, which reads all the rows at once. */
  rows?(router: StatementRouter<Client>, query: KnexQuery, batchSize: number | undefined): AsyncGenerator<unknown[]>;
}

/** The source for each client of Knex that is supported, by its `driverName`. */
export const sources: Record<string, ((pool: KnexPool) => KnexSource<unknown>) | undefined> = {
  pg: (pool): KnexSource<PgClient> => ({
    dialect: postgres,
    connect: sessions(pool, (client: PgClient & { end(): Promise<void> }, giveBack) =>
      pgSession(client, pool.settings, (discard) => (discard && void client.end(), giveBack(discard))),
    ),
    cancel: (client) => requestCancel(client, pool.settings),
    rows: (router, { sql, bindings }, batchSize) => pgRows(router, sql, bindings, batchSize),
  }),
  mysql2: (pool): KnexSource<MysqlClient> => ({
    dialect: mysql,
    connect: sessions(pool, (client: MysqlClient, giveBack) =>
      mysqlSession(client, (discard) => (discard && client.destroy(), giveBack(discard))),
    ),
    cancel: killQuery,
    rows: (router, { sql, bindings, options }) => mysqlRows(router, { sql, ...options }, bindings),
  }),
  'better-sqlite3': (pool): KnexSource<SqliteClient> => ({
    dialect: sqlite,
    connect: sessions(pool, (client: SqliteClient, giveBack) => sqliteSession(client, () => giveBack(false))),
    check: refuseLossyRebuild,
  }),
};

/** Knex closes a marked connection only when it is next asked for one, so a session closes it first, to free its locks. */
function sessions<Native extends object, Client>(
  pool: KnexPool,
  open: (client: Native, giveBack: (discard: boolean) => void) => DriverSession<Client>,
): Source<Client>['connect'] {
  return async () => {
    const client = (await pool.acquire()) as Native;
    return open(client, (discard) => {
      if (discard) Object.assign(client, { __knex__disposed: 'Barbican closed it after a failure' });
      pool.release(client);
    });
  };
}
