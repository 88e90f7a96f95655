import { boom, failureOf, swallow } from '../stage';

export function hooks(stage) {
  it('runs onBegin and beforeCommit inside the transaction, around its work', async () => {
    const staged = await stage({ onBegin: (db) => staged.write('1 begin', db) });
    const { run, write, query, stored, manager } = staged;
    const work = (end) => async () => {
      manager.current.beforeCommit(
        async () => (await write(`3 after ${(await query('SELECT * FROM notes')).length}`), end()),
      );
      await write('2 work');
    };
    expect(await failureOf(run(work(() => Promise.reject(boom))))).toBe(boom);
    expect(await stored()).toEqual([]);
    await run(work(() => {}));
    expect(await stored()).toEqual(['1 begin', '2 work', '3 after 2']);
  });

  it('awaits afterCommit hooks in order, outside the transaction, with its connection given back', async () => {
    const { run, write, stored, manager } = await stage({ pool: { max: 1 } });
    const seen = [];
    await run(async () => {
      manager.current.afterCommit(async () => seen.push(await stored(), manager.current));
      manager.current.afterRollback(() => seen.push('undone'));
      await run(() => manager.current.afterCommit(() => run(() => write('hook'))));
      await write('a');
      expect(seen).toEqual([]);
    });
    expect(seen).toEqual([['a'], undefined]);
    expect(await stored()).toEqual(['a', 'hook']);
  });

  it('says that the commit stands when a hook fails, runs the others, and never retries', async () => {
    const { run, write, stored, manager } = await stage();
    const conflict = Object.assign(new Error('conflict'), { code: '40001' });
    const work = jest.fn(async () => {
      manager.current.afterCommit(() => Promise.reject(conflict));
      manager.current.afterCommit(() => write('hook'));
      manager.current.afterCommit(() => Promise.reject(boom));
      await write('a');
    });
    const error = await failureOf(run(work, { retries: 3 }));
    expect(error).toMatchObject({ code: 'AFTER_COMMIT_FAILED', cause: conflict, errors: [conflict, boom] });
    expect(error.message).toContain('The commit stands');
    expect(work).toHaveBeenCalledTimes(1);
    expect(await stored()).toEqual(['a', 'hook']);
  });

  it('keeps an error that rollbackOn spared when a hook then fails', async () => {
    const { run, manager } = await stage();
    const work = () => (manager.current.afterCommit(() => Promise.reject('hook')), Promise.reject(boom));
    expect((await failureOf(run(work, { rollbackOn: () => false }))).errors).toEqual(['hook', boom]);
  });

  it('runs afterRollback hooks outside the transaction, and lets none of them hide the first error', async () => {
    const { run, write, stored, manager, reported } = await stage();
    const work = () => {
      manager.current.afterCommit(() => write('committed'));
      manager.current.afterRollback(() => Promise.reject('hook failed'));
      manager.current.afterRollback(() => write('undone'));
      throw boom;
    };
    expect(await failureOf(run(work))).toBe(boom);
    expect(reported).toEqual(['hook failed']);
    expect(await stored()).toEqual(['undone']);
  });

  it.each([
    [false, ['dropped undone', 'outer ends', 'released committed']],
    [true, ['dropped undone', 'outer ends', 'released undone']],
  ])("ties a savepoint's hooks to the fate of its work (outer rollback: %s)", async (rollback, expected) => {
    const { run, within, manager } = await stage();
    const events = [];
    const listen = (name) => {
      manager.current.afterCommit(() => events.push(`${name} committed`));
      manager.current.afterRollback(() => events.push(`${name} undone`));
    };
    await run(async () => {
      await within('nested', () => listen('released'));
      await swallow(within('nested', () => (listen('dropped'), Promise.reject(boom))));
      if (rollback) manager.current.setRollbackOnly();
      events.push('outer ends');
    });
    expect(events).toEqual(expected);
  });
}
