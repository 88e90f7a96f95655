import type { Pool, QueryArrayConfig, QueryArrayResult, QueryConfig, QueryResult, QueryResultRow } from 'pg';
import type { StatementRouter, TransactionDriver } from '../../transactions/driver';
import { invalid } from '../../options';
import { sqlDriver, unsupported } from '../sql/dialect';
import { isPgPool, pgSource, type PgClient } from './source';

/* eslint-disable @typescript-eslint/no-explicit-any -- the same defaults as pg's own signatures */
/** pg's `query`, in its promise forms. It runs in the caller's transaction if there is one, else on the pool. */
export interface PgConnection {
  /** Runs a statement with `rowMode: 'array'`, which gives each row as an array. */
  query<R extends any[] = any[]>(query: QueryArrayConfig, values?: readonly unknown[]): Promise<QueryArrayResult<R>>;
  /** Runs a statement, and gives each row as an object. */
  query<R extends QueryResultRow = any>(
    query: string | QueryConfig,
    values?: readonly unknown[],
  ): Promise<QueryResult<R>>;
}
/* eslint-enable @typescript-eslint/no-explicit-any */

/**
 * Makes a transaction driver for a pg `Pool`. Its handle is a {@link PgConnection}.
 *
 * @example
 * ```ts
 * const Db = token<PgConnection>('Db');
 * container.install(transactions({ connection: Db, driver: pgDriver(pool) }));
 * ```
 */
export function pgDriver(pool: Pool): TransactionDriver<PgConnection> {
  if (!isPgPool(pool)) throw invalid('pgDriver() takes a pg Pool.', 'Call pgDriver(new pg.Pool(…)).');
  return sqlDriver('pg', pgSource(pool), pgConnection);
}

export function pgConnection(router: Pick<StatementRouter<PgClient>, 'send'>): PgConnection {
  return {
    query(query: string | QueryConfig, ...rest: unknown[]) {
      const { submit, callback } = (query ?? {}) as { submit?: unknown; callback?: unknown };
      // Thrown, not rejected: whoever passes these is not looking at a promise.
      if ([submit, callback, ...rest].some((each) => typeof each === 'function')) {
        throw unsupported(
          'this connection takes no callbacks, cursors or streams.',
          'Await query(). For a cursor, send DECLARE and FETCH in a transaction.',
        );
      }
      const sql = typeof query === 'string' ? query : query?.text;
      return router.send((client) => client.query(query, rest[0] as unknown[] | undefined), sql);
    },
  };
}
