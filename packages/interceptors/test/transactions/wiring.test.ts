import { AsyncLocalStorage } from 'node:async_hooks';
import { Component, Container, Injectable, OnDestroy, token } from '@barbican/core';
import { interceptWhere } from '@barbican/interceptors';
import { Transactional, transactional, TransactionManager, transactions } from '@barbican/interceptors/transactions';
import { stopClock } from './clock';
import { journal } from './journal';

const Db = token('Db');
const Archive = token('Archive');
const boom = new Error('boom');
const refusal = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

function setUp(...components) {
  const { driver, entries } = journal();
  const container = new Container().register(...components).install(transactions({ connection: Db, driver }));
  return { container, entries };
}

class PlainDao {
  constructor(db) {
    this.db = db;
  }
  create() {
    return this.db.write('create');
  }
  find() {
    return this.db.write('find');
  }
}
const plainDao = (...options) =>
  Component.for(PlainDao)
    .implementedBy(PlainDao, [Db])
    .with(...options);

afterEach(() => jest.restoreAllMocks());

describe('@Transactional', () => {
  @Injectable({ deps: [Db] })
  class Accounts {
    #db;
    constructor(db) {
      this.#db = db;
    }
    @Transactional({ isolation: 'serializable' })
    async move(amount) {
      await this.#db.write(`move ${amount}`);
      return amount;
    }
    @Transactional()
    fail() {
      throw boom;
    }
    @Transactional({ propagation: 'mandatory' })
    async debit() {}
    async moveTwice() {
      await this.move(1);
      await this.move(2);
    }
  }

  it('runs a method in a transaction, also when its own class calls it', async () => {
    const { container, entries } = setUp(Accounts);
    expect(await container.resolve(Accounts).move(5)).toBe(5);
    await container.resolve(Accounts).moveTwice();
    expect(entries).toEqual([5, 1, 2].flatMap((n) => ['begin serializable', `move ${n}`, 'commit']));
  });

  it('makes a synchronous method return a promise, even when it throws', async () => {
    const { container, entries } = setUp(Accounts);
    await expect(container.resolve(Accounts).fail()).rejects.toBe(boom);
    expect(entries).toEqual(['begin', 'rollback']);
  });

  it('names the method in its errors', async () => {
    const { container } = setUp(Accounts);
    await expect(container.resolve(Accounts).debit()).rejects.toEqual(
      refusal('TRANSACTION_REQUIRED', 'Accounts.debit'),
    );
  });

  it("covers a class, where a method's own decorator replaces the class's", async () => {
    @Injectable({ deps: [Db] })
    @Transactional()
    class Reports extends PlainDao {
      @Transactional({ propagation: 'never' })
      find() {
        return super.find();
      }
    }
    const { container, entries } = setUp(Reports);
    await container.resolve(Reports).create();
    await container.resolve(Reports).find();
    expect(entries).toEqual(['begin', 'create', 'commit', 'find']);
  });

  it('is a verify() error with no transaction manager installed', () => {
    @Injectable()
    class Lonely {
      @Transactional() async save() {}
    }
    const container = new Container().register(Lonely);
    expect(() => container.verify()).toThrow(refusal('VERIFICATION_FAILED', 'TransactionManager'));
    container.install(transactions({ connection: Db, driver: journal().driver }));
    expect(container.diagnose()).toEqual({ errors: [], warnings: [] });
  });

  it('is a verify() error for a connection that has no transactions', () => {
    const { container } = setUp(plainDao(transactional({ connection: Archive })));
    expect(container.diagnose().errors).toEqual([refusal('NOT_REGISTERED', 'Transactions(Archive)')]);
  });

  it('refuses generator methods', () => {
    class Rows {
      @Transactional() async *all() {}
    }
    @Transactional()
    class Pages {
      *all() {}
    }
    for (const type of [Rows, Pages]) {
      expect(() => setUp(type)).toThrow(refusal('INVALID_REGISTRATION', "A generator's body runs after"));
    }
  });

  it('refuses a method that returns a generator', async () => {
    const { container, entries } = setUp();
    const call = container.resolve(TransactionManager).run(async function* rows() {});
    await expect(call).rejects.toEqual(refusal('UNSUPPORTED_OPERATION', 'rows returned a generator'));
    expect(entries).toEqual(['begin', 'rollback']);
  });
});

describe('transactional', () => {
  const all = ['begin', 'create', 'commit', 'begin', 'find', 'commit'];
  const one = ['begin serializable', 'create', 'commit', 'find'];

  it.each([
    [[], all],
    [[undefined, { retries: 1 }], all],
    [[{ timeoutMs: 60_000 }], all],
    [[['create']], ['begin', 'create', 'commit', 'find']],
    [[['create'], { isolation: 'serializable' }], one],
    [[{ methods: ['create'], isolation: 'serializable' }], one],
  ])('takes the arguments %j', async (args, expected) => {
    const { container, entries } = setUp(plainDao(transactional(...args)));
    await container.resolve(PlainDao).create();
    await container.resolve(PlainDao).find();
    expect(entries).toEqual(expected);
  });

  it('refuses a method that the class lacks', () => {
    expect(() => setUp(plainDao(transactional(['craete']))).container.resolve(PlainDao)).toThrow('craete');
  });
});

