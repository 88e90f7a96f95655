import { all, BarbicanError, Component, isKey, Resolver, token, value } from '@barbican/core';
import type { ComponentInfo, Container, Key, Token } from '@barbican/core';
import { olderCopiesAmong, refuseOlderCopies } from '../attachment';
import { aFunction, aKey, invalid, readOptions, type Rule } from '../options';
import { shared, sharedToken } from '../shared';
import { Database, type Settings } from './database';
import type { TransactionDriver } from './driver';
import { createManager, TransactionManager } from './manager';
import { misplacedRetries } from './misplaced-retries';
import { aDuration } from './options';

/** The options of {@link transactions}. */
export interface TransactionsSettings<Connection> {
  /** The key to register the database's handle under. */
  readonly connection: Key<Connection>;
  /** A driver, or the key of one. */
  readonly driver: TransactionDriver<NoInfer<Connection>> | Key<TransactionDriver<NoInfer<Connection>>>;
  /** A second driver of the same kind, or the key of one. Transactions that begin as `readOnly` use it. */
  readonly replica?: TransactionsSettings<Connection>['driver'];
  /**
   * Runs inside each new transaction, before its work, in its caller's async context. If it throws, the transaction
   * rolls back.
   */
  readonly onBegin?: (connection: NoInfer<Connection>) => unknown;
  /** The longest wait for a connection, for a savepoint to end, or for open transactions at disposal. Default: 30 s. */
  readonly acquireTimeoutMs?: number;
  /**
   * Receives what an `afterRollback` hook or `rollbackOn` throws, because the caller gets the original error. Default:
   * `console.error`.
   */
  readonly onError?: (error: unknown) => unknown;
}

const aDriver = 'a driver, such as pgDriver(pool)';
const aDriverOrKey: Rule = [(given) => isKey(given) || isDriver(given), `${aDriver}, or the key of one`];
const rules: Record<keyof TransactionsSettings<unknown>, Rule> = {
  connection: aKey,
  driver: aDriverOrKey,
  replica: aDriverOrKey,
  onBegin: aFunction,
  acquireTimeoutMs: aDuration,
  onError: aFunction,
};

const Databases = sharedToken<Database>('Transactions');
const databaseKeys = shared('database keys', () => new WeakMap<Key, Token<Database>>());
const installations = shared('installations', () => ({ count: 0 }));

/** The key of `connection`'s transactions. Depending on it is how `verify()` learns that they must be installed. */
export function transactionsOf(connection: Key): Token<Database> {
  // One that another copy of core has made is no key here.
  if (!isKey(databaseKeys.get(connection))) {
    const remedy = `Add container.install(transactions({ connection: ${connection.name}, driver })).`;
    databaseKeys.set(connection, token(`Transactions(${connection.name})`, { remedy }));
  }
  return databaseKeys.get(connection)!;
}

/**
 * An installer that registers the `TransactionManager` and a database handle. Statements sent through the handle run in
 * the caller's transaction. Install it once for each database. It never closes the pool.
 *
 * @example
 * ```ts
 * const Db = token<PgConnection>('Db');
 * container.install(transactions({ connection: Db, driver: pgDriver(pool) }));
 * ```
 */
export function transactions<Connection>(settings: TransactionsSettings<Connection>): (container: Container) => void {
  const {
    connection,
    driver,
    replica,
    onBegin,
    acquireTimeoutMs = 30_000,
    onError = (error: unknown) => console.error(error),
  } = readOptions(settings, rules, 'transactions()', 'INVALID_REGISTRATION', ['connection', 'driver']);
  const database = transactionsOf(connection);
  const drivers = replica ? [driver, replica] : [driver];
  if (!drivers.some(isKey)) checkDrivers(connection, drivers);

  return (container) => {
    const installation = installations.count++;
    const open = (...resolved: unknown[]): Database => {
      refuseOlderCopies(container.components());
      const [driver, replica] = checkDrivers(connection, resolved);
      const settings = { driver, replica, acquireTimeoutMs, onError, onBegin: onBegin as Settings['onBegin'] };
      return new Database(connection, installation, settings);
    };
    const own = (key: Key) => container.components().filter(({ services }) => services.includes(key));
    // A decorator of the handle, or a fallback for it, is no rival.
    const isRival = (other: ComponentInfo) =>
      other.precedence !== 'fallback' && !container.inspect(other).keys.includes(connection);
    if (own(connection).some(isRival)) {
      throw invalid(
        `${connection.name} is registered already, and statements sent through that would miss their transactions.`,
        'Give transactions() a key of its own.',
      );
    }
    container.register(
      Component.for(database, Databases)
        .usingFactory(
          open,
          drivers.map((each) => (isKey(each) ? each : value(each))),
        )
        .onDestroy((opened) => opened.close()),
      Component.for(connection as Key)
        .usingFactory((opened) => opened.connection, [database])
        .externallyOwned(),
    );
    if (own(TransactionManager).length > 0) return;
    container.addCheck(() => misplacedRetries(container));
    container.addCheck((diagnosed) => olderCopiesAmong(diagnosed.components()));
    container.register(
      Component.for(TransactionManager).usingFactory(
        (databases, resolver) => createManager(databases, () => resolver.resolveAsync(all(Databases))),
        [all(Databases), Resolver],
      ),
    );
  };
}

function checkDrivers(connection: Key, given: unknown[]): [Settings['driver'], Settings['replica']] {
  const [driver, replica] = given.map((each, index) => {
    if (isDriver(each)) return each;
    const role = index === 0 ? 'driver' : 'replica';
    throw new BarbicanError('INVALID_REGISTRATION', `the ${role} of ${connection.name} must be ${aDriver}.`);
  });
  if (replica?.kind && driver!.kind && replica.kind !== driver!.kind) {
    throw invalid(
      `the driver of ${connection.name} is for ${driver!.kind}, and its replica for ${replica.kind}.`,
      'Make both with the same function, on the same kind of database.',
    );
  }
  return [driver!, replica];
}

export function isDriver(given: unknown): given is TransactionDriver<unknown> {
  const driver = given as Partial<TransactionDriver<unknown>> | null | undefined;
  return [driver?.createConnection, driver?.connect, driver?.classify].every((each) => typeof each === 'function');
}
