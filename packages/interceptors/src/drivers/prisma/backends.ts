import type { DriverSession, StatementRouter } from '../../transactions/driver';
import { sessionOnMysql, type MysqlClient } from '../mysql/source';
import { pgConnection } from '../pg/driver';
import { pgSource, type PgClient } from '../pg/source';
import type { Dialect } from '../sql/dialect';
import { mysql } from '../sql/mysql';
import { postgres } from '../sql/postgres';
import { sqlite } from '../sql/sqlite';
import { takeTurn } from '../sql/turns';
import type { Adapter, AdapterFactory, Queryable } from './adapter';
import { sqliteSession } from './sqlite-session';

type Sender<Client> = Pick<StatementRouter<Client>, 'send'>;

/** How one of Prisma's adapters is managed. */
export interface Backend<Client> {
  readonly dialect: Dialect;
  connect(adapter: Adapter, factory: AdapterFactory): Promise<DriverSession<Client>>;
  /** The adapter's own way to run a statement and to convert its rows, over `sender`. */
  queryable(adapter: Adapter, sender: Sender<Client>): Queryable;
}

/** An adapter cannot cancel a statement or discard a connection, so sessions come straight from its pool. */
const onPostgres: Backend<PgClient> = {
  dialect: postgres,
  connect: (adapter) => pgSource(adapter.underlyingDriver!() as never).connect(),
  queryable: (adapter, sender) => Object.create(adapter, { client: { value: pgConnection(sender) } }),
};

interface MariadbConnection extends Pick<MysqlClient, 'on' | 'off' | 'threadId' | 'destroy'> {
  query(request: unknown, values?: unknown): Promise<unknown>;
  execute(request: unknown, values?: unknown): Promise<unknown>;
  release(): Promise<void>;
}

interface MariadbPool {
  getConnection(): Promise<MariadbConnection>;
  idleConnections(): number;
}

const onMariadb: Backend<MariadbConnection> = {
  dialect: mysql,
  async connect(adapter, factory) {
    const pool = adapter.underlyingDriver!() as MariadbPool;
    const client = await pool.getConnection();
    return sessionOnMysql(client, {
      execute: (sql) => client.query(sql),
      async cancel() {
        // `KILL QUERY` needs a second connection, and the pool may have none to spare.
        const other = pool.idleConnections() > 0 ? adapter : await factory.connect();
        try {
          await (other.underlyingDriver!() as MariadbConnection).query(`KILL QUERY ${client.threadId}`);
        } finally {
          if (other !== adapter) await other.dispose();
        }
      },
      giveBack: (discard) => (discard ? client.destroy() : void client.release().catch(() => {})),
    });
  },
  queryable(adapter, sender) {
    const routed = (method: 'query' | 'execute') => (request: { sql: string }, values: unknown) =>
      sender.send((client) => client[method](request, values), request.sql);
    return Object.create(adapter, { client: { value: { query: routed('query'), execute: routed('execute') } } });
  },
};

/** These adapters hide their connections, so a session is one of their own transactions, and sees their own errors. */
const onSqlite: Backend<Queryable> = {
  dialect: {
    ...sqlite,
    classify(error) {
      const { name, cause } = (error ?? {}) as { name?: string; cause?: { kind?: string } };
      // This is what the adapters make of a lock that another process holds.
      return name !== 'DriverAdapterError' ? undefined : cause?.kind === 'SocketTimeout' ? 'conflict' : 'refused';
    },
  },
  connect: async (adapter) => sqliteSession(adapter, await takeTurn(adapter)),
  queryable: (_adapter, sender) => ({
    queryRaw: (query) => sender.send((client) => client.queryRaw(query), query.sql),
    executeRaw: (query) => sender.send((client) => client.executeRaw(query), query.sql),
  }),
};

/** The backend for each adapter that is supported, by its name. */
export const backends: Record<string, Backend<unknown> | undefined> = {
  '@prisma/adapter-pg': onPostgres,
  '@prisma/adapter-mariadb': onMariadb,
  '@prisma/adapter-libsql': onSqlite,
  '@prisma/adapter-better-sqlite3': onSqlite,
};
