import { BarbicanError } from '@barbican/core';
import * as orm from 'drizzle-orm';
import type { DrizzleConfig, SQL } from 'drizzle-orm';
import type { MySql2Database } from 'drizzle-orm/mysql2';
import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import type { SqliteRemoteDatabase } from 'drizzle-orm/sqlite-proxy';
import { oneOf, readOptions, type Rule } from '../../options';
import type { StatementRouter, TransactionDriver } from '../../transactions/driver';
import { mysqlSource, type MysqlPool } from '../mysql/source';
import { pgSource } from '../pg/source';
import { sqlDriver, unsupportedVersion, type Source } from '../sql/dialect';
import { databaseOf } from '../sql/pools';
import { sqliteSource, type SqliteDatabase } from '../sqlite/source';
import { onMysql, onPostgres, onSqlite, type Backend, type Setup, type TransactionConfig } from './backends';

type Schema = Record<string, unknown>;
// Drizzle's `cache` is left out: it would serve rows that a transaction has not committed, or has rolled back.
type Config<TSchema extends Schema> = Omit<DrizzleConfig<TSchema>, 'cache'>;

const rules: Record<string, Rule> = {
  schema: [(schema) => typeof schema === 'object' && schema !== null, 'an object of tables and relations'],
  casing: oneOf(['snake_case', 'camelCase']),
  logger: [(logger) => typeof logger === 'boolean' || 'logQuery' in Object(logger), 'a boolean or a Drizzle logger'],
};

/**
 * Makes a transaction driver for Drizzle on a mysql2 pool. Its handle is a Drizzle database made with `config`.
 *
 * @example
 * ```ts
 * const Db = token<MySql2Database<typeof schema>>('Db');
 * container.install(transactions({ connection: Db, driver: drizzleDriver(pool, { schema }) }));
 * ```
 */
export function drizzleDriver<TSchema extends Schema = Record<string, never>>(
  pool: { getConnection(...args: never[]): unknown },
  config?: Config<TSchema> & { mode?: 'default' | 'planetscale' },
): TransactionDriver<MySql2Database<TSchema>>;
/** Makes a transaction driver for Drizzle on an SQLite database. Its handle is the async one of `sqlite-proxy`. */
export function drizzleDriver<TSchema extends Schema = Record<string, never>>(
  database: { prepare(sql: string): unknown },
  config?: Config<TSchema>,
): TransactionDriver<SqliteRemoteDatabase<TSchema>>;
/** Makes a transaction driver for Drizzle on a pg `Pool`. Its handle is a Drizzle database made with `config`. */
export function drizzleDriver<TSchema extends Schema = Record<string, never>>(
  pool: { readonly totalCount: number },
  config?: Config<TSchema>,
): TransactionDriver<NodePgDatabase<TSchema>>;
export function drizzleDriver(pool: object, config: Config<Schema> = {}): TransactionDriver<unknown> {
  const database = databaseOf('drizzleDriver', pool);
  const setup = setUp(config, database === 'MySQL' ? { ...rules, mode: oneOf(['default', 'planetscale']) } : rules);
  const driverOn = <Client, Session extends object>(source: Source<Client>, backend: Backend<Client, Session>) =>
    sqlDriver('Drizzle', source, (router) => backend.database(routedSession(router, backend)));

  switch (database) {
    case 'PostgreSQL':
      return driverOn(pgSource(pool as never), onPostgres(setup));
    case 'MySQL':
      return driverOn(mysqlSource(pool as MysqlPool), onMysql(setup));
    case 'SQLite':
      return driverOn(sqliteSource('drizzleDriver', pool as SqliteDatabase), onSqlite(setup));
  }
}

function setUp(config: Config<Schema> & { mode?: Setup['mode'] }, rules: Record<string, Rule>): Setup {
  // Read from the namespace, so that a version without them is refused by name and does not fail to load.
  const { createTableRelationsHelpers, extractTablesRelationalConfig, DefaultLogger } = { ...orm };
  if ('defineRelations' in orm || !extractTablesRelationalConfig) {
    throw unsupportedVersion('drizzleDriver', 'drizzle-orm', '0.36 to 0.45');
  }
  const { schema: fullSchema, casing, logger, mode = 'default' } = readOptions(config, rules, 'drizzleDriver()');
  const relations = fullSchema && extractTablesRelationalConfig(fullSchema, createTableRelationsHelpers);
  const schema = relations && { fullSchema, schema: relations.tables, tableNamesMap: relations.tableNamesMap };
  return { casing, mode, schema: schema as never, logger: logger === true ? new DefaultLogger() : logger || undefined };
}

/** The part of a session that is the same on every database. */
interface AnySession {
  prepareQuery(...args: unknown[]): { queryWithCache?(...args: unknown[]): Promise<unknown> };
  transaction(work: (transaction: object) => Promise<unknown>, config?: TransactionConfig): Promise<unknown>;
  execute(statement: SQL): Promise<unknown>;
}

/** Drizzle's own session, on a client that sends through `router`. Every transaction of a database begins here. */
function routedSession<Client, Session extends object>(
  router: StatementRouter<Client>,
  backend: Backend<Client, Session>,
): Session {
  const session = backend.session(router) as Session & AnySession;
  const prepareQuery = session.prepareQuery.bind(session);

  // Newer versions wrap every error in their own. The database's stay wrapped, as users expect; ours keep their `code`.
  session.prepareQuery = (...args) => {
    const prepared = prepareQuery(...args);
    const wrapping = prepared.queryWithCache?.bind(prepared);
    if (wrapping) prepared.queryWithCache = (...query) => wrapping(...query).catch(throwOurs);
    return prepared;
  };

  session.transaction = async (work, config = {}) => {
    const { isolationLevel: isolation, accessMode } = config;
    const settings = backend.configure?.(config);
    const inside = async (tied: StatementRouter<Client>) => {
      const inner = routedSession(tied, backend) as Session & AnySession;
      if (settings) await inner.execute(settings);
      return work(Object.assign(backend.transaction(inner), { transaction: inner.transaction }));
    };
    return router.transaction(inside, { isolation, readOnly: accessMode && accessMode !== 'read write' });
  };
  return session;
}

function throwOurs(error: Error): never {
  throw error.cause instanceof BarbicanError ? error.cause : error;
}
