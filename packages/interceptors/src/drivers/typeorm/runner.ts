import { BarbicanError } from '@barbican/core';
import type { QueryRunner } from 'typeorm';
import type { Call } from '../../transactions/call';
import type { StatementRouter } from '../../transactions/driver';
import type { Isolation, Transaction, TransactionMode } from '../../transactions/transaction';
import { rowStream } from '../sql/row-stream';
import { VirtualConnection } from '../sql/virtual-connection';
import type { Backend } from './backends';
import { routeEvents, shareData } from './subscribers';

const connections = new WeakMap<QueryRunner, VirtualConnection<unknown>>();

/** The router that a managed runner is sending to now. */
export function routerOf(runner: QueryRunner): StatementRouter<unknown> | undefined {
  return connections.get(runner)?.router;
}

export function modeOf(level: string | undefined): TransactionMode {
  return { isolation: level?.toLowerCase() as Isolation | undefined };
}

/** Puts one of TypeORM's own query runners, which has not connected yet, on a virtual connection. */
export function manageRunner(
  runner: QueryRunner,
  router: StatementRouter<unknown>,
  backend: Backend<unknown>,
  hasSubscribers: boolean,
): QueryRunner {
  const connection = new VirtualConnection(router);
  connections.set(runner, connection);
  const { query, release, stream } = runner;

  const routed: Partial<QueryRunner> = {
    // TypeORM wraps every error in its own. The database's stay wrapped, as users expect; ours keep their `code`.
    query: (...args: unknown[]) =>
      query.apply(runner, args as never).catch((error: { driverError?: unknown }) => {
        throw error.driverError instanceof BarbicanError ? error.driverError : error;
      }),
    async startTransaction(level) {
      routeEvents(runner, connection);
      if (!connection.router.current) backend.onlyConnection?.noteBegin(connection);
      await connection.begin({ ...modeOf(level), manual: true });
      shareData(runner, connection.router.current);
    },
    commitTransaction: async () => (assertBegun(connection, 'commit'), connection.commit()),
    rollbackTransaction: async () => (assertBegun(connection, 'roll back'), connection.rollback()),
    async release() {
      while (connection.depth > 0) await connection.rollback();
      await release.call(runner);
    },
    async stream(sql, parameters, onEnd, onError) {
      if (!backend.rows) return stream.call(runner, sql, parameters, onEnd, onError);
      const rows = rowStream(backend.rows(connection.router, sql, parameters as unknown[]));
      if (onEnd) rows.on('end', () => onEnd());
      if (onError) rows.on('error', (error) => onError(error));
      return rows as never;
    },
  };
  Object.defineProperty(runner, 'isTransactionActive', { get: isTransactionActive });
  if (hasSubscribers) routeEvents(runner, connection);
  return Object.assign(runner, routed, backend.routing(backend.onlyConnection?.senderFor(connection) ?? connection));
}

/**
 * TypeORM asks this before it takes a lock, and before it begins a transaction for a save. All runners share the getter,
 * since one for each would give every statement's runner a hidden class of its own.
 */
function isTransactionActive(this: QueryRunner): boolean {
  return routerOf(this)?.current !== undefined;
}

/** An entity's lazy relations load through the runner that loaded the entity, until that runner has been released. */
export function releaseWith(runner: QueryRunner, transaction: Transaction): void {
  let released = false;
  Object.defineProperty(runner, 'isReleased', {
    get: () => released || (transaction as Call).state.ended,
    set: (value) => (released = value),
  });
}

function assertBegun(connection: VirtualConnection<unknown>, action: string): void {
  if (connection.depth > 0) return;
  throw new BarbicanError(
    'UNSUPPORTED_OPERATION',
    `this query runner has begun no transaction, so it has none to ${action}.\n` +
      '  Call startTransaction() first. A managed transaction ends when its method returns or throws.',
  );
}
