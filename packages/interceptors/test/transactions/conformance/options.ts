import { stopClock } from '../clock';
import { boom, codeOf, failureOf, gate, textOf, swallow } from '../stage';

const forever = () => new Promise(() => {});

export function options(stage) {
  const { name, conflict, defaultIsolation } = stage.database;

  if (name === 'postgres' || name === 'pglite')
    it.each(['read uncommitted', 'read committed', 'repeatable read', 'serializable'])(
      'begins as %s',
      async (isolation) => {
        const { run, query } = await stage();
        const level = async () => (await query('SHOW transaction_isolation'))[0].transaction_isolation;
        expect(await run(level, { isolation })).toBe(isolation);
        expect(await run(level)).toBe('read committed');
      },
    );

  if (name === 'mysql')
    it('begins at the level that is asked for, for that transaction alone', async () => {
      const { run, query } = await stage({ pool: { max: 1 } });
      const seesNewRows = (note) => async () => {
        const before = await query('SELECT * FROM notes');
        await stage.database.sql(`INSERT INTO notes VALUES ('${note}')`);
        return (await query('SELECT * FROM notes')).length > before.length;
      };
      expect(await run(seesNewRows('a'), { isolation: 'read committed' })).toBe(true);
      expect(await run(seesNewRows('b'))).toBe(false);
    });

  it("counts a transaction that named no level as being at the database's default", async () => {
    const { run } = await stage();
    const join = (isolation) => run(() => run(() => 'joined', { isolation })).catch((error) => error.code);
    expect(await join(defaultIsolation)).toBe('joined');
    expect(await join('serializable')).toBe(name === 'sqlite' ? 'joined' : 'INCOMPATIBLE_TRANSACTION');
  });

  it('has the database refuse writes in a read-only transaction', async () => {
    const { run, write, stored } = await stage();
    expect(textOf(await failureOf(run(() => write('a'), { readOnly: true })))).toMatch(/read.?only/i);
    await run(() => write('b'), { readOnly: false });
    await write('c');
    expect(await stored()).toEqual(['b', 'c']);
  });

  it.each([
    [{ isolation: 'read committed' }, { isolation: 'repeatable read' }],
    [{ isolation: 'repeatable read' }, { isolation: 'serializable', propagation: 'nested' }],
    [{ readOnly: true }, { readOnly: false }],
  ])('refuses to join %j with a call that needs %j', async (outer, inner) => {
    const { run } = await stage();
    const work = jest.fn();
    expect(await codeOf(run(() => run(work, inner), outer))).toBe('INCOMPATIBLE_TRANSACTION');
    expect(work).not.toHaveBeenCalled();
  });

  it('joins a transaction that gives more than the call needs', async () => {
    const { run } = await stage();
    const inner = () => run(() => 'joined', { isolation: 'repeatable read', readOnly: true });
    expect(await run(inner, { isolation: 'serializable' })).toBe('joined');
  });

  describe('rollbackOn', () => {
    const rollbackOn = (error) => error !== boom;

    it('commits in spite of an error that it spares, which still reaches the caller', async () => {
      const { run, write, stored } = await stage();
      const writeAndThrow = (note, error) =>
        run(async () => (await write(note), Promise.reject(error)), { rollbackOn });
      expect(await failureOf(writeAndThrow('spared', boom))).toBe(boom);
      expect(await failureOf(writeAndThrow('undone', 'other'))).toBe('other');
      await run(() => swallow(writeAndThrow('joined', boom)));
      expect(await stored()).toEqual(['joined', 'spared']);
    });

    it('says so when the work that it spared could not be kept', async () => {
      const { run, query } = await stage();
      const work = async () => (await swallow(query('SELECT * FROM missing')), Promise.reject(boom));
      expect(await failureOf(run(work, { rollbackOn }))).toMatchObject({ code: 'UNEXPECTED_ROLLBACK', errors: [boom] });
    });

    it('rolls back, with the first error, if it throws itself', async () => {
      const { run, write, stored, reported } = await stage();
      const broken = () => {
        throw 'broken rule';
      };
      expect(await failureOf(run(async () => (await write('a'), Promise.reject(boom)), { rollbackOn: broken }))).toBe(
        boom,
      );
      expect(reported).toEqual(['broken rule']);
      expect(await stored()).toEqual([]);
    });
  });

  // SQLite's transactions take turns, so they meet a conflict only with another process.
  if (conflict)
    describe('retries', () => {
      it.each([
        ['a conflict', (query) => query(conflict)],
        ['a conflict that was swallowed', (query) => swallow(query(conflict))],
        ['a conflict that was replaced', (query) => query(conflict).catch(() => Promise.reject(boom))],
        ['a conflict in a nested call', (query, within) => within('nested', () => query(conflict))],
      ])('runs the whole call again after %s, with only the last hooks', async (_what, fail) => {
        const { run, within, write, query, stored, manager } = await stage();
        const events = [];
        let attempts = 0;
        const work = async () => {
          const attempt = ++attempts;
          manager.current.afterCommit(() => events.push(`committed ${attempt}`));
          manager.current.afterRollback(() => events.push(`undone ${attempt}`));
          await write(`attempt ${attempt}`);
          if (attempt < 3) await fail(query, within);
        };
        await run(work, { retries: 2 });
        expect(events).toEqual(['undone 1', 'undone 2', 'committed 3']);
        expect(await stored()).toEqual(['attempt 3']);
      });

      it.each([
        ['gives up with the conflict when they run out', conflict, { retries: 2 }, 3, /serialization|deadlock/i],
        ['are off by default', conflict, {}, 1, /serialization|deadlock/i],
        ['leave other errors alone', 'SELECT * FROM missing', { retries: 2 }, 1, /missing/],
      ])('%s', async (_name, sql, given, attempts, text) => {
        const { run, query } = await stage();
        const work = jest.fn(() => query(sql));
        expect(textOf(await failureOf(run(work, given)))).toMatch(text);
        expect(work).toHaveBeenCalledTimes(attempts);
      });

      it('are for the call that began the transaction, not one that joined it', async () => {
        const { run, query } = await stage();
        const work = jest.fn(() => query(conflict));
        await failureOf(run(() => run(work, { retries: 2 })));
        expect(work).toHaveBeenCalledTimes(1);
      });
    });

  describe('signal', () => {
    it('rolls back without waiting for the body, and rejects with the reason', async () => {
      const { run, write, stored } = await stage();
      const caller = new AbortController();
      const work = async () => (await write('a'), caller.abort(boom), forever());
      expect(await failureOf(run(work, { signal: caller.signal, rollbackOn: () => false }))).toBe(boom);
      expect(await stored()).toEqual([]);
    });

    it('gives up the wait for a connection', async () => {
      const { run, write, stored } = await stage({ pool: { max: 1 } });
      const [caller, begun, done] = [new AbortController(), gate(), gate()];
      const holder = run(() => (begun.open(), done.opened));
      await begun.opened;
      const waiting = failureOf(run(() => write('cancelled'), { signal: caller.signal }));
      caller.abort(boom);
      expect(await waiting).toBe(boom);
      done.open();
      await holder;
      await write('next');
      expect(await stored()).toEqual(['next']);
    });
  });

  describe('timeoutMs', () => {
    it('rolls back without waiting for the body, and refuses what the body does next', async () => {
      const { run, write, stored } = await stage();
      const elapse = stopClock();
      const resume = gate();
      let body;
      const work = async () => {
        await write('a');
        await elapse(60_000);
        await resume.opened;
        await write('b');
      };
      expect(await codeOf(run(() => (body = work()), { timeoutMs: 60_000, retries: 1 }))).toBe('TRANSACTION_TIMEOUT');
      resume.open();
      expect(await failureOf(body)).toMatchObject({
        code: 'TRANSACTION_CLOSED',
        cause: { code: 'TRANSACTION_TIMEOUT' },
      });
      expect(await stored()).toEqual([]);
    });

    it.each(['required', 'nested'])('holds for a %s call that overran without yielding', async (propagation) => {
      const { run } = await stage();
      const spin = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      expect(await codeOf(run(spin, { timeoutMs: 5 }))).toBe('TRANSACTION_TIMEOUT');
      expect(await codeOf(run(() => run(spin, { propagation, timeoutMs: 5 })))).toBe('TRANSACTION_TIMEOUT');
    });

    it('dooms the transaction that a call had joined, whatever rollbackOn says', async () => {
      const { run, write, stored } = await stage();
      const work = async () => (await write('a'), swallow(run(forever, { timeoutMs: 10, rollbackOn: () => false })));
      expect(await failureOf(run(work))).toMatchObject({
        code: 'UNEXPECTED_ROLLBACK',
        cause: { code: 'TRANSACTION_TIMEOUT' },
      });
      expect(await stored()).toEqual([]);
    });

    it('undoes only the savepoint of a nested call', async () => {
      const { run, within, write, stored } = await stage();
      const elapse = stopClock();
      await run(async () => {
        const slow = async () => (await write('inner'), await elapse(60_000), forever());
        expect(await codeOf(within('nested', slow, { timeoutMs: 60_000 }))).toBe('TRANSACTION_TIMEOUT');
        await write('outer');
      });
      expect(await stored()).toEqual(['outer']);
    });

    it('does not count the afterCommit hooks', async () => {
      const { run, manager } = await stage();
      const elapse = stopClock();
      const slowHook = () => elapse(120_000);
      expect(await run(() => (manager.current.afterCommit(slowHook), 'done'), { timeoutMs: 60_000 })).toBe('done');
    });
  });
}
