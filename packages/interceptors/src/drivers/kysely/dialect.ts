import { BarbicanError } from '@barbican/core';
import { PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely';
import type { CompiledQuery, DatabaseConnection, Dialect, QueryResult } from 'kysely';
import type { PoolClient } from '../pg/pool';
import type { StatementRouter } from '../../transactions/driver';

/**
 * Kysely's PostgreSQL dialect over a router. Its "connection" holds nothing: each statement finds its own way when it is
 * executed. Beginning and ending do nothing either, since Kysely's transactions only ever run inside managed ones.
 */
export function routedDialect(router: StatementRouter<PoolClient>): Dialect {
  const nothing = async (): Promise<void> => {};
  return {
    createAdapter: () => new PostgresAdapter(),
    createIntrospector: (db) => new PostgresIntrospector(db),
    createQueryCompiler: () => new PostgresQueryCompiler(),
    createDriver: () => ({
      acquireConnection: async () => connectionOn(router),
      init: nothing,
      beginTransaction: nothing,
      commitTransaction: nothing,
      rollbackTransaction: nothing,
      releaseConnection: nothing,
      destroy: nothing,
    }),
  };
}

let cursors = 0;

function connectionOn(router: StatementRouter<PoolClient>): DatabaseConnection {
  const send = (sql: string, parameters: readonly unknown[] = []) =>
    router.send((client) => client.query(sql, [...parameters]));

  return {
    async executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
      const { command, rowCount, rows = [] } = await send(sql, parameters);
      const writes = ['INSERT', 'UPDATE', 'DELETE', 'MERGE'].includes(command);
      return { rows, numAffectedRows: writes ? BigInt(rowCount!) : undefined };
    },

    // An SQL cursor frees the connection between chunks, so the loop that reads it can run statements of its own.
    async *streamQuery<R>(
      { sql, parameters }: CompiledQuery,
      chunkSize: number,
    ): AsyncIterableIterator<QueryResult<R>> {
      if (!Number.isInteger(chunkSize) || chunkSize < 1) {
        throw new BarbicanError('INVALID_ARGUMENT', 'the chunk size of stream() must be a whole number, 1 or more.');
      }
      const cursor = `barbican_cursor_${++cursors}`;
      await send(`DECLARE ${cursor} NO SCROLL CURSOR FOR ${sql}`, parameters);
      try {
        for (let rows; (rows = (await send(`FETCH ${chunkSize} FROM ${cursor}`)).rows).length > 0;) yield { rows };
      } finally {
        // This fails only if the transaction has, and then it must not hide the reason.
        await send(`CLOSE ${cursor}`).catch(() => {});
      }
    },
  };
}
