import { Socket } from 'node:net';
import type * as pg from 'pg';
import type { DriverSession } from '../../transactions/driver';
import type { Source } from '../sql/dialect';
import { modeClauses, postgres } from '../sql/postgres';

export type PgClient = pg.PoolClient;

/** The settings that a client was made with. A cloud connector gives its own socket in `stream`. */
export interface PgSettings {
  readonly stream?: unknown;
}

export function isPgPool(given: unknown): given is pg.Pool {
  const pool = given as Partial<pg.Pool> | null | undefined;
  return typeof pool?.connect === 'function' && typeof pool.totalCount === 'number';
}

export function pgSource(pool: pg.Pool): Source<PgClient> {
  // The pool replaces an idle client that has lost its connection, but ends the process if nobody listens for it.
  if (!pool.listeners('error').includes(ignore)) pool.on('error', ignore);
  return {
    dialect: postgres,
    // The callback form, because a checked-out client has no error listener, and can fail before a promise would settle.
    connect: () =>
      new Promise((resolve, reject) => {
        pool.connect((error, client) =>
          client ? resolve(pgSession(client, pool.options, (discard) => client.release(discard))) : reject(error),
        );
      }),
    cancel: (client) => requestCancel(client, pool.options),
  };
}

function ignore(): void {}

export function pgSession(
  client: PgClient,
  settings: PgSettings,
  giveBack: (discard: boolean) => void,
): DriverSession<PgClient> {
  // The first error holds the server's reason. The one that follows says only that the socket closed.
  const onError = (error: unknown) => (session.lostBy ??= error);
  const session: DriverSession<PgClient> & { lostBy: unknown } = {
    client,
    lostBy: undefined,
    begin: (mode) => client.query(`BEGIN${modeClauses(mode)}`),
    // PostgreSQL answers the COMMIT of an aborted transaction with ROLLBACK, and no error.
    commit: async () => session.lostBy === undefined && (await client.query('COMMIT')).command === 'COMMIT',
    rollback: () => client.query('ROLLBACK'),
    execute: (sql) => client.query(sql),
    cancel: () => requestCancel(client, settings),
    release(suspect) {
      giveBack(suspect || session.lostBy !== undefined);
      client.off('error', onError);
    },
  };
  client.on('error', onError);
  return session;
}

/**
 * Sends the protocol's CancelRequest, which pg has no supported call for. Closing the connection would not do: the
 * server finishes the statement before it notices, and holds the transaction's locks until then.
 */
export function requestCancel(client: PgClient, settings: PgSettings): Promise<unknown> {
  return new Promise((resolve) => {
    const { host, port, processID, secretKey } = client as PgClient & { processID: number; secretKey: number };
    const request = Buffer.alloc(16);
    [request.length, 80877102, processID, secretKey].forEach((word, index) => request.writeInt32BE(word, index * 4));

    // With a custom stream, the client's host and port need not be the server's, so the request takes the same way.
    const { stream = () => new Socket() } = settings;
    if (typeof stream !== 'function') return resolve(undefined);
    const socket: Socket = stream(settings);
    const timer = setTimeout(() => socket.destroy(), 10_000);
    // The server closes the socket once it has passed the request on.
    socket.on('error', ignore).on('close', () => resolve(clearTimeout(timer)));
    socket.once('connect', () => socket.resume().write(request));
    if (host.startsWith('/')) socket.connect(`${host}/.s.PGSQL.${port}`);
    else socket.connect(port, host);
  });
}
