import { stopClock } from '../clock';
import { boom, codeOf, failureOf, gate, swallow } from '../stage';

export function propagation(stage) {
  it.each(['required', 'requiresNew', 'nested'])('%s begins a transaction when there is none', async (mode) => {
    const { within, write, stored } = await stage();
    expect(await within(mode, async () => (await write('kept'), 'result'))).toBe('result');
    expect(await failureOf(within(mode, async () => (await write('undone'), Promise.reject(boom))))).toBe(boom);
    expect(await stored()).toEqual(['kept']);
  });

  it.each(['supports', 'notSupported', 'never'])('%s runs with no transaction when there is none', async (mode) => {
    const { within, write, stored, manager } = await stage();
    const work = async () => {
      await write(`current is ${manager.current}`);
      throw boom;
    };
    expect(await failureOf(within(mode, work))).toBe(boom);
    expect(await stored()).toEqual(['current is undefined']);
  });

  it.each(['required', 'supports', 'mandatory', 'nested'])("%s runs in its caller's transaction", async (mode) => {
    const { run, within, write, query, stored } = await stage();
    const outer = async () => {
      await write('outer');
      expect(await within(mode, async () => (await write('inner'), query('SELECT * FROM notes')))).toHaveLength(2);
      throw boom;
    };
    expect(await failureOf(run(outer))).toBe(boom);
    expect(await stored()).toEqual([]);
  });

  it('mandatory refuses to run outside a transaction, and never inside one', async () => {
    const { run, within } = await stage();
    const work = jest.fn();
    expect(await codeOf(within('mandatory', work))).toBe('TRANSACTION_REQUIRED');
    expect(await run(() => codeOf(within('never', work)))).toBe('TRANSACTION_FORBIDDEN');
    expect(work).not.toHaveBeenCalled();
  });

  it('keeps concurrent transactions and plain statements apart', async () => {
    const { run, write, stored } = await stage();
    const calls = [0, 1, 2, 3, 4, 5].flatMap((n) => [
      swallow(
        run(async () => {
          await write(`${n} first`);
          await write(`${n} second`);
          if (n % 3 > 0) throw boom;
        }),
      ),
      n === 4 && write('plain'),
    ]);
    await Promise.all(calls);
    expect(await stored()).toEqual(['0 first', '0 second', '3 first', '3 second', 'plain']);
  });

  it('shows nothing uncommitted to a statement from outside', async () => {
    const { run, write, query } = await stage();
    const [written, asked] = [gate(), gate()];
    const undone = swallow(
      run(async () => (await write('a'), written.open(), await asked.opened, Promise.reject(boom))),
    );
    await written.opened;
    const seen = query('SELECT * FROM notes');
    // With one connection, the statement waits for the transaction.
    if (stage.database.pooled) await seen;
    setImmediate(asked.open);
    await undone;
    expect(await seen).toEqual([]);
  });

  it('shares a transaction between containers that share a driver', async () => {
    const first = await stage();
    const second = await stage({ driver: first.driver });
    const work = async () => {
      await second.run(() => second.write('undone'));
      throw boom;
    };
    expect(await failureOf(first.run(work))).toBe(boom);
    await first.container.dispose();
    await second.run(() => second.write('kept'));
    expect(await first.stored()).toEqual(['kept']);
  });
}

export function secondConnection(stage) {
  it.each(['requiresNew', 'notSupported'])("%s keeps its work when its caller's is undone", async (mode) => {
    const { run, within, write, query, stored } = await stage();
    const outer = async () => {
      await write('before');
      await within(mode, async () => {
        expect(await query('SELECT * FROM notes')).toEqual([]);
        await write('inner');
      });
      await write('after');
      throw boom;
    };
    expect(await failureOf(run(outer))).toBe(boom);
    expect(await stored()).toEqual(['inner']);
  });

  it('commits the caller of a requiresNew call that failed', async () => {
    const { run, within, write, stored } = await stage();
    await run(async () => {
      await swallow(within('requiresNew', async () => (await write('inner'), Promise.reject(boom))));
      await write('outer');
    });
    expect(await stored()).toEqual(['outer']);
  });

  it.each(['requiresNew', 'notSupported'])('%s times out on a pool that its caller has exhausted', async (mode) => {
    const { run, within, write, stored } = await stage({ pool: { max: 1 } });
    const elapse = stopClock();
    const outer = () => Promise.all([within(mode, () => write('a')), elapse(30_000)]);
    expect(await codeOf(run(outer))).toBe('ACQUIRE_TIMEOUT');
    expect(await stored()).toEqual([]);
  });

  it("runs a requiresNew call's afterCommit hooks outside its caller's transaction too", async () => {
    const { run, within, write, stored, manager } = await stage();
    await run(async () => {
      await within('requiresNew', () => manager.current.afterCommit(() => write('hook')));
      manager.current.setRollbackOnly();
    });
    expect(await stored()).toEqual(['hook']);
  });

  it('does not repeat a committed requiresNew call because its hook met a conflict', async () => {
    const { run, within, query, manager } = await stage();
    const conflict = () => query(stage.database.conflict);
    const inner = jest.fn(() => manager.current.afterCommit(conflict));
    expect(await codeOf(run(() => within('requiresNew', inner), { retries: 3 }))).toBe('AFTER_COMMIT_FAILED');
    expect(inner).toHaveBeenCalledTimes(1);
  });
}

export function onlyConnection(stage) {
  it('refuses requiresNew inside a transaction, which can still commit', async () => {
    const { run, within, write, stored } = await stage();
    await run(async () => {
      await write('outer');
      const error = await failureOf(within('requiresNew', () => write('inner')));
      expect(error.code).toBe('UNSUPPORTED_OPERATION');
      expect(error.message).toContain('Db has only one connection');
    });
    expect(await stored()).toEqual(['outer']);
  });

  it('runs notSupported inside a transaction, but refuses its statements and transactions', async () => {
    const { run, within, write, manager } = await stage();
    await run(() =>
      within('notSupported', async () => {
        expect(manager.current).toBeUndefined();
        expect(await codeOf(write('a'))).toBe('UNSUPPORTED_OPERATION');
        expect(await codeOf(run(() => write('a')))).toBe('UNSUPPORTED_OPERATION');
      }),
    );
  });
}
