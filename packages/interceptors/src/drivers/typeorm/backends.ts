import type { DataSource } from 'typeorm';
import type { StatementRouter } from '../../transactions/driver';
import { pooledSession, type MysqlClient, type PooledClient } from '../mysql/source';
import { mysqlRows, mysqlStatements } from '../mysql/statements';
import { pgConnection } from '../pg/driver';
import { pgRows } from '../pg/rows';
import { pgSource, type PgClient } from '../pg/source';
import type { Source } from '../sql/dialect';
import { mysql } from '../sql/mysql';
import { postgres } from '../sql/postgres';
import { sqlite } from '../sql/sqlite';
import { bindable, sqliteSource, type SqliteClient, type SqliteStatement } from '../sqlite/source';
import { OnlyConnection } from './only-connection';

type Sender<Client> = Pick<StatementRouter<Client>, 'send'>;

/** How TypeORM speaks to one database. */
export interface Backend<Client> extends Source<Client> {
  readonly onlyConnection?: OnlyConnection;
  /** The members that make a query runner send through `sender`. */
  routing(sender: Sender<Client>): object;
  /** Without it, streams are left to TypeORM, which has none on that database. */
  rows?(router: StatementRouter<Client>, sql: string, parameters?: unknown[]): AsyncGenerator<unknown[]>;
}

/** What TypeORM's drivers hold, each some of it, once the data source has been initialized. */
interface Internals {
  readonly master: Parameters<typeof pgSource>[0];
  readonly databaseConnection: SqliteClient;
  obtainMasterConnection(): Promise<PooledClient>;
}

const internalsOf = (dataSource: DataSource) => dataSource.driver as unknown as Internals;

const onPostgres = (dataSource: DataSource): Backend<PgClient> => ({
  dialect: postgres,
  connect: () => pgSource(internalsOf(dataSource).master).connect(),
  routing: (sender) => ({ connect: async () => pgConnection(sender) }),
  rows: pgRows,
});

const onMysql = (dataSource: DataSource): Backend<MysqlClient> => ({
  dialect: mysql,
  connect: async () => pooledSession(await internalsOf(dataSource).obtainMasterConnection()),
  routing(sender) {
    const statements = mysqlStatements(sender);
    // TypeORM 0.3 passes a callback, and TypeORM 1 asks for the promise flavour.
    const query = (sql: unknown, values: unknown, done: (error: unknown, rows?: unknown) => void) =>
      void statements.query(sql, values).then(([rows]) => done(null, rows), done);
    return { connect: async () => ({ query, promise: () => statements }) };
  },
  rows: mysqlRows,
});

const onSqlite = (dataSource: DataSource): Backend<SqliteClient> => ({
  dialect: sqlite,
  onlyConnection: new OnlyConnection(),
  connect: () => sqliteSource('typeormDriver', internalsOf(dataSource).databaseConnection).connect(),
  routing: (sender) => ({ getStmt: (sql: string) => statementInItsTurn(sender, sql) }),
});

/** TypeORM awaits a prepared statement, and then runs it synchronously. The turn lasts from the one to the other. */
function statementInItsTurn(sender: Sender<SqliteClient>, sql: string): Promise<Partial<SqliteStatement>> {
  return new Promise((grant, refuse) => {
    const lend = (client: SqliteClient) =>
      new Promise<void>((done, fail) => {
        const statement = client.prepare(sql);
        const once =
          (method: 'all' | 'run') =>
          (...parameters: unknown[]) => {
            try {
              return statement[method](...bindable(client, parameters)) as never;
            } catch (error) {
              fail(error);
              throw error;
            } finally {
              done();
            }
          };
        grant({ reader: statement.reader, all: once('all'), run: once('run') });
      });
    sender.send(lend, sql).catch(refuse);
  });
}

/** The backend for each `type` of data source that is supported. */
export const backends: Record<string, ((dataSource: DataSource) => Backend<unknown>) | undefined> = {
  postgres: onPostgres,
  mysql: onMysql,
  mariadb: onMysql,
  'better-sqlite3': onSqlite,
};
