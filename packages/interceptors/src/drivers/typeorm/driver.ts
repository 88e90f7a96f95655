import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import { invalid } from '../../options';
import type { StatementRouter, TransactionDriver } from '../../transactions/driver';
import type { Transaction } from '../../transactions/transaction';
import { AttachedRouters } from '../sql/attached-routers';
import { sqlDriver, unsupportedVersion } from '../sql/dialect';
import { backends, type Backend } from './backends';
import { manageRunner, modeOf, releaseWith, routerOf } from './runner';
import { announce, followsTransactions, shareData } from './subscribers';

// One driver a data source, since the data source itself is the handle.
const drivers = new WeakMap<DataSource, TransactionDriver<DataSource>>();

/**
 * Makes a transaction driver for a TypeORM data source of type `postgres`, `mysql`, `mariadb` or `better-sqlite3`. Its
 * handle is the data source itself. That and its repositories follow transactions from when the container first
 * resolves the handle until the container is disposed. You initialize and destroy the data source.
 *
 * @example
 * ```ts
 * await dataSource.initialize();
 * container.install(transactions({ connection: DataSource, driver: typeormDriver(dataSource) }));
 * ```
 */
export function typeormDriver(dataSource: DataSource): TransactionDriver<DataSource> {
  if (typeof dataSource?.initialize !== 'function' || !dataSource.options) {
    throw invalid('typeormDriver() takes a DataSource.', 'Call typeormDriver(new DataSource(…)), of TypeORM 0.3 or 1.');
  }
  if (!drivers.has(dataSource)) drivers.set(dataSource, createDriver(dataSource));
  return drivers.get(dataSource)!;
}

function createDriver(dataSource: DataSource): TransactionDriver<DataSource> {
  const { type, isolationLevel } = dataSource.options as { type: string; isolationLevel?: string };
  const backend = backends[type]?.(dataSource);
  if (!backend) {
    throw invalid(
      `typeormDriver() does not support a data source of type '${type}'.`,
      "Use the type 'postgres', 'mysql', 'mariadb' or 'better-sqlite3'.",
    );
  }
  const { driver: own } = dataSource;
  if (typeof own.createQueryRunner !== 'function' || typeof dataSource.createEntityManager !== 'function') {
    throw unsupportedVersion('typeormDriver', 'typeorm', '0.3.20 to 1');
  }
  if (backend.dialect.name === 'MySQL' && !('createPoolPromise' in (own as unknown as { mysql: object }).mysql)) {
    throw invalid('typeormDriver() needs mysql2, and TypeORM has loaded mysql.', "Set connectorPackage: 'mysql2'.");
  }

  const routers = new AttachedRouters<unknown>();
  let runnerOn: ((router: StatementRouter<unknown>) => QueryRunner) | undefined;
  const driver = sqlDriver('TypeORM', backend, (router) => {
    runnerOn ??= manage(dataSource, backend, routers);
    routers.attach(router);
    return dataSource;
  });
  const configured = modeOf(isolationLevel).isolation;
  return {
    ...driver,
    defaultIsolation: configured ?? driver.defaultIsolation,
    detach: routers.detach,
    async connect() {
      if (!dataSource.isInitialized) {
        throw invalid('the DataSource is not initialized.', 'Await dataSource.initialize() before using it.');
      }
      const arriving = backend.connect();
      const session = await (backend.onlyConnection?.bounded(arriving) ?? arriving);
      const { begin } = session;
      if (configured) session.begin = (mode) => begin({ ...mode, isolation: mode.isolation ?? configured });
      return session;
    },
    onBegin: (transaction) => followsTransactions(dataSource) && announce(transaction, runnerOn!(routers.current!)),
  };
}

/** These hold a connection of their own, and put DDL in transactions even on MySQL. */
const schemaMethods = ['initialize', 'synchronize', 'dropDatabase', 'runMigrations', 'undoLastMigration'] as const;
const changingSchema = new AsyncLocalStorage<boolean>();

/** Changes a data source in place. Gives the function that makes a runner on any router. */
function manage(dataSource: DataSource, backend: Backend<unknown>, routers: AttachedRouters<unknown>) {
  const { driver } = dataSource;
  const createQueryRunner = driver.createQueryRunner.bind(driver);
  const createEntityManager = dataSource.createEntityManager.bind(dataSource);
  const ambientRouter = () => (changingSchema.getStore() ? undefined : routers.current);

  function bareRunnerOn(router: StatementRouter<unknown>): QueryRunner {
    let runner = createQueryRunner('master');
    // On SQLite, TypeORM has one runner for everyone.
    if (backend.dialect.singleConnection) runner = Reflect.construct(runner.constructor, [driver]);
    return manageRunner(runner, router, backend, dataSource.subscribers.length > 0);
  }

  function runnerOn(router: StatementRouter<unknown>): QueryRunner {
    const runner = bareRunnerOn(router);
    return Object.assign(runner, { manager: dataSource.createEntityManager(runner) });
  }

  /** Runs the callback of `transaction()` inside a nested call, so that transactional methods and repositories join it. */
  function nestTransactions(manager: EntityManager): EntityManager {
    const original = manager.transaction as (...args: unknown[]) => Promise<unknown>;
    const transaction = (...args: unknown[]) => {
      const router = manager.queryRunner ? routerOf(manager.queryRunner) : ambientRouter();
      const [level, work] = typeof args[0] === 'string' ? args : [undefined, args[0]];
      if (!router || typeof work !== 'function') return original.apply(manager, args);
      const inside = (tied: StatementRouter<unknown>, transaction: Transaction) => {
        const runner = runnerOn(tied);
        if (manager.queryRunner) runner.data = manager.queryRunner.data;
        shareData(runner, transaction);
        releaseWith(runner, transaction);
        return work(runner.manager);
      };
      return router.transaction(inside, modeOf(level as string | undefined));
    };
    return Object.assign(manager, { transaction });
  }

  driver.createQueryRunner = (mode) => {
    const router = ambientRouter();
    // Outside a transaction, TypeORM's own replication still sends reads to its replicas.
    const isOwn = !router || (mode === 'slave' && 'replication' in dataSource.options && !router.current);
    return isOwn ? createQueryRunner(mode) : bareRunnerOn(router);
  };
  dataSource.createEntityManager = (runner) => nestTransactions(createEntityManager(runner));
  nestTransactions(dataSource.manager);
  for (const method of schemaMethods) {
    const original = dataSource[method] as (...args: unknown[]) => never;
    dataSource[method] = (...args: unknown[]) => changingSchema.run(true, () => original.apply(dataSource, args));
  }
  return runnerOn;
}
