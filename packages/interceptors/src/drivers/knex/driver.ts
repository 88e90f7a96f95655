import type { Knex } from 'knex';
import { invalid } from '../../options';
import type { TransactionDriver } from '../../transactions/driver';
import { AttachedRouters } from '../sql/attached-routers';
import { sqlDriver, unsupportedVersion } from '../sql/dialect';
import { managedClient, replacedMethods, type KnexClient } from './client';
import { sources } from './source';

// One driver an instance, since the instance itself is the handle.
const drivers = new WeakMap<object, TransactionDriver<unknown>>();

/**
 * Makes a transaction driver for Knex on its `pg`, `mysql2` or `better-sqlite3` client. Its handle is `knex` itself,
 * which follows transactions from when the container first resolves the handle until the container is disposed.
 *
 * @example
 * ```ts
 * const Db = token<Knex>('Db');
 * const db: Knex = knex({ client: 'pg', connection: process.env.DATABASE_URL });
 * container.install(transactions({ connection: Db, driver: knexDriver(db) }));
 * ```
 */
export function knexDriver<K extends Knex>(knex: K): TransactionDriver<K> {
  if (typeof knex !== 'function' || !knex.client || knex.isTransaction) {
    throw invalid('knexDriver() takes a Knex.', "Call knexDriver(knex({ client: 'pg', connection })).");
  }
  if (!drivers.has(knex)) drivers.set(knex, createDriver(knex));
  return drivers.get(knex) as TransactionDriver<K>;
}

function createDriver(knex: Knex): TransactionDriver<unknown> {
  const client: KnexClient = knex.client;
  const Base = client.constructor as typeof KnexClient;
  const sourceOn = sources[client.driverName];
  if (!sourceOn) {
    throw invalid(
      `knexDriver() does not support Knex's ${client.driverName} client.`,
      "Use the client 'pg', 'mysql2' or 'better-sqlite3'.",
    );
  }
  if (replacedMethods.some((method) => typeof client[method] !== 'function')) {
    throw unsupportedVersion('knexDriver', 'knex', '3');
  }
  const source = sourceOn({
    get settings() {
      return client.connectionSettings;
    },
    acquire: () => Base.prototype.acquireConnection.call(client),
    release: (connection) => Base.prototype.releaseConnection.call(client, connection),
  });
  const routers = new AttachedRouters<unknown>();

  const driver = sqlDriver('Knex', source, (router) => {
    if (client.constructor === Base) {
      Object.setPrototypeOf(client, managedClient(Base, source, routers).prototype);
      keepMigrationsUnmanaged(knex, Base);
    }
    routers.attach(router);
    return knex;
  });
  return { ...driver, detach: routers.detach };
}

/** Migrations hold locks on a connection of their own, and put DDL in transactions even on MySQL. */
function keepMigrationsUnmanaged(knex: Knex, Base: typeof KnexClient): void {
  Object.defineProperty(knex, 'migrate', {
    configurable: true,
    get() {
      const copy = knex.withUserParams(knex.userParams);
      Object.setPrototypeOf(copy.client, Base.prototype);
      return Object.getOwnPropertyDescriptor(copy, 'migrate')!.get!.call(copy);
    },
  });
}
