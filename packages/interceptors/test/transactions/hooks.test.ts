import { AsyncLocalStorage } from 'node:async_hooks';
import { Component, Container, token } from '@barbican/core';
import { sandboxed, TransactionManager, transactions } from '@barbican/interceptors/transactions';
import { journal } from './journal';
import { boom, codeOf, Db, failureOf, gate, swallow } from './stage';

const nested = { propagation: 'nested' };
const request = new AsyncLocalStorage();

function setUp(settings = {}, session = {}) {
  const { driver, entries } = journal(session);
  const container = new Container().install(transactions({ connection: Db, driver, ...settings }));
  const manager = container.resolve(TransactionManager);
  return { container, manager, run: manager.run, write: container.resolve(Db).write, entries };
}

describe('work that waits for someone else keeps the async context of its sender', () => {
  it('in the statement queue', async () => {
    const seen = [];
    const { run, write } = setUp({}, { client: async (text) => seen.push([text, request.getStore()]) });
    await run(() => Promise.all(['a', 'b'].map((name) => request.run(name, () => write(name)))));
    expect(seen).toEqual([
      ['a', 'a'],
      ['b', 'b'],
    ]);
  });

  it.each([
    ['beforeCommit', true],
    ['afterCommit', false],
    ['afterRollback', false],
  ])('in a %s hook', async (kind, inside) => {
    const { run, manager } = setUp();
    const hook = jest.fn(() => [request.getStore(), manager.current?.closed === false]);
    const work = async () => {
      await run(() => request.run('inner', () => manager.current[kind](hook)), nested);
      if (kind === 'afterRollback') manager.current.setRollbackOnly();
    };
    await request.run('outer', () => run(work));
    expect(hook.mock.results.map(({ value }) => value)).toEqual([['inner', inside]]);
  });

  it("except that a hook is not put back into another database's transaction, which has ended", async () => {
    const { container, run, manager } = setUp();
    const [Archive, archive] = [token('Archive'), journal()];
    container.install(transactions({ connection: Archive, driver: archive.driver }));
    const hook = () => container.resolve(Archive).write('hook');
    await run(() => run(() => run(() => manager.current.afterCommit(hook)), { connection: Archive }));
    expect(archive.entries).toEqual(['begin', 'commit', 'hook']);
  });
});

describe('beforeCommit', () => {
  it('runs hooks in order, with those that they add, and drops those of a savepoint that rolled back', async () => {
    const { run, write, manager, entries } = setUp();
    const add = (text, then = () => {}) => manager.current.beforeCommit(() => write(text).then(then));
    await run(async () => {
      add('first', () => add('added'));
      await swallow(run(() => (add('dropped'), Promise.reject(boom)), nested));
      await run(() => add('second'), nested);
    });
    expect(entries.filter((each) => !each.includes('SAVEPOINT'))).toEqual([
      'begin',
      'first',
      'second',
      'added',
      'commit',
    ]);
  });

  it('rolls back when a hook throws, whatever rollbackOn says, and runs no further hook', async () => {
    const { run, manager, entries } = setUp();
    const later = jest.fn();
    const work = () => [() => Promise.reject(boom), later].forEach((hook) => manager.current.beforeCommit(hook));
    expect(await failureOf(run(work, { rollbackOn: () => false }))).toBe(boom);
    expect([entries, later.mock.calls]).toEqual([['begin', 'rollback'], []]);
  });

  it.each([
    ['throws', () => Promise.reject(boom), {}, 0],
    ['asks for rollback', ({ manager }) => manager.current.setRollbackOnly(), {}, 0],
    ['is doomed', ({ run }) => swallow(run(() => Promise.reject(boom))), {}, 0],
    ['throws an error that rollbackOn spares', () => Promise.reject(boom), { rollbackOn: () => false }, 1],
  ])('runs only before a commit: work that %s', async (_what, end, options, times) => {
    const staged = setUp();
    const hook = jest.fn();
    await swallow(staged.run(() => (staged.manager.current.beforeCommit(hook), end(staged)), options));
    expect(hook).toHaveBeenCalledTimes(times);
  });

  it('does not commit without a hook that came too late to run', async () => {
    const { run, write, manager } = setUp();
    const dawdle = async () => {
      for (let ticks = 0; ticks < 50; ticks++) await undefined;
      manager.current.beforeCommit(() => write('check'));
    };
    expect(await codeOf(run(() => void dawdle()))).toBe('UNEXPECTED_ROLLBACK');
  });

  it('counts towards timeoutMs', async () => {
    const { run, manager } = setUp();
    const work = () => manager.current.beforeCommit(() => new Promise(() => {}));
    expect(await codeOf(run(work, { timeoutMs: 5 }))).toBe('TRANSACTION_TIMEOUT');
  });
});

