import type { DataSource, QueryRunner } from 'typeorm';
import { Call } from '../../transactions/call';
import type { Transaction } from '../../transactions/transaction';
import type { VirtualConnection } from '../sql/virtual-connection';

type Broadcaster = QueryRunner['broadcaster'];

/** For each transaction, the runner that its events name, with that runner's own broadcaster. */
const announcers = new WeakMap<object, { readonly runner: QueryRunner; readonly broadcaster: Broadcaster }>();
const ownBroadcasters = new WeakMap<QueryRunner, Broadcaster>();

const transactionEvents = ['Start', 'Commit', 'Rollback'].flatMap((step) => [
  `beforeTransaction${step}`,
  `afterTransaction${step}`,
]);

export function followsTransactions(dataSource: DataSource): boolean {
  return dataSource.subscribers.some((subscriber) => transactionEvents.some((event) => event in subscriber));
}

/** Tells the subscribers of a transaction that has just begun, and arranges to tell them of its end. */
export async function announce(transaction: Transaction, runner: QueryRunner): Promise<void> {
  const broadcaster = ownBroadcasters.get(runner)!;
  announcers.set((transaction as Call).state.root, { runner, broadcaster });
  transaction.beforeCommit(() => broadcaster.broadcast('BeforeTransactionCommit'));
  transaction.afterCommit(() => broadcaster.broadcast('AfterTransactionCommit'));
  transaction.afterRollback(() => broadcaster.broadcast('BeforeTransactionRollback'));
  transaction.afterRollback(() => broadcaster.broadcast('AfterTransactionRollback'));
  await broadcaster.broadcast('BeforeTransactionStart');
  await broadcaster.broadcast('AfterTransactionStart');
}

/**
 * Calls subscribers inside the runner's transaction, so that a repository which they use joins it. All the events of
 * one transaction name one runner, as in TypeORM, since subscribers collect by runner what to do after the commit.
 */
export function routedBroadcaster(runner: QueryRunner, connection: VirtualConnection<unknown>): Broadcaster {
  ownBroadcasters.set(runner, runner.broadcaster);
  return new Proxy(runner.broadcaster, {
    get:
      (own, method) =>
      (...args: unknown[]) =>
        connection.enter(() => {
          const { current } = connection.router;
          const announcer = current instanceof Call ? announcers.get(current.state.root) : undefined;
          if (announcer && runner.data) announcer.runner.data = runner.data;
          const broadcaster = announcer?.broadcaster ?? own;
          return Reflect.apply(Reflect.get(broadcaster, method), broadcaster, args);
        }),
  });
}