describe('transactions()', () => {
  it('takes the key of a driver, and ends its transactions after their users and before that driver', async () => {
    const { driver, entries } = journal();
    const Driver = token('Driver');
    @Injectable({ deps: [TransactionManager, Db] })
    class Buffer {
      constructor(manager, db) {
        this.flush = () => manager.run(() => db.write('flush'));
      }
      @OnDestroy() close() {
        return this.flush();
      }
    }
    const container = new Container().install(transactions({ connection: Db, driver: Driver })).register(
      Buffer,
      Component.for(Driver)
        .usingAsyncFactory(async () => driver)
        .onDestroy(() => entries.push('pool ended')),
    );
    await container.resolveAsync(Buffer);
    await container.dispose();
    expect(entries).toEqual(['begin', 'flush', 'commit', 'pool ended']);
  });

  it('gives connecting and beginning a time limit each, where a timer is a number as under jsdom', async () => {
    const { driver, entries } = journal();
    const elapse = stopClock();
    const { setTimeout } = globalThis;
    const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    globalThis.setTimeout = ((callback, ms) => Number(setTimeout(callback, ms))) as never;
    const connect = () => pause(80).then(async () => ({ ...(await driver.connect()), begin: () => pause(80) }));
    const container = new Container();
    container.install(transactions({ connection: Db, driver: { ...driver, connect }, acquireTimeoutMs: 100 }));
    try {
      const call = container.resolve(TransactionManager).run(() => 'done');
      await Promise.all([expect(call).resolves.toBe('done'), elapse(80).then(() => elapse(80))]);
    } finally {
      globalThis.setTimeout = setTimeout;
    }
    expect(entries).toEqual(['commit']);
  });

  it('does not run a call whose connection arrives after disposal', async () => {
    const { driver, entries } = journal();
    const elapse = stopClock();
    let arrive;
    const arrived = new Promise((resolve) => (arrive = resolve));
    const slow = {
      ...driver,
      // Each step is in time, but together they outlast the wait at disposal.
      connect: async () => {
        await new Promise((resolve) => setTimeout(resolve, 20_000));
        return { ...(await driver.connect()), begin: () => arrived };
      },
    };
    const container = new Container().install(transactions({ connection: Db, driver: slow }));
    const work = jest.fn();
    const call = container.resolve(TransactionManager).run(work);
    await Promise.all([container.dispose(), elapse(20_000).then(() => elapse(10_000))]);
    arrive();
    await expect(call).rejects.toMatchObject({ code: 'DISPOSED' });
    expect(work).not.toHaveBeenCalled();
    expect(entries).toEqual(['rollback']);
  });

  it('serves a database installed after the manager was resolved', async () => {
    const { container } = setUp();
    const manager = container.resolve(TransactionManager);
    const begin = () => manager.run(() => manager.current.closed, { connection: Archive });
    await expect(begin()).rejects.toEqual(refusal('NOT_REGISTERED', 'Archive has no transactions'));
    const archive = journal();
    container.install(transactions({ connection: Archive, driver: archive.driver }));
    expect(await begin()).toBe(false);
    expect(archive.entries).toEqual(['begin', 'commit']);
  });

  it('lets the handle have a decorator and a fallback', async () => {
    const { container, entries } = setUp(
      Component.for(Db).instance({}).asFallback(),
      Component.for(Db).usingFactory((inner) => ({ write: (text) => inner.write(text.toUpperCase()) }), [Db]),
      plainDao(transactional()),
    );
    await container.resolve(PlainDao).create();
    expect(entries).toEqual(['begin', 'CREATE', 'commit']);
  });

  it('works under a convention that intercepts every component', async () => {
    const { container, entries } = setUp(plainDao(transactional()));
    container.install(interceptWhere(() => true, { intercept: (invocation) => invocation.proceed() })).verify();
    await container.resolve(PlainDao).create();
    expect(entries).toEqual(['begin', 'create', 'commit']);
  });

  it('makes the database installed first the default', async () => {
    const { container, entries } = setUp(plainDao(transactional()));
    container.install(transactions({ connection: Archive, driver: journal().driver }));
    await container.resolve(PlainDao).create();
    expect(entries).toEqual(['begin', 'create', 'commit']);
  });

  it("lets a child container shadow its parent's database", async () => {
    const parent = setUp();
    const own = journal();
    const child = parent.container.createChild().install(transactions({ connection: Db, driver: own.driver }));
    await child.register(plainDao(transactional())).resolve(PlainDao).create();
    expect([own.entries, parent.entries]).toEqual([['begin', 'create', 'commit'], []]);
  });

  it.each([
    ['adds another', [Archive], 'parent'],
    ['adds another and then shadows it', [Archive, Db], 'Db'],
  ])('keeps the database installed first as the default in a child that %s', async (_what, keys, used) => {
    const parent = setUp();
    const journals = { parent, Archive: journal(), Db: journal() };
    const child = parent.container.createChild().register(plainDao(transactional()));
    for (const connection of keys)
      child.install(transactions({ connection, driver: journals[connection.name].driver }));
    await child.resolve(PlainDao).create();
    for (const [name, { entries }] of Object.entries(journals)) {
      expect(entries).toEqual(name === used ? ['begin', 'create', 'commit'] : []);
    }
  });

  it("does not show a container another database's transaction", async () => {
    const [first, second] = [setUp(), setUp()].map(({ container }) => container.resolve(TransactionManager));
    expect(await first.run(() => [second.current])).toEqual([undefined]);
  });

  it('reports to the console by default, and survives a reporter that fails', async () => {
    const report = jest.spyOn(console, 'error').mockImplementation(() => {
      throw new Error('no console');
    });
    const manager = setUp().container.resolve(TransactionManager);
    const work = () => (manager.current.afterRollback(() => Promise.reject('hook')), Promise.reject(boom));
    await expect(manager.run(work)).rejects.toBe(boom);
    expect(report.mock.calls).toEqual([['hook']]);
  });

  it('switches async context on only for a transaction', async () => {
    const switches = ['run', 'enterWith'].map((method) => jest.spyOn(AsyncLocalStorage.prototype, method));
    const { container } = setUp(
      plainDao(transactional(['create']), transactional(['find'], { propagation: 'notSupported' })),
    );
    await container.resolve(PlainDao).find();
    expect(container.resolve(TransactionManager).current).toBeUndefined();
    expect(switches.flatMap((spy) => spy.mock.calls)).toEqual([]);
    await container.resolve(PlainDao).create();
    expect(switches[0]).toHaveBeenCalledTimes(1);
  });
});

