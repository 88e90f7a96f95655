import { invalid } from '../../options';
import type { StatementRouter, TransactionDriver } from '../../transactions/driver';
import type { Isolation } from '../../transactions/transaction';
import { sqlDriver } from '../sql/dialect';
import { VirtualConnection } from '../sql/virtual-connection';
import { queryOf, type Adapter, type AdapterFactory, type AdapterTransaction, type Queryable } from './adapter';
import { backends, type Backend } from './backends';
import { manageClient, opening } from './client';

type Sender = Pick<StatementRouter<unknown>, 'send'>;

/**
 * Makes a transaction driver for Prisma on its adapter for pg, MariaDB, libsql or better-sqlite3. `createClient` must
 * make the client on the adapter that it is given, and that client is the handle. Call its `$disconnect()` to close the
 * adapter's pool.
 *
 * @example
 * ```ts
 * const Db = token<PrismaClient>('Db');
 * const adapter = new PrismaPg({ connectionString: process.env.DATABASE_URL });
 * const driver = prismaDriver(adapter, (adapter) => new PrismaClient({ adapter }));
 * container.install(transactions({ connection: Db, driver }));
 * ```
 */
export function prismaDriver<Factory extends { readonly adapterName: string; connect(): Promise<unknown> }, Client>(
  adapter: Factory,
  createClient: (adapter: Factory) => Client,
): TransactionDriver<Client> {
  if (typeof adapter?.connect !== 'function' || !adapter.adapterName || typeof createClient !== 'function') {
    throw invalid(
      'prismaDriver() takes a driver adapter, and a function that makes a client on one.',
      'Call prismaDriver(new PrismaPg(…), (adapter) => new PrismaClient({ adapter })).',
    );
  }
  const factory = adapter as unknown as AdapterFactory;
  const backend = backends[factory.adapterName];
  if (!backend) {
    throw invalid(
      `prismaDriver() does not support ${factory.adapterName}.`,
      `Use one of ${Object.keys(backends).join(', ')}.`,
    );
  }
  const shared = new SharedAdapter(factory);
  const source = { dialect: backend.dialect, connect: async () => backend.connect(await shared.get(), factory) };

  const driver = sqlDriver('Prisma', source, (router) => {
    const { provider, adapterName } = factory;
    let used = false;
    const managed = {
      // A client reads this as it is made.
      get provider() {
        used = true;
        return provider;
      },
      adapterName,
      connect: async () => ({ provider, adapterName, ...(await managedAdapter(shared, backend, router)) }),
    };
    const client = createClient(managed as unknown as Factory);
    if (!used) {
      throw invalid(
        'the client was not made on the adapter that prismaDriver() gave, so it would miss its transactions.',
        'Write prismaDriver(adapter, (adapter) => new PrismaClient({ adapter })).',
      );
    }
    manageClient(client, router, () => shared.dispose());
    return client;
  });
  return { ...driver, classify: (error) => driver.classify(error) ?? conflictIn(error) };
}

/** A conflict, as the client reports it. A `nested` call passes that on to the call that can retry. */
function conflictIn(error: unknown): 'conflict' | undefined {
  const { code, meta } = (error ?? {}) as { code?: string; meta?: { driverAdapterError?: { cause?: unknown } } };
  const { kind, originalCode } = (meta?.driverAdapterError?.cause ?? {}) as Record<string, unknown>;
  return code === 'P2034' || kind === 'TransactionWriteConflict' || originalCode === '40P01' ? 'conflict' : undefined;
}

/** The user's adapter. It connects when a transaction or a client first needs it, and again after `$disconnect()`. */
class SharedAdapter {
  private connecting: Promise<Adapter> | undefined;

  constructor(private readonly factory: AdapterFactory) {}

  get(): Promise<Adapter> {
    return (this.connecting ??= this.factory.connect().catch((error) => {
      this.connecting = undefined;
      throw error;
    }));
  }

  async dispose(): Promise<void> {
    const { connecting } = this;
    this.connecting = undefined;
    await (await connecting)?.dispose();
  }
}

/** The adapter that a client sees. Its transactions, those that Prisma begins for a nested write included, are nested calls. */
async function managedAdapter(
  shared: SharedAdapter,
  backend: Backend<unknown>,
  router: StatementRouter<unknown>,
): Promise<Adapter> {
  const adapter = await shared.get();
  const statementsOn = (sender: Sender): Queryable => {
    const queryable = backend.queryable(adapter, sender);
    return { queryRaw: (query) => queryable.queryRaw(query), executeRaw: (query) => queryable.executeRaw(query) };
  };
  const statements = statementsOn(router);
  return {
    ...statements,
    executeScript: async (script) => void (await statements.executeRaw(queryOf(script))),
    getConnectionInfo: adapter.getConnectionInfo?.bind(adapter),
    dispose: () => shared.dispose(),
    async startTransaction(level) {
      const connection = new VirtualConnection(router);
      const isImplicit = router.current !== undefined && !isAwaited();
      await begin(connection, level?.toLowerCase() as Isolation | undefined);
      const control = transactionControl(connection);
      // The clients of a transaction and of its savepoints share this one object. The router is tied to the transaction,
      // so a statement runs in a savepoint only if it comes from that savepoint's callback.
      const tied = connection.router;
      if (!isImplicit) return { ...statementsOn(tied), ...control };

      // Prisma wraps some operations in a transaction on one database and not on another. The savepoint keeps such an
      // operation whole, but a statement that fails in it counts against the caller's transaction, as it would without.
      const failures: unknown[] = [];
      const send: Sender['send'] = (statement, sql) =>
        tied.send(statement, sql).catch((error) => {
          failures.push(error);
          throw error;
        });
      async function rollback(): Promise<void> {
        await control.rollback();
        if (failures.length > 0) await router.send(() => Promise.reject(failures[0])).catch(() => {});
      }
      return { ...statementsOn({ send }), ...control, rollback };
    },
  };
}

/** Whether a call of `$transaction()` is waiting for its transaction to begin. */
function isAwaited(): boolean {
  const call = opening.getStore();
  return call !== undefined && call.connection === undefined;
}

async function begin(connection: VirtualConnection<unknown>, isolation?: Isolation): Promise<void> {
  const call = opening.getStore();
  if (call) call.connection ??= connection;
  await connection.begin({ isolation });
}

function transactionControl(connection: VirtualConnection<unknown>): Omit<AdapterTransaction, keyof Queryable> {
  const savepoints = new Set<string>();
  const control = {
    options: { usePhantomQuery: true },
    commit: () => connection.commit(),
    async rollback() {
      while (connection.depth > 0) await connection.rollback();
    },
    createSavepoint: async (name: string) => void (await begin(connection), savepoints.add(name)),
    // Prisma releases a savepoint after rolling back to it too.
    rollbackToSavepoint: async (name: string) => void (savepoints.delete(name) && (await connection.rollback())),
    async releaseSavepoint(name: string) {
      if (!savepoints.has(name)) return;
      await connection.commit();
      savepoints.delete(name);
    },
  };
  return control;
}
