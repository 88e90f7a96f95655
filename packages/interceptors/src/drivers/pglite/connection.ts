import { BarbicanError } from '@barbican/core';
import type { Transaction } from '@electric-sql/pglite';
import type { StatementRouter } from '../../transactions/driver';

/** The three ways to run a statement on PGlite. */
export type Statements = Pick<Transaction, 'query' | 'sql' | 'exec'>;

/** PGlite's `query`, `sql` and `exec`. They run in the caller's transaction if there is one. */
export interface PgliteConnection extends Statements {
  /** Begins a transaction, or a savepoint inside one. */
  transaction<T>(work: (transaction: PgliteTransaction) => Promise<T>): Promise<T>;
}

/** What {@link PgliteConnection.transaction} gives its callback. */
export type PgliteTransaction = Omit<Transaction, 'listen'>;

/** Passes each statement, with its text, to `send`. */
function statementsThrough(
  send: <T>(sql: string, statement: (target: Statements) => Promise<T>) => Promise<T>,
): Statements {
  return {
    query: (sql, params, options) => send(sql, (target) => target.query(sql, params, options)),
    sql: (parts, ...params) => send(String(parts), (target) => target.sql(parts, ...params)),
    exec: (sql, options) => send(sql, (target) => target.exec(sql, options)),
  };
}

export function pgliteConnection(router: StatementRouter<Statements>): PgliteConnection {
  return {
    ...statementsThrough((sql, statement) => router.send(statement, sql)),
    transaction: (work) =>
      router.transaction((tied, transaction) => {
        let rolledBack = false;
        return work({
          ...statementsThrough(async (sql, statement) => {
            if (rolledBack) throw new BarbicanError('TRANSACTION_CLOSED', 'this transaction has been rolled back.');
            return tied.send(statement, sql);
          }),
          async rollback() {
            transaction.setRollbackOnly();
            rolledBack = true;
          },
          get closed() {
            return rolledBack || transaction.closed;
          },
        });
      }),
  };
}
