// The Prisma driver's side of the adapter protocol. Only the matrix installs Prisma, and it runs the real one.
import { Container } from '@barbican/core';
import { prismaDriver } from '@barbican/interceptors/prisma';
import { TransactionManager, transactions } from '@barbican/interceptors/transactions';
import { boom, codeOf, Db, failureOf, swallow } from './stage';

const beginWriting = ['BEGIN', 'ROLLBACK', 'BEGIN IMMEDIATE'];
const refusal = (kind) => Object.assign(new Error(kind), { name: 'DriverAdapterError', cause: { kind } });

/** An adapter that notes what it is sent, and a client that hands its requests to a loader, as Prisma's do. */
function setUp({ usePhantomQuery = false, connect = async () => {} } = {}) {
  const sent = [];
  const run = async ({ sql }) => (sql.startsWith('fail') ? Promise.reject(refusal(sql.slice(5))) : sent.push(sql));
  const statements = { queryRaw: run, executeRaw: run };
  const control = { options: { usePhantomQuery }, commit: async () => {}, rollback: async () => {} };
  const own = {
    ...statements,
    startTransaction: async () => (sent.push('BEGIN'), { ...statements, ...control }),
    dispose: jest.fn(),
  };
  const factory = {
    adapterName: '@prisma/adapter-libsql',
    provider: 'sqlite',
    connect: () => connect().then(() => own),
  };

  class Loader {
    constructor(options) {
      this.options = options;
    }
    request(request) {
      return this.options.batchLoader([request]).then(() => ({ loader: this }));
    }
  }
  function createClient(adapter) {
    const client = {
      provider: adapter.provider,
      connect: adapter.connect,
      $disconnect: async () => {},
      _requestHandler: {
        dataloader: new Loader({ batchLoader: async () => {} }),
        handleRequestError: () => 'converted',
      },
      async $transaction(work, level) {
        const transaction = await (await adapter.connect()).startTransaction(level);
        await (typeof work === 'function' ? work(transaction) : transaction.executeRaw(work[0]));
        await transaction.commit();
      },
    };
    return Object.assign(client, { _originalClient: client });
  }
  const driver = prismaDriver(factory, createClient);
  const container = new Container().install(transactions({ connection: Db, driver }));
  const manager = container.resolve(TransactionManager);
  return { sent, own, driver, manager, run: manager.run, client: container.resolve(Db) };
}

it.each([true, false])('commits and rolls back through the adapter (usePhantomQuery: %s)', async (usePhantomQuery) => {
  const { run, client, sent } = setUp({ usePhantomQuery });
  const adapter = await client.connect();
  await adapter.queryRaw({ sql: 'plain' });
  await adapter.executeScript('script');
  await run(() => adapter.queryRaw({ sql: 'read' }), { readOnly: true });
  await swallow(run(() => Promise.reject(boom)));
  const readOnly = ['BEGIN', 'PRAGMA query_only = ON', 'read', 'PRAGMA query_only = OFF', 'COMMIT'];
  expect(sent).toEqual(['plain', 'script', ...readOnly, ...beginWriting, ...(usePhantomQuery ? [] : ['ROLLBACK'])]);
});

it('runs the callback of $transaction() in a nested call, and releases no savepoint that it rolled back', async () => {
  const { run, client, sent } = setUp();
  await client.$transaction(async (transaction) => {
    await run(() => {}, { propagation: 'mandatory' });
    for (const [name, rollsBack] of [
      ['a', true],
      ['b', false],
    ]) {
      await transaction.createSavepoint(name);
      if (rollsBack) await transaction.rollbackToSavepoint(name);
      await transaction.releaseSavepoint(name);
    }
  }, 'SERIALIZABLE');
  await client.$transaction([{ sql: 'batch' }]);
  const words = ['SAVEPOINT', 'ROLLBACK', 'RELEASE', 'SAVEPOINT', 'RELEASE', 'COMMIT'];
  expect(sent.map((sql) => sql.replace(/ (TO )?SAVEPOINT.*| barbican.*/, ''))).toEqual([
    ...beginWriting,
    ...words,
    ...beginWriting,
    'batch',
    'COMMIT',
  ]);
});

it("counts a failure in a transaction that Prisma began for itself against the caller's", async () => {
  const { run, client } = setUp();
  const adapter = await client.connect();
  const operation = (sql) => async () => {
    const transaction = await adapter.startTransaction();
    await swallow(transaction.executeRaw({ sql }));
    await transaction.rollback();
    return 'committed';
  };
  expect(await run(operation('finds nothing'))).toBe('committed');
  expect(await codeOf(run(operation('fail UniqueConstraintViolation')))).toBe('UNEXPECTED_ROLLBACK');
});

it('gives each transaction and each batch a loader of its own', async () => {
  const { run, client } = setUp();
  const ask = (request = {}) => client._requestHandler.dataloader.request(request);
  const [first, second] = await run(() => Promise.all([ask(), ask()]));
  const others = [await run(() => ask()), await ask(), await ask({ transaction: { kind: 'batch', lock: {} } })];
  expect(first.loader).toBe(second.loader);
  expect(new Set([first, ...others].map(({ loader }) => loader)).size).toBe(4);
});

it("lets Barbican's errors through as they are, and leaves the others to Prisma", async () => {
  const { run, client } = setUp();
  const handle = async (error) => client._requestHandler.handleRequestError({ error });
  const ours = await failureOf(run(() => {}, { propagation: 'mandatory' }));
  expect([await failureOf(handle(ours)), await failureOf(handle(boom))]).toEqual([ours, 'converted']);
});

it.each([
  [refusal('SocketTimeout'), 'conflict'],
  [{ code: 'P2034' }, 'conflict'],
  [{ code: 'P2010', meta: { driverAdapterError: { cause: { originalCode: '40P01' } } } }, 'conflict'],
  [{ code: 'P2002' }, undefined],
  [undefined, undefined],
])('counts %j as %s', (error, kind) => expect(setUp().driver.classify(error)).toBe(kind));

it('connects again after a failure, and after the client has disconnected', async () => {
  const connect = jest.fn(async () => {}).mockRejectedValueOnce(boom);
  const { run, client, own } = setUp({ connect });
  expect(await failureOf(run(() => {}))).toBe(boom);
  await (await client.connect()).dispose();
  await run(() => {});
  expect([own.dispose.mock.calls.length, connect.mock.calls.length]).toEqual([1, 3]);
});

it('closes at $disconnect() a pool that only a transaction has used', async () => {
  const { run, client, own } = setUp();
  await run(() => {});
  await client.$disconnect();
  expect(own.dispose).toHaveBeenCalledTimes(1);
});

describe('prismaDriver()', () => {
  const adapter = (adapterName) => ({ adapterName, provider: 'postgres', connect() {} });
  const open = (createClient) => {
    const driver = prismaDriver(adapter('@prisma/adapter-pg'), createClient);
    return new Container().install(transactions({ connection: Db, driver })).resolve(Db);
  };

  it.each([
    ['takes a driver adapter', () => prismaDriver({})],
    ['does not support @prisma/adapter-d1', () => prismaDriver(adapter('@prisma/adapter-d1'), () => {})],
    ['would miss its transactions', () => open(() => ({}))],
    ['Install @prisma/client 7', () => open((given) => ({ ...given }))],
  ])('says that it %s', (message, make) => expect(make).toThrow(message));
});
