import { BarbicanError, token, type Key, type Token } from '@barbican/core';
import { innermostCall } from './context';
import type { Database } from './database';
import { readOptions, transactionRules, type TransactionOptions } from './options';
import type { Transaction } from './transaction';

/** Runs functions in transactions, and reaches the current one. `transactions()` registers it. */
export interface TransactionManager {
  /** The transaction of the innermost transactional call, if there is one. */
  readonly current: Transaction | undefined;
  /** Runs `work` as if it were a `@Transactional(options)` method. */
  run<T>(work: () => T | PromiseLike<T>, options?: TransactionOptions): Promise<T>;
}

/** The key of the transaction manager. */
export const TransactionManager: Token<TransactionManager> = token('TransactionManager');

/** `installed` gives the databases, the default first. It is asked again for one that was installed late. */
export function createManager(
  databases: readonly Database[],
  installed: () => Promise<Database[]>,
): TransactionManager {
  const find = (key: Key | undefined) => databases.find((database) => !key || database.key === key);

  async function findLate(key: Key | undefined): Promise<Database> {
    databases = await installed();
    const database = find(key);
    if (database) return database;
    throw new BarbicanError(
      'NOT_REGISTERED',
      `${key?.name} has no transactions.\n  Add container.install(transactions({ connection: ${key?.name}, driver })).`,
    );
  }

  return {
    get current() {
      return innermostCall(databases.map((database) => database.driver));
    },
    async run(work, given = {}) {
      const caller = 'TransactionManager.run()';
      if (typeof work !== 'function') throw new BarbicanError('INVALID_ARGUMENT', `${caller} takes a function.`);
      const options = readOptions(given, transactionRules, caller, 'INVALID_ARGUMENT');
      const database = find(options.connection) ?? (await findLate(options.connection));
      return database.run({ name: work.name || caller, options, work: () => work() });
    },
  };
}
