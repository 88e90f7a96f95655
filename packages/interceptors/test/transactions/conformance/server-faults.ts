import { stopClock } from '../clock';
import { codeOf, failureOf, gate, swallow, until } from '../stage';

export function serverFaults(stage) {
  const { database } = stage;
  const sleepers = () => database.sql(database.sleepers);
  const asleep = () => until(async () => (await sleepers()).length > 0);

  it.each([
    ['awaited', (sleep) => sleep],
    ['not awaited', (sleep) => void swallow(sleep)],
  ])('stops a statement that is running at the timeout (%s), and frees its locks', async (_how, use) => {
    const { run, write, query, stored } = await stage({ pool: { max: 1 } });
    const elapse = stopClock();
    const work = async () => (await write('a'), use(query(database.sleep)));
    const call = run(work, { timeoutMs: 60_000 });
    expect(await codeOf(Promise.all([call, asleep().then(() => elapse(60_000))]))).toBe('TRANSACTION_TIMEOUT');
    expect(await sleepers()).toEqual([]);
    await write('a');
    expect(await stored()).toEqual(['a']);
  });

  it('stops the statement of a nested call that times out, and commits the rest', async () => {
    const { run, within, write, query, stored } = await stage();
    const elapse = stopClock();
    await run(async () => {
      await write('before');
      const slow = () => Promise.all([write('inner'), query(database.sleep), write('queued')]);
      const call = within('nested', slow, { timeoutMs: 60_000 });
      expect(await codeOf(Promise.all([call, asleep().then(() => elapse(60_000))]))).toBe('TRANSACTION_TIMEOUT');
      await write('after');
    });
    expect(await stored()).toEqual(['after', 'before']);
  });

  it('stores nothing of a transaction whose connection is killed, although its errors are swallowed', async () => {
    const { run, write, query, stored } = await stage({ pool: { max: 1 } });
    const work = async () => {
      await write('before');
      await database.sql(database.kill((await query(database.sessionId))[0].id));
      await swallow(write('after'));
      await swallow(write('later'));
    };
    expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
    await run(() => write('next'));
    expect(await stored()).toEqual(['next']);
  });

  it.each(['required', 'nested'])('stores no half of a deadlock that a %s call swallowed', async (propagation) => {
    const { run, within, write, query, stored } = await stage();
    await database.sql("INSERT INTO notes VALUES ('lock 0'), ('lock 1')");
    const haveLocked = [gate(), gate()];
    const lock = (n) => query(`SELECT * FROM notes WHERE text = 'lock ${n}' FOR UPDATE`);
    const lockBoth = (me) => async () => {
      if (database.name === 'postgres') await query('SET LOCAL deadlock_timeout = 20');
      await write(`${me} before`);
      await lock(me);
      haveLocked[me].open();
      await haveLocked[1 - me].opened;
      await swallow(within(propagation, () => lock(1 - me)));
      await swallow(write(`${me} after`));
    };
    const outcomes = await Promise.allSettled([0, 1].map((me) => run(lockBoth(me))));
    const kept = outcomes.flatMap(({ status }, me) => (status === 'fulfilled' ? [`${me} after`, `${me} before`] : []));
    // PostgreSQL rolls back only the savepoint, and MySQL the whole transaction.
    expect(kept).toHaveLength(database.name === 'postgres' && propagation === 'nested' ? 4 : 2);
    expect(await stored()).toEqual([...kept, 'lock 0', 'lock 1']);
  });

  it.each(['CREATE TABLE other (n int)', 'TRUNCATE notes'])('stores no half of a transaction with %s', async (sql) => {
    const { run, write, query, stored } = await stage();
    await write('earlier');
    const work = async () => (await write('a'), await query(sql), Promise.reject({ code: 'sent' }));
    expect((await failureOf(run(work))).code).toBe(database.name === 'mysql' ? 'UNSUPPORTED_OPERATION' : 'sent');
    expect(await stored()).toEqual(['earlier']);
  });
}
