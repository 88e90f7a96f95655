import type { DataSource, QueryRunner } from 'typeorm';
import type { Call } from '../../transactions/call';
import type { Transaction } from '../../transactions/transaction';
import type { VirtualConnection } from '../sql/virtual-connection';

type Broadcaster = QueryRunner['broadcaster'];

/** The runner that the events of one transaction name, with that runner's own broadcaster. */
interface Announcer {
  readonly runner: QueryRunner;
  readonly broadcaster: Broadcaster;
  /** The transaction's `queryRunner.data`. A save that has `data` of its own replaces it for that save's events. */
  readonly data: object;
}

const announcers = new WeakMap<object, Announcer>();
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
  const { data } = runner;
  announcers.set((transaction as Call).state.root, { runner, broadcaster, data });
  const tell = (event: `${'Before' | 'After'}Transaction${'Commit' | 'Rollback'}`) => () => {
    runner.data = data;
    return broadcaster.broadcast(event);
  };
  transaction.beforeCommit(tell('BeforeTransactionCommit'));
  transaction.afterCommit(tell('AfterTransactionCommit'));
  transaction.afterRollback(tell('BeforeTransactionRollback'));
  transaction.afterRollback(tell('AfterTransactionRollback'));
  await broadcaster.broadcast('BeforeTransactionStart');
  await broadcaster.broadcast('AfterTransactionStart');
}

function announcerOf(transaction: Transaction | undefined): Announcer | undefined {
  return transaction && announcers.get((transaction as Call).state.root);
}

/** Makes the `data` of a runner that has begun a transaction the one that subscribers see at its end. */
export function shareData(runner: QueryRunner, transaction: Transaction | undefined): void {
  const announcer = announcerOf(transaction);
  if (announcer) runner.data = Object.assign(announcer.data, runner.data);
}

/**
 * Calls subscribers and entity listeners inside the runner's transaction, so that a repository which they use joins it. All the events of
 * one transaction name one runner, as in TypeORM, since subscribers collect by runner what to do after the commit.
 */
export function routeEvents(runner: QueryRunner, connection: VirtualConnection<unknown>): void {
  if (ownBroadcasters.has(runner)) return;
  ownBroadcasters.set(runner, runner.broadcaster);
  const broadcaster = new Proxy(runner.broadcaster, {
    get:
      (own, method) =>
      (...args: unknown[]) =>
        connection.enter(() => {
          const announcer = announcerOf(connection.router.current);
          if (announcer)
            announcer.runner.data = Object.keys(runner.data ?? {}).length > 0 ? runner.data : announcer.data;
          const broadcaster = announcer?.broadcaster ?? own;
          return Reflect.apply(Reflect.get(broadcaster, method), broadcaster, args);
        }),
  });
  Object.assign(runner, { broadcaster });
}
