import { stopClock } from '../clock';
import { boom, codeOf, failureOf, gate, swallow } from '../stage';

export function lifetimes(stage) {
  /** Runs `work` from a transaction that has already ended. */
  async function afterTheEnd({ run }, work, end = () => {}) {
    const later = gate();
    let late;
    await swallow(run(() => ((late = later.opened.then(work)), end())));
    later.open();
    return late;
  }

  it.each([
    ['committed', () => {}],
    ['rolled back', () => Promise.reject(boom)],
  ])('refuses a statement from a transaction that has %s', async (_how, end) => {
    const staged = await stage();
    expect(await codeOf(afterTheEnd(staged, () => staged.write('late'), end))).toBe('TRANSACTION_CLOSED');
    expect(await staged.stored()).toEqual([]);
  });

  it('never lets late work into the transaction that has its connection now', async () => {
    const { run, write, stored } = await stage({ pool: { max: 1 } });
    const later = gate();
    let late;
    await run(() => void (late = later.opened.then(() => write('late'))));
    await run(async () => {
      later.open();
      expect(await codeOf(late)).toBe('TRANSACTION_CLOSED');
      await write('next');
    });
    expect(await stored()).toEqual(['next']);
  });

  it.each(['required', 'nested', 'supports', 'mandatory', 'never'])('refuses a late %s call', async (mode) => {
    const staged = await stage();
    const work = jest.fn();
    expect(await codeOf(afterTheEnd(staged, () => staged.within(mode, work)))).toBe('TRANSACTION_CLOSED');
    expect(work).not.toHaveBeenCalled();
  });

  it.each(['requiresNew', 'notSupported'])('lets late work out through %s', async (mode) => {
    const staged = await stage();
    await afterTheEnd(staged, () => staged.within(mode, () => staged.write('late')));
    expect(await staged.stored()).toEqual(['late']);
  });

  it.each(['beforeCommit', 'afterCommit', 'afterRollback', 'setRollbackOnly'])(
    'refuses a late %s()',
    async (method) => {
      const staged = await stage();
      expect(await codeOf(afterTheEnd(staged, () => staged.manager.current[method](() => {})))).toBe(
        'TRANSACTION_CLOSED',
      );
    },
  );

  it('commits the statements that were sent and not awaited', async () => {
    const { run, write, stored } = await stage();
    await run(() => {
      void write('a');
      void write('b');
      void run(() => write('c'));
    });
    expect(await stored()).toEqual(['a', 'b', 'c']);
  });

  it('rejects when one of those fails', async () => {
    const { run, write, stored } = await stage();
    expect(await codeOf(run(() => ['a', 'a'].forEach((note) => swallow(write(note)))))).toBe('UNEXPECTED_ROLLBACK');
    expect(await stored()).toEqual([]);
  });

  it('does not commit the first half of a function that was not awaited', async () => {
    const { run, write, stored } = await stage();
    const ending = (promise) =>
      promise.then(
        () => 'done',
        (error) => error.code,
      );
    let transfer;
    const outer = await ending(run(() => void (transfer = ending(write('debit').then(() => write('credit'))))));
    // A database in this process answers with no I/O, so there the function is over before the transaction closes.
    expect([outer, await transfer, await stored()]).toEqual(
      stage.database.pooled ? ['UNEXPECTED_ROLLBACK', 'TRANSACTION_CLOSED', []] : ['done', 'done', ['credit', 'debit']],
    );
  });

  it('does not commit the first half of a joined call that is waiting for something else', async () => {
    const { run, write, stored } = await stage();
    const [halfway, resume] = [gate(), gate()];
    let joined;
    const work = async () => {
      joined = codeOf(run(async () => (await run(() => write('debit')), halfway.open(), resume.opened)));
      await halfway.opened;
    };
    expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
    resume.open();
    expect(await joined).toBe('TRANSACTION_CLOSED');
    expect(await stored()).toEqual([]);
  });

  it('commits without a joined call that had sent nothing', async () => {
    const { run, write, stored } = await stage();
    const resume = gate();
    let joined;
    await run(async () => {
      joined = codeOf(run(async () => (await resume.opened, write('late'))));
      await write('outer');
    });
    resume.open();
    expect(await joined).toBe('TRANSACTION_CLOSED');
    expect(await stored()).toEqual(['outer']);
  });

  describe('when the container is disposed', () => {
    it('waits for open transactions and their hooks, and refuses new ones', async () => {
      const { container, run, write, stored, manager } = await stage();
      const [begun, resume] = [gate(), gate()];
      const open = run(async () => {
        manager.current.afterCommit(() => run(() => write('hook')));
        begun.open();
        await resume.opened;
        await run(() => write('a'));
      });
      await begun.opened;
      const disposal = container.dispose();
      await new Promise(setImmediate);
      expect(await codeOf(run(() => write('new')))).toBe('DISPOSED');
      resume.open();
      await disposal;
      expect(await stored()).toEqual(['a', 'hook']);
      await open;
    });

    it('rolls back one that outstays acquireTimeoutMs', async () => {
      const { container, run, write, stored } = await stage();
      const elapse = stopClock();
      const begun = gate();
      const stuck = failureOf(run(async () => (await write('a'), begun.open(), new Promise(() => {}))));
      await begun.opened;
      await Promise.all([container.dispose(), elapse(30_000)]);
      expect((await stuck).code).toBe('DISPOSED');
      expect(await stored()).toEqual([]);
    });
  });
}
