import type { DriverSession } from '../../transactions/driver';
import { queryOf, type Adapter, type AdapterTransaction, type Queryable } from './adapter';

/** A turn on an SQLite adapter, with one of the adapter's own transactions once it has begun. */
export function sqliteSession(adapter: Adapter, giveBack: () => void): DriverSession<Queryable> {
  let transaction: AdapterTransaction | undefined;
  let starting: Promise<unknown> | undefined;
  let readOnly = false;
  const execute = (sql: string) => (transaction ?? adapter).executeRaw(queryOf(sql));

  async function allowWrites(): Promise<void> {
    if (readOnly) await execute('PRAGMA query_only = OFF');
    readOnly = false;
  }

  async function rollback(): Promise<void> {
    const ending = transaction;
    if (!ending) return;
    // A statement may have ended the transaction already, and the adapter must be told in any case.
    await allowWrites().catch(() => {});
    if (!ending.options.usePhantomQuery) await execute('ROLLBACK').catch(() => {});
    transaction = undefined;
    await ending.rollback();
  }

  return {
    client: {
      queryRaw: (query) => (transaction ?? adapter).queryRaw(query),
      executeRaw: (query) => (transaction ?? adapter).executeRaw(query),
    },
    async begin(mode) {
      await (starting = adapter.startTransaction().then((begun) => (transaction = begun)));
      readOnly = mode.readOnly === true;
      if (readOnly) return execute('PRAGMA query_only = ON');
      // The adapters begin without the write lock. A writer that asked for it after reading could fail without waiting.
      if (isLocal(adapter)) await control(transaction!, 'ROLLBACK', 'BEGIN IMMEDIATE');
    },
    async commit() {
      await allowWrites();
      // Sent as a statement, so that a refusal is converted like any other. The adapter is then only told to tidy up.
      await control(transaction!, 'COMMIT');
      const ended = transaction!;
      transaction = undefined;
      await (ended.options.usePhantomQuery ? ended.rollback() : ended.commit());
      return true;
    },
    rollback,
    execute,
    release: () => void Promise.resolve(starting).then(rollback).then(giveBack, giveBack),
  };
}

/** What the libsql adapter and its transactions hold. */
interface OnLibsql {
  readonly client?: { readonly protocol?: string; executeMultiple?(script: string): Promise<void> };
  onError(error: unknown): never;
}

function isLocal(adapter: Adapter): boolean {
  return ((adapter as Partial<OnLibsql>).client?.protocol ?? 'file') === 'file';
}

/** In libsql, a prepared `BEGIN` or `COMMIT` that fails keeps its lock until it is garbage collected. A script does not. */
async function control(transaction: AdapterTransaction, ...statements: string[]): Promise<void> {
  const own = transaction as AdapterTransaction & OnLibsql;
  if (own.client?.executeMultiple)
    await own.client.executeMultiple(statements.join('; ')).catch((error) => own.onError(error));
  else for (const sql of statements) await transaction.executeRaw(queryOf(sql));
}
