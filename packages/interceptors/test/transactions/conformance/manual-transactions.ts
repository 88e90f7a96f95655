import { codeOf, swallow } from '../stage';

/** Transactions that the user begins and ends with separate calls. */
export function manualTransactions(stage) {
  const { begin } = stage.library;

  it('rejects its commit after a swallowed failure, and can then be rolled back', async () => {
    const { db, write, stored } = await stage({ pool: { max: 1 } });
    const failing = await begin(db);
    await write('a', failing.handle);
    await swallow(write('a', failing.handle));
    expect(await codeOf(failing.commit())).toBe('UNEXPECTED_ROLLBACK');
    await failing.rollback();
    const next = await begin(db);
    await write('b', next.handle);
    await next.commit();
    expect(await stored()).toEqual(['b']);
  });

  it("runs the enclosing transaction's statements while it is open", async () => {
    const { run, db, write, query, stored } = await stage();
    await run(async () => {
      const undone = await begin(db);
      await write('undone', undone.handle);
      expect(await query('SELECT text FROM notes')).toEqual([{ text: 'undone' }]);
      await undone.rollback();
      const kept = await begin(db);
      await run(() => write('outer'));
      await kept.commit();
    });
    expect(await stored()).toEqual(['outer']);
  });

  it('fails the enclosing transaction if its rollback undoes a write of that one', async () => {
    const { run, db, write, stored } = await stage();
    const work = async () => {
      await write('before');
      const undone = await begin(db);
      await write('outer');
      await undone.rollback();
    };
    expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
    expect(await stored()).toEqual([]);
  });

  it('takes turns with its siblings', async () => {
    const { run, db, write, stored } = await stage();
    const sibling = async (end) => {
      const transaction = await begin(db);
      await write(end, transaction.handle);
      await transaction[end]();
    };
    await run(() => Promise.all(['rollback', 'commit'].map(sibling)));
    expect(await stored()).toEqual(['commit']);
  });
}
