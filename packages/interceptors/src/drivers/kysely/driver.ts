import { Kysely, TransactionBuilder } from 'kysely';
import type { KyselyConfig, Transaction } from 'kysely';
import { readOptions, type Rule } from '../../options';
import type { TransactionDriver } from '../../transactions/driver';
import { mysqlSource, type MysqlPool } from '../mysql/source';
import { pgSource } from '../pg/source';
import { sqlDriver, unsupported, unsupportedVersion, type Source } from '../sql/dialect';
import { databaseOf } from '../sql/pools';
import { sqliteSource, type SqliteDatabase } from '../sqlite/source';
import { onMysql, onPostgres, onSqlite, type Backend } from './backends';
import { routedDialect, type KyselyConnection } from './dialect';

type Config = Omit<KyselyConfig, 'dialect'>;

const rules: Record<keyof Config, Rule> = {
  plugins: [Array.isArray, 'an array'],
  log: [(log) => Array.isArray(log) || typeof log === 'function', 'an array or a function'],
};

/**
 * Makes a transaction driver for Kysely on a pg `Pool`, a mysql2 pool or an SQLite database. Its handle is a
 * `Kysely<DB>` made with `config`. It takes the pool because a `Kysely` does not expose its connections.
 *
 * @example
 * ```ts
 * const Db = token<Kysely<Tables>>('Db');
 * container.install(transactions({ connection: Db, driver: kyselyDriver<Tables>(pool) }));
 * ```
 */
export function kyselyDriver<DB>(
  // Each is described by its shape, so that a program compiles without the types of the other two.
  pool:
    { readonly totalCount: number } | { getConnection(...args: never[]): unknown } | { prepare(sql: string): unknown },
  config: Config = {},
): TransactionDriver<Kysely<DB>> {
  const checked = readOptions(config, rules, 'kyselyDriver()');
  if (typeof Kysely.prototype.getExecutor !== 'function') {
    throw unsupportedVersion('kyselyDriver', 'kysely', '0.27 to 0.29');
  }
  const driverOn = <Client>(source: Source<Client>, backend: Backend<Client>) =>
    sqlDriver('Kysely', source, (router) => {
      return new ManagedKysely<DB>({ ...checked, dialect: routedDialect(router, source, backend) });
    });

  switch (databaseOf('kyselyDriver', pool)) {
    case 'PostgreSQL':
      return driverOn(pgSource(pool as never), onPostgres);
    case 'MySQL':
      return driverOn(mysqlSource(pool as MysqlPool), onMysql);
    case 'SQLite':
      return driverOn(sqliteSource('kyselyDriver', pool as SqliteDatabase), onSqlite);
  }
}

/** A `Kysely` whose connections are virtual, so it cannot hold on to one. */
class ManagedKysely<DB> extends Kysely<DB> {
  override startTransaction(): never {
    throw cannotHold('startTransaction()');
  }

  override connection(): never {
    throw cannotHold('connection()');
  }
}

/** Runs the callback inside the nested call that its connection has begun, so that transactional methods join it. */
class ManagedBuilder<DB> extends TransactionBuilder<DB> {
  override execute<T>(work: (transaction: Transaction<DB>) => Promise<T>, ...rest: []): Promise<T> {
    return super.execute(
      async (transaction) => {
        const connection = await transaction.getExecutor().provideConnection(async (held) => held);
        return (connection as KyselyConnection<unknown>).run(() => work(transaction));
      },
      ...rest,
    );
  }
}

// Kysely makes its copies and builders from its own classes. Whichever method makes one, in this version or a later
// one, it is moved to the subclass.
const subclasses = new Map<object, object>([
  [Kysely.prototype, ManagedKysely.prototype],
  [TransactionBuilder.prototype, ManagedBuilder.prototype],
]);
for (const [base, subclass] of subclasses) {
  for (const [name, { value: method }] of Object.entries(Object.getOwnPropertyDescriptors(base))) {
    if (typeof method !== 'function' || Object.hasOwn(subclass, name)) continue;
    const value = function (this: unknown, ...args: unknown[]): unknown {
      const made: unknown = method.apply(this, args);
      const managed = subclasses.get(Object.getPrototypeOf(made ?? {}));
      return managed ? Object.setPrototypeOf(made, managed) : made;
    };
    Object.defineProperty(subclass, name, { value, writable: true, configurable: true });
  }
}

function cannotHold(method: string): Error {
  return unsupported(
    `${method} cannot hold on to a connection whose transactions are managed.`,
    'Use transaction(), or a Kysely of your own on the same pool.',
  );
}
