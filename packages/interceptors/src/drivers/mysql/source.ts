import type { Readable } from 'node:stream';
import type { DriverSession } from '../../transactions/driver';
import type { Source } from '../sql/dialect';
import { beginStatements, mysql } from '../sql/mysql';

// mysql2 is described by its shape, so that entries which serve several databases compile without it.

/** A mysql2 pool, from `mysql2` or from `mysql2/promise`. */
export interface MysqlPool {
  getConnection(...args: never[]): unknown;
}

export type Callback = (error: unknown, rows?: unknown, fields?: unknown) => void;

/** One connection of mysql2, in its callback flavour. */
export interface MysqlClient {
  readonly threadId: number;
  readonly config: object;
  /** The command that is running. */
  readonly _command?: unknown;
  query(sql: unknown, values?: unknown, callback?: Callback): { stream(): Readable };
  execute(sql: unknown, values?: unknown, callback?: Callback): unknown;
  on(event: 'error', listener: (error: unknown) => void): unknown;
  off(event: 'error', listener: (error: unknown) => void): unknown;
  destroy(): void;
}

export type PooledClient = MysqlClient & { release(): void };

interface CallbackPool {
  getConnection(callback: (error: unknown, client?: PooledClient) => void): void;
}

function callbackPoolOf(pool: unknown): CallbackPool | undefined {
  const inner = ((pool as { pool?: unknown } | null | undefined)?.pool ?? pool ?? {}) as Record<string, unknown>;
  // A cluster has no `promise`, and nor has a pool of the older `mysql` package.
  const fits = typeof inner.getConnection === 'function' && typeof inner.promise === 'function';
  return fits ? (inner as unknown as CallbackPool) : undefined;
}

export function isMysqlPool(given: unknown): given is MysqlPool {
  return callbackPoolOf(given) !== undefined;
}

export function mysqlSource(given: MysqlPool): Source<MysqlClient> {
  const pool = callbackPoolOf(given)!;
  return {
    dialect: mysql,
    connect: () =>
      new Promise((resolve, reject) => {
        pool.getConnection((error, client) => (client ? resolve(pooledSession(client)) : reject(error)));
      }),
    cancel: killQuery,
  };
}

export function pooledSession(client: PooledClient): DriverSession<MysqlClient> {
  return mysqlSession(client, (discard) => (discard ? client.destroy() : client.release()));
}

export function mysqlSession(client: MysqlClient, giveBack: (discard: boolean) => void): DriverSession<MysqlClient> {
  return sessionOnMysql(client, { execute: (sql) => execute(client, sql), cancel: () => killQuery(client), giveBack });
}

/** The session of any client that speaks to MySQL and reports a lost connection as an `error` event. */
export function sessionOnMysql<Client extends Pick<MysqlClient, 'on' | 'off'>>(
  client: Client,
  { execute, cancel, giveBack }: Pick<DriverSession, 'execute' | 'cancel'> & { giveBack(discard: boolean): void },
): DriverSession<Client> {
  const onError = (error: unknown) => (session.lostBy ??= error);
  const session: DriverSession<Client> & { lostBy: unknown } = {
    client,
    lostBy: undefined,
    endsTransaction: (error) => mysql.classify(error) === 'conflict',
    async begin(mode) {
      for (const sql of beginStatements(mode)) await execute(sql);
    },
    commit: async () => session.lostBy === undefined && (await execute('COMMIT'), true),
    rollback: () => execute('ROLLBACK'),
    execute,
    cancel,
    release(suspect) {
      const discard = suspect || session.lostBy !== undefined;
      // A connection that is being closed may still report an error, and one that nobody listens for ends the process.
      if (!discard) client.off('error', onError);
      giveBack(discard);
    },
  };
  client.on('error', onError);
  return session;
}

function execute(client: MysqlClient, sql: string): Promise<void> {
  return new Promise((resolve, reject) => client.query(sql, undefined, (error) => (error ? reject(error) : resolve())));
}

/** `KILL QUERY` needs a second connection. It gets a new one, since the pool may have none to spare. */
export async function killQuery(client: MysqlClient): Promise<void> {
  const options = { config: Object.create(client.config) };
  const Connection = client.constructor as new (...args: unknown[]) => MysqlClient;
  const control = 'release' in client ? new Connection(null, options) : new Connection(options);
  control.on('error', () => {});
  try {
    await execute(control, `KILL QUERY ${client.threadId}`);
  } finally {
    control.destroy();
  }
}
