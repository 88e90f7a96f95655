import { BarbicanError } from '@barbican/core';
import { Kysely, WithSchemaPlugin } from 'kysely';
import type { AccessMode, IsolationLevel, KyselyConfig, KyselyPlugin, Transaction, TransactionBuilder } from 'kysely';
import type { Pool } from 'pg';
import { readOptions, type Rule } from '../../options';
import { poolDriver, type PoolClient } from '../pg/pool';
import type { StatementRouter, TransactionDriver } from '../../transactions/driver';
import type { Isolation, TransactionMode } from '../../transactions/transaction';
import { routedDialect } from './dialect';

type Config = Omit<KyselyConfig, 'dialect'>;

const rules: Record<keyof Config, Rule> = {
  plugins: [Array.isArray, 'an array'],
  log: [(log) => Array.isArray(log) || typeof log === 'function', 'an array or a function'],
};

/**
 * Transactions for Kysely on a pg `Pool`. The handle is a `Kysely<DB>` made with `config`.
 * It takes the pool because a `Kysely` hides its clients, and one that loses its connection unheard ends the process.
 */
export function kyselyDriver<DB>(pool: Pool, config: Config = {}): TransactionDriver<Kysely<DB>> {
  const checked = readOptions(config, rules, 'kyselyDriver()');
  return poolDriver('kyselyDriver', pool, (router) => new RoutedKysely<DB>(router, checked));
}

/** Every method of `Kysely` that makes another is overridden, so that no copy gets back the plain `transaction()`. */
class RoutedKysely<DB> extends Kysely<DB> {
  readonly #router: StatementRouter<PoolClient>;
  readonly #config: Config;

  constructor(router: StatementRouter<PoolClient>, config: Config) {
    super({ ...config, dialect: routedDialect(router) });
    this.#router = router;
    this.#config = config;
  }

  override transaction(): TransactionBuilder<DB> {
    return this.#transactionIn({});
  }

  override startTransaction(): never {
    throw unsupported('startTransaction()');
  }

  override connection(): never {
    throw unsupported('connection()');
  }

  override withPlugin(plugin: KyselyPlugin): Kysely<DB> {
    return this.#withPlugins((plugins) => [...plugins, plugin]);
  }

  override withoutPlugins(): Kysely<DB> {
    return this.#withPlugins(() => []);
  }

  override withSchema(schema: string): Kysely<DB> {
    return this.#withPlugins((plugins) => [new WithSchemaPlugin(schema), ...plugins]);
  }

  override withTables<T>(): Kysely<DB & T> {
    return this as unknown as Kysely<DB & T>;
  }

  #withPlugins(change: (plugins: KyselyPlugin[]) => KyselyPlugin[]): Kysely<DB> {
    return new RoutedKysely(this.#router, { ...this.#config, plugins: change(this.#config.plugins ?? []) });
  }

  #transactionIn(mode: TransactionMode): TransactionBuilder<DB> {
    const builder: Pick<TransactionBuilder<DB>, keyof TransactionBuilder<DB>> = {
      setAccessMode: (access: AccessMode) => this.#transactionIn({ ...mode, readOnly: access !== 'read write' }),
      setIsolationLevel: (level: IsolationLevel) => this.#transactionIn({ ...mode, isolation: level as Isolation }),
      execute: <T>(work: (transaction: Transaction<DB>) => Promise<T>) =>
        this.#router.transaction(
          (tied) => new Kysely<DB>({ ...this.#config, dialect: routedDialect(tied) }).transaction().execute(work),
          mode,
        ),
    };
    return builder as TransactionBuilder<DB>;
  }
}

function unsupported(method: string): BarbicanError {
  return new BarbicanError(
    'UNSUPPORTED_OPERATION',
    `${method} cannot hold on to a connection whose transactions are managed.\n` +
      '  Use transaction(), or a Kysely of your own on the same pool.',
  );
}
