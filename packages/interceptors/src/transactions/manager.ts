import { BarbicanError, type Key, type Token } from '@barbican/core';
import { readOptions } from '../options';
import { sharedToken } from '../shared';
import { innermostCall } from './context';
import type { Database } from './database';
import { assertHook } from './hooks';
import { runRules, type RunOptions } from './options';
import type { Transaction } from './transaction';

/** Runs functions in transactions, and gives access to the current transaction. `transactions()` registers it. */
export interface TransactionManager {
  /** The transaction of the innermost transactional call, if there is one. */
  readonly current: Transaction | undefined;
  /** Runs `work` as if it were a `@Transactional(options)` method. */
  run<T>(work: () => T | PromiseLike<T>, options?: RunOptions): Promise<T>;
  /** Runs `hook` after the current transaction has committed. If there is no transaction, it runs `hook` now. */
  afterCommit(hook: () => unknown): Promise<void>;
}

/**
 * The key of the transaction manager.
 *
 * @example
 * ```ts
 * const manager = container.resolve(TransactionManager);
 * await manager.run(async () => {
 *   await db.query('DELETE FROM carts');
 *   await manager.afterCommit(() => console.log('stored'));
 * });
 * ```
 */
export const TransactionManager: Token<TransactionManager> = sharedToken(
  'TransactionManager',
  'Add container.install(transactions({ connection, driver })).',
);

/** `installed` gives the databases, a child container's first. It is asked again for one that was installed late. */
export function createManager(
  databases: readonly Database[],
  installed: () => Promise<Database[]>,
): TransactionManager {
  // The default is a key: a child container that shadows that database takes it over, and one that adds another does not.
  const first = databases.reduce((a, b) => (b.installation < a.installation ? b : a)).key;
  const find = (key: Key) => databases.find((database) => database.key === key);

  async function findLate(key: Key): Promise<Database> {
    databases = await installed();
    const database = find(key);
    if (database) return database;
    throw new BarbicanError(
      'NOT_REGISTERED',
      `${key.name} has no transactions.\n  Add container.install(transactions({ connection: ${key.name}, driver })).`,
    );
  }

  const current = () => innermostCall(databases.map((database) => database.driver));

  return {
    get current() {
      return current();
    },
    async afterCommit(hook) {
      assertHook('afterCommit', hook);
      const transaction = current();
      await (transaction ? transaction.afterCommit(hook) : hook());
    },
    async run(work, given = {}) {
      const caller = 'TransactionManager.run()';
      if (typeof work !== 'function') throw new BarbicanError('INVALID_ARGUMENT', `${caller} takes a function.`);
      const options = readOptions(given, runRules, caller, 'INVALID_ARGUMENT');
      const { connection = first } = options;
      const database = find(connection) ?? (await findLate(connection));
      return await database.run({ name: work.name || caller, options, work: () => work() });
    },
  };
}