describe('manager.afterCommit', () => {
  it('waits for the commit in a transaction, and runs the hook now outside one', async () => {
    const { run, write, manager, entries } = setUp();
    await run(() => manager.afterCommit(() => write('deferred')));
    await manager.afterCommit(() => write('now'));
    expect(entries).toEqual(['begin', 'commit', 'deferred', 'now']);
  });

  it("rejects with the hook's error, for a bad argument, and when it is too late", async () => {
    const { run, manager } = setUp();
    expect(await failureOf(manager.afterCommit(() => Promise.reject(boom)))).toBe(boom);
    expect(await codeOf(manager.afterCommit('hook'))).toBe('INVALID_ARGUMENT');
    const later = gate();
    const [late] = await run(() => [later.opened.then(() => manager.afterCommit(() => {}))]);
    later.open();
    expect(await codeOf(late)).toBe('TRANSACTION_CLOSED');
  });
});

describe('onBegin', () => {
  it("runs in the caller's context for each new transaction, retries included, and for no savepoint", async () => {
    const { driver, entries } = journal();
    const onBegin = (db) => db.write(`as ${request.getStore()}`);
    const { run } = setUp({ driver: { ...driver, classify: () => 'conflict' }, onBegin });
    const inner = () => request.run('b', () => run(() => run(() => {}), { propagation: 'requiresNew' }));
    const work = jest.fn(() => run(inner, nested)).mockRejectedValueOnce(boom);
    await request.run('a', () => run(work, { retries: 1 }));
    expect(entries.filter((each) => /^(begin|as)/.test(each))).toEqual([
      'begin',
      'as a',
      'begin',
      'as a',
      'begin',
      'as b',
    ]);
  });

  it('rolls back when it throws, whatever rollbackOn says, and the work does not run', async () => {
    const { run, entries } = setUp({ onBegin: () => Promise.reject(boom) });
    const work = jest.fn();
    expect(await failureOf(run(work, { rollbackOn: () => false }))).toBe(boom);
    expect([entries, work.mock.calls]).toEqual([['begin', 'rollback'], []]);
  });
});

describe('a replica', () => {
  it('serves the transactions that begin as read-only, with all that joins them, and nothing else', async () => {
    const replica = journal();
    const { run, write, entries } = setUp({ replica: replica.driver, onBegin: (db) => db.write('set') });
    await run(() => run(() => write('read')), { readOnly: true });
    await run(() => run(() => write('joined'), { readOnly: true }));
    await run(() => write('plain'), { readOnly: true, propagation: 'supports' });
    expect(replica.entries).toEqual(['begin', 'set', 'read', 'commit']);
    expect(entries).toEqual(['begin', 'set', 'joined', 'commit', 'plain']);
  });

  it('is a second connection for a driver that has only one', async () => {
    const [driver, replica] = [journal(), journal()].map((each) => ({ ...each.driver, singleConnection: true }));
    const { run, write } = setUp({ driver, replica });
    expect(await run(() => run(() => write('a'), { readOnly: true, propagation: 'requiresNew' }))).toBe(true);
  });

  it('may be a key, which verify() checks and which must give a driver', () => {
    const Replica = token('Replica');
    const container = new Container().install(
      transactions({ connection: Db, driver: journal().driver, replica: Replica }),
    );
    expect(() => container.verify()).toThrow('Replica');
    expect(() => container.register(Component.for(Replica).instance({})).resolve(Db)).toThrow(
      'the replica of Db must be',
    );
  });

  it('must be of the same kind', () => {
    const [driver, replica] = ['pg on PostgreSQL', 'Knex on MySQL'].map((kind) => ({ ...journal().driver, kind }));
    expect(() => transactions({ connection: Db, driver, replica })).toThrow('its replica for Knex on MySQL');
  });
});

describe('a sandbox', () => {
  it('takes a driver', () => {
    expect(() => sandboxed({})).toThrow('sandboxed() takes a driver');
  });

  it('tries again after the database refused to begin', async () => {
    const release = jest.fn();
    const driver = sandboxed(journal({ begin: jest.fn().mockRejectedValueOnce(boom), release }).driver);
    const { write } = setUp({ driver });
    expect(await failureOf(write('a'))).toBe(boom);
    await write('b');
    await driver.reset();
    expect(release.mock.calls).toEqual([[true], [false]]);
  });

  it('sends nothing once its outer transaction is gone, until it is reset', async () => {
    const execute = jest.fn(async (sql) => sql.startsWith('ROLLBACK') && Promise.reject(boom));
    const inner = journal({ execute });
    const driver = sandboxed(inner.driver);
    const { run, write } = setUp({ driver });
    await swallow(run(() => Promise.reject('undo')));
    expect(await failureOf(write('stored for good'))).toBe(boom);
    await driver.reset();
    await write('afresh');
    expect(inner.entries).toEqual(['begin', 'rollback', 'begin', 'afresh']);
  });
});
