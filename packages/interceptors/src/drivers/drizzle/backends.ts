// What Drizzle 1 lacks is read from a namespace, so that it is refused by name and does not fail to load.
import * as mysqlCore from 'drizzle-orm/mysql-core';
import { MySql2Session, MySql2Transaction } from 'drizzle-orm/mysql2/session';
import { NodePgDatabase, NodePgSession, NodePgTransaction } from 'drizzle-orm/node-postgres';
import { PgDialect } from 'drizzle-orm/pg-core';
import * as sqliteCore from 'drizzle-orm/sqlite-core';
import * as sqliteProxy from 'drizzle-orm/sqlite-proxy';
import { sql, type Casing, type Logger, type SQL } from 'drizzle-orm';
import type { StatementRouter } from '../../transactions/driver';
import type { MysqlClient } from '../mysql/source';
import { mysqlRows, mysqlStatements } from '../mysql/statements';
import { pgConnection } from '../pg/driver';
import type { PgClient } from '../pg/source';
import { unsupported } from '../sql/dialect';
import { rowStream } from '../sql/row-stream';
import { bindable, returnsRows, type SqliteClient } from '../sqlite/source';

/** What every session of one driver shares. Drizzle's generics differ by database, so the schema is left untyped. */
export interface Setup {
  readonly casing: Casing | undefined;
  readonly schema: never;
  readonly logger: Logger | undefined;
  readonly mode: 'default' | 'planetscale';
}

/** The options of `transaction()`, on any of the three databases. */
export interface TransactionConfig {
  readonly isolationLevel?: 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable';
  readonly accessMode?: 'read only' | 'read write';
  readonly deferrable?: boolean;
  readonly withConsistentSnapshot?: boolean;
}

/** Makes Drizzle's own objects for one database. */
export interface Backend<Client, Session> {
  session(router: StatementRouter<Client>): Session;
  database(session: Session): object;
  transaction(session: Session): object;
  /** The statement that applies the options which are not part of a transaction's mode. */
  configure?(config: TransactionConfig): SQL | undefined;
}

export function onPostgres({ casing, schema, logger }: Setup): Backend<PgClient, NodePgSession<never, never>> {
  const dialect = new PgDialect({ casing });
  return {
    session: (router) => new NodePgSession(pgConnection(router) as never, dialect, schema, { logger }),
    database: (session) => new NodePgDatabase(dialect, session, schema),
    transaction: (session) => new NodePgTransaction(dialect, session, schema),
    configure: ({ deferrable }) =>
      deferrable === undefined ? undefined : sql.raw(`set transaction ${deferrable ? '' : 'not '}deferrable`),
  };
}

export function onMysql({ casing, schema, logger, mode }: Setup): Backend<MysqlClient, MySql2Session<never, never>> {
  const { MySqlDatabase, MySqlDialect } = { ...mysqlCore };
  const dialect = new MySqlDialect({ casing });
  return {
    session(router) {
      // `iterator()` reaches past the promise flavour for a stream.
      const query = (text: unknown, values: unknown) => ({ stream: () => rowStream(mysqlRows(router, text, values)) });
      const client = { ...mysqlStatements(router), connection: { query } };
      return new MySql2Session(client as never, dialect, schema, { logger, mode });
    },
    database: (session) => new MySqlDatabase(dialect, session as never, schema, mode),
    transaction: (session) => new MySql2Transaction(dialect, session as never, schema, 0, mode),
    configure({ withConsistentSnapshot }) {
      if (!withConsistentSnapshot) return undefined;
      throw unsupported(
        'a managed transaction cannot begin withConsistentSnapshot.',
        "Leave it out: under 'repeatable read', the first read takes the snapshot.",
      );
    },
  };
}

/** Drizzle's own SQLite drivers are synchronous, so this is its proxy driver. */
export function onSqlite({ casing, schema, logger }: Setup): Backend<SqliteClient, object> {
  const { SQLiteRemoteSession, SQLiteProxyTransaction, SqliteRemoteDatabase } = { ...sqliteProxy };
  const { SQLiteAsyncDialect } = { ...sqliteCore };
  const dialect = new SQLiteAsyncDialect({ casing });
  return {
    session(router) {
      const sessionOf = (arrays: boolean) =>
        new SQLiteRemoteSession(callback(router, arrays), dialect, schema, batchCallback(router), { logger });
      const [mapped, raw] = [sessionOf(true), sessionOf(false)];
      // Drizzle maps rows from arrays. Where it has nothing to map them to, they are objects, as with better-sqlite3.
      const prepareMapped = mapped.prepareQuery.bind(mapped);
      mapped.prepareQuery = (...args) => (args[1] || args[4] ? prepareMapped(...args) : raw.prepareQuery(...args));
      return mapped;
    },
    database: (session) => new SqliteRemoteDatabase('async', dialect, session as never, schema),
    transaction: (session) => new SQLiteProxyTransaction('async', dialect, session as never, schema),
  };
}

function callback(router: StatementRouter<SqliteClient>, arrays: boolean): sqliteProxy.AsyncRemoteCallback {
  return (text, parameters, method) =>
    router.send(async (client) => {
      const statement = client.prepare(text);
      const bound = bindable(client, parameters);
      if (!returnsRows(statement))
        return { ...statement.run(...bound), rows: (method === 'get' ? undefined : []) as [] };
      if (arrays || method === 'values') void (statement.raw?.() ?? statement.setReturnArrays!(true));
      const rows = statement.all(...bound);
      return { rows: (method === 'get' ? rows[0] : rows) as unknown[] };
    }, text);
}

/** A batch is stored whole or not at all. */
function batchCallback(router: StatementRouter<SqliteClient>): sqliteProxy.AsyncBatchRemoteCallback {
  return (batch) =>
    router.transaction(async (tied) => {
      const results = [];
      for (const { sql, params, method } of batch) results.push(await callback(tied, true)(sql, params, method));
      return results;
    });
}
