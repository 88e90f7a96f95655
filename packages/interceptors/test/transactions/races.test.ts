import { setImmediate } from 'node:timers/promises';
import { Container } from '@barbican/core';
import { TransactionManager, transactions } from '@barbican/interceptors/transactions';
import { stopClock } from './clock';
import { journal } from './journal';
import { boom, codeOf, Db, failureOf, gate } from './stage';

/** A database that holds back its answer to one statement, for moments too brief to hit on a real one. */
function holding(statement, more = {}) {
  const { driver, entries } = journal();
  const [reached, answer] = [gate(), gate()];
  const connect = async () => {
    const session = await driver.connect();
    const execute = async (sql) => {
      await session.execute(sql);
      if (sql.startsWith(statement)) await (reached.open(), answer.opened);
    };
    return { ...session, client: execute, execute, ...more };
  };
  const container = new Container().install(transactions({ connection: Db, driver: { ...driver, connect } }));
  return { manager: container.resolve(TransactionManager), db: container.resolve(Db), entries, reached, answer };
}

describe('a caller that returns while its nested call', () => {
  it.each([
    ['is opening its savepoint commits without it', 'SAVEPOINT', false, 'TRANSACTION_CLOSED', 'commit'],
    ['is releasing its savepoint rolls back', 'RELEASE', false, 'TRANSACTION_CLOSED', 'rollback'],
    ['is rolling back rolls back', 'ROLLBACK TO', true, undefined, 'rollback'],
  ])('%s', async (_name, statement, fails, code, end) => {
    const { manager, db, entries, reached, answer } = holding(statement);
    const committed = jest.fn();
    const inner = async () => {
      manager.current.afterCommit(committed);
      await db.write('inner');
      if (fails) throw boom;
    };
    let nested;
    const outer = Promise.allSettled([
      manager.run(async () => {
        nested = failureOf(manager.run(inner, { propagation: 'nested' }));
        await reached.opened;
      }),
    ]);
    await reached.opened;
    await setImmediate();
    answer.open();

    expect((await outer)[0].status).toBe(end === 'commit' ? 'fulfilled' : 'rejected');
    expect((await nested).code).toBe(code);
    expect(entries.at(-1)).toBe(end);
    expect(entries.includes('inner')).toBe(end === 'rollback');
    expect(committed).not.toHaveBeenCalled();
  });
});

describe('a timeout', () => {
  it('sends nothing more until its request to cancel has landed, or failed', async () => {
    const elapse = stopClock();
    const landed = gate();
    const { manager, db, entries, reached, answer } = holding('slow', {
      cancel: () => landed.opened.then(() => Promise.reject(boom)),
    });
    const call = codeOf(manager.run(() => db.write('slow'), { timeoutMs: 60_000 }));
    await reached.opened;
    await elapse(60_000);
    answer.open();
    await setImmediate();
    expect(entries).toEqual(['begin', 'slow']);
    landed.open();
    expect(await call).toBe('TRANSACTION_TIMEOUT');
    expect(entries).toEqual(['begin', 'slow', 'rollback']);
  });

  it('does not disown a commit that is under way', async () => {
    const elapse = stopClock();
    const cancel = jest.fn();
    const { manager } = holding('nothing', { cancel, commit: () => elapse(120_000).then(() => true) });
    expect(await manager.run(() => 'done', { timeoutMs: 60_000 })).toBe('done');
    expect(cancel).not.toHaveBeenCalled();
  });
});
