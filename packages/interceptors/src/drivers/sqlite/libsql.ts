// libsql can leave a statement in progress until it is garbage collected. Such a statement keeps its lock, and no later
// write on the connection is committed. This happens after `run()` on one that gives rows, and after `SQLITE_BUSY`.
import { sqlite } from '../sql/sqlite';
import type { SqliteClient, SqliteRunResult, SqliteStatement } from './source';

/** The client itself, or for libsql a view of it whose statements always finish. */
export function finishingStatements(client: SqliteClient): SqliteClient {
  if (!('sync' in client)) return client;
  return Object.create(client, { prepare: { value: (sql: string) => finishing(client, client.prepare(sql)) } });
}

function finishing(client: SqliteClient, statement: SqliteStatement): SqliteStatement {
  const guarded =
    (call: (parameters: unknown[]) => unknown) =>
    (...parameters: unknown[]) => {
      try {
        return call(parameters);
      } catch (error) {
        if (sqlite.classify(error) === 'conflict') reset(client, statement, parameters);
        throw error;
      }
    };
  return Object.assign(Object.create(statement), {
    get: guarded((parameters) => statement.get(...parameters)),
    all: guarded((parameters) => statement.all(...parameters)),
    run: guarded((parameters) =>
      statement.reader ? countChanges(client, () => statement.all(...parameters)) : statement.run(...parameters),
    ),
  });
}

function countChanges(client: SqliteClient, run: () => unknown): SqliteRunResult {
  const counters = client.prepare('SELECT total_changes() AS total, changes() AS changes, last_insert_rowid() AS id');
  const count = () => counters.all()[0] as Record<'total' | 'changes' | 'id', number>;
  const before = count();
  run();
  const { total, changes, id } = count();
  return { changes: total === before.total ? 0 : changes, lastInsertRowid: id };
}

/** Only running a statement again resets it, so it is run where it cannot write. */
function reset(client: SqliteClient, statement: SqliteStatement, parameters: unknown[]): void {
  const [{ query_only: before }] = client.prepare('PRAGMA query_only').all() as [{ query_only: number }];
  client.exec('PRAGMA query_only = ON');
  try {
    statement.get(...parameters);
  } catch {
    // The refusal is what ends it.
  } finally {
    client.exec(`PRAGMA query_only = ${before}`);
  }
}