describe('bad input', () => {
  const { driver } = journal();

  it.each([
    [{ propagation: 'require' }, 'one of "required", "requiresNew"'],
    [{ isolation: 'serializable; DROP TABLE notes' }, '"isolation"'],
    [{ isolationLevel: 'serializable' }, 'no option "isolationLevel"'],
    [{ readOnly: 'false' }, '"readOnly"'],
    [{ timeoutMs: 0 }, '"timeoutMs"'],
    [{ timeoutMs: Infinity }, '"timeoutMs"'],
    [{ retries: -1 }, '"retries"'],
    [{ retries: 1.5 }, '"retries"'],
    [{ rollbackOn: [Error] }, '"rollbackOn"'],
    [{ connection: 'Db' }, '"connection"'],
    ['requiresNew', 'as an object'],
  ])('refuses the options %j wherever they are given', async (options, text) => {
    const { container, entries } = setUp();
    expect(() => Transactional(options)).toThrow(refusal('INVALID_REGISTRATION', text));
    expect(() => transactional(['create'], options)).toThrow(refusal('INVALID_REGISTRATION', text));
    await expect(container.resolve(TransactionManager).run(() => {}, options)).rejects.toEqual(
      refusal('INVALID_ARGUMENT', text),
    );
    expect(entries).toEqual([]);
  });

  it.each([
    ['transactions() with nothing', () => transactions(), 'as an object'],
    ['no connection', () => transactions({ driver }), '"connection"'],
    ['a pool for a driver', () => transactions({ connection: Db, driver: { connect() {} } }), 'pgDriver(pool)'],
    ['a bad timeout', () => transactions({ connection: Db, driver, acquireTimeoutMs: '5' }), '"acquireTimeoutMs"'],
    ['a second installation', () => setUp().container.install(transactions({ connection: Db, driver })), 'already'],
    ['a key that is taken', () => setUp(Component.for(Db).instance({})), 'Db is registered already'],
    ['a method name that is not in an array', () => transactional('create'), 'an array of method names'],
    ['a method in place of its name', () => transactional([PlainDao.prototype.create]), 'an array of method names'],
    ['options before methods', () => transactional({}, ['create']), 'an array of method names'],
    ['a decorator without parentheses', () => Transactional(PlainDao.prototype, 'find', {}), 'parentheses'],
  ])('refuses %s', (_what, mistake, text) => {
    expect(mistake).toThrow(refusal('INVALID_REGISTRATION', text));
  });

  it('refuses a driver key that gives something else', () => {
    const Driver = token('Driver');
    const container = new Container().register(Component.for(Driver).instance(null));
    container.install(transactions({ connection: Db, driver: Driver }));
    expect(() => container.resolve(Db)).toThrow('the driver of Db must be a driver');
  });

  it('refuses a promise where a function belongs', async () => {
    const manager = setUp().container.resolve(TransactionManager);
    await expect(manager.run(Promise.resolve())).rejects.toEqual(refusal('INVALID_ARGUMENT', 'takes a function'));
    const hook = () => manager.current.afterCommit(Promise.resolve());
    await expect(manager.run(hook)).rejects.toEqual(refusal('INVALID_ARGUMENT', 'afterCommit() takes a function'));
  });
});
