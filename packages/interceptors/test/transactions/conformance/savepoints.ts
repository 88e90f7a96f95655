import { stopClock } from '../clock';
import { boom, codeOf, failureOf, gate, textOf, swallow } from '../stage';

export function savepoints(stage) {
  it('undoes only the nested call that failed, at any depth', async () => {
    const { run, within, write, stored } = await stage();
    await run(async () => {
      await write('1');
      await within('nested', async () => {
        await write('2');
        const third = async () => {
          await within('nested', () => write('4'));
          await write('3');
          throw boom;
        };
        expect(await failureOf(within('nested', third))).toBe(boom);
      });
    });
    expect(await stored()).toEqual(['1', '2']);
  });

  it('carries on after a database error in a nested call', async () => {
    const { run, within, write, stored } = await stage();
    await run(async () => {
      await write('a');
      expect(textOf(await failureOf(within('nested', () => write('a'))))).toMatch(/duplicate|unique/i);
      await write('b');
    });
    expect(await stored()).toEqual(['a', 'b']);
  });

  it.each([
    ['a database error', ({ query }) => query('SELECT * FROM missing')],
    ['the failure of a joined call', ({ run }) => run(() => Promise.reject(boom))],
  ])('rejects a nested call that swallows %s, and spares its caller', async (_what, fail) => {
    const staged = await stage();
    const { run, within, write, stored } = staged;
    await run(async () => {
      const inner = async () => (await write('inner'), swallow(fail(staged)));
      expect(await codeOf(within('nested', inner))).toBe('UNEXPECTED_ROLLBACK');
      await write('outer');
    });
    expect(await stored()).toEqual(['outer']);
  });

  it('lets a nested call ask for its own rollback', async () => {
    const { run, within, write, stored, manager } = await stage();
    await run(async () => {
      await within('nested', async () => (await write('inner'), manager.current.setRollbackOnly()));
      await write('outer');
    });
    expect(await stored()).toEqual(['outer']);
  });

  it("runs siblings one at a time, and keeps their caller's statements out of them", async () => {
    const { run, within, write, stored } = await stage();
    let inside = 0;
    const sibling = async (n) => {
      expect(++inside).toBe(1);
      await write(`${n} first`);
      await write(`${n} second`);
      inside--;
      if (n % 2) throw boom;
    };
    const outcomes = await run(() =>
      Promise.allSettled([0, 1, 2, 3].flatMap((n) => [within('nested', () => sibling(n)), write(`outer ${n}`)])),
    );
    expect(outcomes.flatMap(({ reason }) => reason ?? [])).toEqual([boom, boom]);
    expect(await stored()).toEqual(
      ['0 first', '0 second', '2 first', '2 second'].concat([0, 1, 2, 3].map((n) => `outer ${n}`)),
    );
  });

  it('keeps a statement that the caller sends while a savepoint is open', async () => {
    const { run, within, write, query, stored } = await stage();
    const [inside, sent] = [gate(), gate()];
    await run(async () => {
      const nested = within('nested', async () => {
        inside.open();
        await sent.opened;
        expect(await query('SELECT * FROM notes')).toEqual([]);
        throw boom;
      });
      await inside.opened;
      const waiting = write('outer');
      setImmediate(sent.open);
      expect(await failureOf(nested)).toBe(boom);
      await waiting;
    });
    expect(await stored()).toEqual(['outer']);
  });

  it('turns a nested call that awaits the work behind it into an error, not a hang', async () => {
    const { run, within, write, stored } = await stage();
    const elapse = stopClock();
    const inside = gate();
    const error = await failureOf(
      run(async () => {
        await write('a');
        const behind = inside.opened.then(() => write('b'));
        await swallow(within('nested', () => (inside.open(), Promise.all([behind, elapse(30_000)]))));
      }),
    );
    expect(error).toMatchObject({ code: 'UNEXPECTED_ROLLBACK', cause: { code: 'ACQUIRE_TIMEOUT' } });
    expect(await stored()).toEqual([]);
  });

  it('bounds the wait for each savepoint, not for all of them together', async () => {
    const { run, within, write, stored } = await stage();
    const elapse = stopClock();
    const slow = (note) => within('nested', async () => (await write(note), elapse(20_000)));
    await run(() => Promise.all(['a', 'b', 'c'].map(slow)));
    expect(await stored()).toEqual(['a', 'b', 'c']);
  });

  it.each([
    ['throws', () => Promise.reject(boom), boom],
    ['returns', () => {}, expect.objectContaining({ code: 'UNEXPECTED_ROLLBACK' })],
  ])('rolls back at once if the caller %s while a nested call is half done', async (_how, end, expected) => {
    const { run, within, write, stored } = await stage();
    const [halfway, resume] = [gate(), gate()];
    let nested, sibling;
    const outer = async () => {
      nested = codeOf(within('nested', async () => (await write('debit'), halfway.open(), resume.opened)));
      sibling = codeOf(within('nested', () => write('sibling')));
      await halfway.opened;
      return end();
    };
    expect(await failureOf(run(outer))).toEqual(expected);
    resume.open();
    expect([await nested, await sibling]).toEqual(['TRANSACTION_CLOSED', 'TRANSACTION_CLOSED']);
    expect(await stored()).toEqual([]);
  });

  it('commits without the nested calls that had sent nothing', async () => {
    const { run, within, write, stored } = await stage();
    const [inside, resume] = [gate(), gate()];
    let nested, waiting;
    await run(async () => {
      nested = codeOf(within('nested', async () => (inside.open(), await resume.opened, write('late'))));
      await inside.opened;
      waiting = write('outer');
    });
    resume.open();
    await waiting;
    expect(await nested).toBe('TRANSACTION_CLOSED');
    expect(await stored()).toEqual(['outer']);
  });

  it('refuses work that outlives a savepoint, although the transaction is still open', async () => {
    const { run, within, write, stored } = await stage();
    await run(async () => {
      const later = gate();
      let late;
      await within('nested', () => void (late = later.opened.then(() => write('late'))));
      later.open();
      expect(await codeOf(late)).toBe('TRANSACTION_CLOSED');
      await write('outer');
    });
    expect(await stored()).toEqual(['outer']);
  });
}
