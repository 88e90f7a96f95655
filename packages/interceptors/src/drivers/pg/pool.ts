import { connect } from 'node:net';
import { BarbicanError } from '@barbican/core';
import type * as pg from 'pg';
import type { DriverSession, StatementRouter, TransactionDriver } from '../../transactions/driver';
import { assertNoTransactionControl, classify, modeClauses } from '../../transactions/postgres';

/** Runs statements on one checked-out client. */
export interface PoolClient {
  query(query: string | pg.QueryConfig, values?: unknown[]): Promise<pg.QueryResult>;
}

/** The driver behind pg, Kysely and Drizzle, which differ only in their handles. */
export function poolDriver<Connection>(
  caller: string,
  pool: pg.Pool,
  createConnection: (router: StatementRouter<PoolClient>) => Connection,
): TransactionDriver<Connection, PoolClient> {
  if (typeof pool?.connect !== 'function' || typeof pool.totalCount !== 'number') {
    throw new BarbicanError('INVALID_REGISTRATION', `${caller}() takes a pg Pool.\n  Call ${caller}(new pg.Pool(…)).`);
  }
  // The pool replaces an idle client that has lost its connection, but ends the process if nobody hears of it.
  if (!pool.listeners('error').includes(ignore)) pool.on('error', ignore);

  return {
    createConnection,
    classify,
    // The callback form, because a checked-out client has no error listener, and can fail before a promise would settle.
    connect: () =>
      new Promise((resolve, reject) => {
        pool.connect((error, client) => (client ? resolve(sessionOn(client, pool)) : reject(error)));
      }),
  };
}

function ignore(): void {}

function sessionOn(client: pg.PoolClient, pool: pg.Pool): DriverSession<PoolClient> {
  let inTransaction = false;
  let lost = false;
  const onError = () => (lost = true);
  client.on('error', onError);

  return {
    client: {
      query(query, values) {
        assertNoTransactionControl(typeof query === 'string' ? query : query?.text, inTransaction);
        return client.query(query, values);
      },
    },
    begin(mode) {
      inTransaction = true;
      return client.query(`BEGIN${modeClauses(mode)}`);
    },
    // PostgreSQL answers the COMMIT of an aborted transaction with ROLLBACK, and no error.
    commit: async () => !lost && (await client.query('COMMIT')).command === 'COMMIT',
    rollback: () => client.query('ROLLBACK'),
    execute: (sql) => client.query(sql),
    // With a custom stream, the client's host and port need not be the server's.
    cancel: pool.options.stream ? undefined : () => requestCancel(client),
    release(suspect) {
      client.release(suspect || lost);
      client.off('error', onError);
    },
  };
}

/**
 * Sends the protocol's CancelRequest, which pg has no supported call for. Closing the connection would not do: the
 * server finishes the statement before it notices, and holds the transaction's locks until then.
 */
function requestCancel(client: pg.PoolClient): Promise<unknown> {
  return new Promise((resolve) => {
    const { host, port, processID, secretKey } = client as pg.PoolClient & { processID: number; secretKey: number };
    const request = Buffer.alloc(16);
    [request.length, 80877102, processID, secretKey].forEach((word, index) => request.writeInt32BE(word, index * 4));
    const socket = connect(host.startsWith('/') ? { path: `${host}/.s.PGSQL.${port}` } : { host, port });
    // The server closes the socket once it has passed the request on.
    socket.on('error', ignore).on('close', resolve).resume().write(request);
    socket.setTimeout(10_000, () => socket.destroy());
  });
}
