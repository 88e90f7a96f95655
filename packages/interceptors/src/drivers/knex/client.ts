import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Isolation } from '../../transactions/transaction';
import type { AttachedRouters } from '../sql/attached-routers';
import { rowStream } from '../sql/row-stream';
import { VirtualConnection } from '../sql/virtual-connection';
import type { KnexQuery, KnexSource } from './source';

type Container = (transactor: unknown) => unknown;

interface KnexTransaction {
  readonly isolationLevel?: Isolation;
  readonly readOnly?: boolean;
  begin(): Promise<unknown>;
  savepoint(): Promise<unknown>;
  commit(...args: unknown[]): Promise<unknown>;
  release(...args: unknown[]): Promise<unknown>;
}

/** The methods of Knex's client that are replaced. They are not documented, so the driver checks for them. */
export declare class KnexClient {
  readonly driverName: string;
  readonly connectionSettings: object;
  acquireConnection(): Promise<object>;
  releaseConnection(connection: object): unknown;
  cancelQuery(connection: object): Promise<unknown>;
  transaction(container: Container, config?: { connection?: object }, outer?: KnexTransaction): KnexTransaction;
  _query(connection: unknown, query: KnexQuery): Promise<unknown>;
  _stream(connection: unknown, query: KnexQuery, stream: Writable, options?: { batchSize?: number }): Promise<unknown>;
}

export const replacedMethods = ['acquireConnection', 'releaseConnection', 'transaction', '_query', '_stream'] as const;

/**
 * A subclass of a Knex client whose connections are virtual. Knex makes the clients of its transactions and copies
 * from the class, so they are all covered. A real connection, given to `.connection()`, is left to Knex.
 */
export function managedClient(
  Base: typeof KnexClient,
  source: KnexSource<unknown>,
  routers: AttachedRouters<unknown>,
): typeof KnexClient {
  const connections = new WeakMap<KnexTransaction, VirtualConnection<unknown>>();
  const commits = new WeakMap<VirtualConnection<unknown>, Promise<void>>();

  return class ManagedClient extends Base {
    override async acquireConnection(): Promise<object> {
      const router = routers.current;
      return router ? new VirtualConnection(router) : super.acquireConnection();
    }

    override async releaseConnection(connection: object): Promise<void> {
      if (!(connection instanceof VirtualConnection)) await super.releaseConnection(connection);
    }

    override cancelQuery(connection: object): Promise<unknown> {
      return connection instanceof VirtualConnection ? connection.cancel(source) : super.cancelQuery(connection);
    }

    /** Each transaction gets a connection of its own, so that its statements stay out of its savepoints. */
    override transaction(container: Container, config?: { connection?: object }, outer?: KnexTransaction) {
      const parent = config?.connection ?? (outer && (connections.get(outer) ?? {}));
      const router = parent ? (parent as Partial<VirtualConnection<unknown>>).router : routers.current;
      if (!router) return super.transaction(container, config, outer);

      const connection = new VirtualConnection(router);
      const manual = isPromiseResolver(container);
      const inside: Container = (transactor) => {
        const result = connection.enter(() => container(transactor));
        // A query builder runs when it is awaited, which must be inside too. A container that returns no promise ends
        // the transaction itself.
        return isThenable(result) ? connection.run(() => result) : result;
      };
      const transaction = super.transaction(inside, { ...config, connection }, outer);
      transaction.begin = transaction.savepoint = () =>
        connection.begin({
          isolation: transaction.isolationLevel,
          readOnly: transaction.readOnly || undefined,
          manual,
        });
      // Knex reports a failed commit to whoever awaits the callback. With no callback, commit() itself must reject.
      for (const method of manual ? (['commit', 'release'] as const) : []) {
        const original = transaction[method].bind(transaction);
        transaction[method] = (...args) => original(...args).then(() => commits.get(connection));
      }
      connections.set(transaction, connection);
      return transaction;
    }

    override _query(connection: unknown, query: KnexQuery): Promise<unknown> {
      if (!(connection instanceof VirtualConnection)) return super._query(connection, query);
      const ownStatement = query.method === undefined && connection.depth > 0 ? query.sql : '';
      if (/^ROLLBACK\b/.test(ownStatement)) return connection.rollback();
      if (/^(?:COMMIT|RELEASE)\b/.test(ownStatement)) {
        const commit = connection.commit().finally(() => connection.rollback());
        commits.set(connection, commit);
        return commit;
      }
      const statement = async (client: unknown) => {
        source.check?.(client, query.sql);
        return super._query(client, query);
      };
      return connection.send(query.cancelOnTimeout ? connection.cancellable(statement) : statement, query.sql);
    }

    override _stream(connection: unknown, query: KnexQuery, stream: Writable, options?: { batchSize?: number }) {
      if (!(connection instanceof VirtualConnection && source.rows)) {
        return super._stream(connection, query, stream, options);
      }
      // The reader learns of a failure from the stream, and one that it has closed early has not failed.
      return pipeline(rowStream(source.rows(connection.router, query, options?.batchSize)), stream).catch((error) => {
        if (!['ERR_STREAM_PREMATURE_CLOSE', 'ABORT_ERR'].includes(error.code)) throw error;
      });
    }
  };
}

function isThenable(value: unknown): boolean {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** `knex.transaction()` with no callback passes a promise's own `resolve` in its place. */
function isPromiseResolver(container: Container): boolean {
  return container.name === '' && String(container).includes('[native code]');
}
