import { MysqlDialect, PostgresDialect, SqliteAdapter, SqliteDialect } from 'kysely';
import type { CompiledQuery, Dialect, QueryResult } from 'kysely';
import type { StatementRouter } from '../../transactions/driver';
import type { MysqlClient } from '../mysql/source';
import { mysqlRows, runOn } from '../mysql/statements';
import { pgRows } from '../pg/rows';
import type { PgClient } from '../pg/source';
import { bindable, returnsRows, type SqliteClient } from '../sqlite/source';

/** How Kysely speaks to one database. */
export interface Backend<Client> {
  /** Kysely's own dialect, for all but its driver. */
  dialect(): Dialect;
  execute(client: Client, query: CompiledQuery): Promise<QueryResult<unknown>>;
  /** Without it, the rows of a stream are all read at once. */
  stream?(router: StatementRouter<Client>, query: CompiledQuery, chunkSize: number): AsyncIterable<unknown[]>;
}

export const onPostgres: Backend<PgClient> = {
  dialect: () => new PostgresDialect({} as never),
  async execute(client, { sql, parameters }) {
    const { command, rowCount, rows = [] } = await client.query(sql, [...parameters]);
    const writes = ['INSERT', 'UPDATE', 'DELETE', 'MERGE'].includes(command);
    return { rows, numAffectedRows: writes ? BigInt(rowCount!) : undefined };
  },
  stream: (router, { sql, parameters }, chunkSize) => pgRows(router, sql, parameters, chunkSize),
};

export const onMysql: Backend<MysqlClient> = {
  dialect: () => new MysqlDialect({} as never),
  async execute(client, { sql, parameters }) {
    const [result] = await runOn(client, 'query', sql, [...parameters]);
    if (Array.isArray(result)) return { rows: result };
    const { insertId, affectedRows, changedRows = 0 } = result as Record<string, number | string>;
    return {
      rows: [],
      insertId: BigInt(insertId!) || undefined,
      numAffectedRows: BigInt(affectedRows!),
      numChangedRows: BigInt(changedRows),
    };
  },
  stream: (router, { sql, parameters }) => mysqlRows(router, sql, [...parameters]),
};

export const onSqlite: Backend<SqliteClient> = {
  dialect() {
    // Kysely would otherwise hand out one connection at a time, and a transaction's callback could not use the handle.
    const createAdapter = () =>
      Object.defineProperty(new SqliteAdapter(), 'supportsMultipleConnections', { value: true });
    return Object.assign(new SqliteDialect({} as never), { createAdapter });
  },
  async execute(client, { sql, parameters }) {
    const statement = client.prepare(sql);
    if (returnsRows(statement)) return { rows: statement.all(...bindable(client, parameters)) };
    const { changes, lastInsertRowid } = statement.run(...bindable(client, parameters));
    return { rows: [], insertId: BigInt(lastInsertRowid), numAffectedRows: BigInt(changes) };
  },
};
