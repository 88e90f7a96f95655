import { stopClock } from '../clock';
import { boom, codeOf, failureOf, gate, stateOf, swallow } from '../stage';

const raise = (condition) => `DO $$ BEGIN RAISE ${condition}; END $$`;
const forever = () => new Promise(() => {});

export function options(stage) {
  it.each(['read uncommitted', 'read committed', 'repeatable read', 'serializable'])(
    'begins as %s',
    async (isolation) => {
      const { run, query } = stage();
      const level = async () => (await query('SHOW transaction_isolation'))[0].transaction_isolation;
      expect(await run(level, { isolation })).toBe(isolation);
      expect(await run(level)).toBe('read committed');
    },
  );

  it('has the database refuse writes in a read-only transaction', async () => {
    const { run, write, stored } = stage();
    expect(stateOf(await failureOf(run(() => write('a'), { readOnly: true })))).toBe('25006');
    await run(() => write('b'), { readOnly: false });
    expect(await stored()).toEqual(['b']);
  });

  it.each([
    [{}, { isolation: 'repeatable read' }],
    [{ isolation: 'repeatable read' }, { isolation: 'serializable', propagation: 'nested' }],
    [{ readOnly: true }, { readOnly: false }],
  ])('refuses to join %j with a call that needs %j', async (outer, inner) => {
    const { run } = stage();
    const work = jest.fn();
    expect(await codeOf(run(() => run(work, inner), outer))).toBe('INCOMPATIBLE_TRANSACTION');
    expect(work).not.toHaveBeenCalled();
  });

  it('joins a transaction that gives more than the call needs', async () => {
    const { run } = stage();
    const inner = () => run(() => 'joined', { isolation: 'repeatable read', readOnly: true });
    expect(await run(inner, { isolation: 'serializable' })).toBe('joined');
  });

  describe('rollbackOn', () => {
    const rollbackOn = (error) => error !== boom;

    it('commits in spite of an error that it spares, which still reaches the caller', async () => {
      const { run, write, stored } = stage();
      const writeAndThrow = (note, error) =>
        run(async () => (await write(note), Promise.reject(error)), { rollbackOn });
      expect(await failureOf(writeAndThrow('spared', boom))).toBe(boom);
      expect(await failureOf(writeAndThrow('undone', 'other'))).toBe('other');
      await run(() => swallow(writeAndThrow('joined', boom)));
      expect(await stored()).toEqual(['joined', 'spared']);
    });

    it('says so when the work that it spared could not be kept', async () => {
      const { run, query } = stage();
      const work = async () => (await swallow(query('SELECT 1/0')), Promise.reject(boom));
      expect(await failureOf(run(work, { rollbackOn }))).toMatchObject({ code: 'UNEXPECTED_ROLLBACK', errors: [boom] });
    });

    it('rolls back, with the first error, if it throws itself', async () => {
      const { run, write, stored, reported } = stage();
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

  describe('retries', () => {
    it.each([
      ['a serialization failure', (query) => query(raise('serialization_failure'))],
      ['a deadlock', (query) => query(raise('deadlock_detected'))],
      ['a conflict that was swallowed', (query) => swallow(query(raise('serialization_failure')))],
      ['a conflict that was replaced', (query) => query(raise('deadlock_detected')).catch(() => Promise.reject(boom))],
      ['a conflict in a nested call', (query, within) => within('nested', () => query(raise('deadlock_detected')))],
    ])('runs the whole call again after %s, with only the last hooks', async (_what, fail) => {
      const { run, within, write, query, stored, manager } = stage();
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
      ['gives up with the conflict when they run out', 'serialization_failure', { retries: 2 }, 3, '40001'],
      ['are off by default', 'serialization_failure', {}, 1, '40001'],
      ['leave other errors alone', 'unique_violation', { retries: 2 }, 1, '23505'],
    ])('%s', async (_name, condition, given, attempts, state) => {
      const { run, query } = stage();
      const work = jest.fn(() => query(raise(condition)));
      expect(stateOf(await failureOf(run(work, given)))).toBe(state);
      expect(work).toHaveBeenCalledTimes(attempts);
    });

    it('are for the call that began the transaction, not one that joined it', async () => {
      const { run, query } = stage();
      const work = jest.fn(() => query(raise('serialization_failure')));
      await failureOf(run(() => run(work, { retries: 2 })));
      expect(work).toHaveBeenCalledTimes(1);
    });
  });

  describe('timeoutMs', () => {
    it('rolls back without waiting for the body, and refuses what the body does next', async () => {
      const elapse = stopClock();
      const { run, write, stored } = stage();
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
      const { run } = stage();
      const spin = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      expect(await codeOf(run(spin, { timeoutMs: 5 }))).toBe('TRANSACTION_TIMEOUT');
      expect(await codeOf(run(() => run(spin, { propagation, timeoutMs: 5 })))).toBe('TRANSACTION_TIMEOUT');
    });

    it('dooms the transaction that a call had joined, whatever rollbackOn says', async () => {
      const { run, write, stored } = stage();
      const work = async () => (await write('a'), swallow(run(forever, { timeoutMs: 10, rollbackOn: () => false })));
      expect(await failureOf(run(work))).toMatchObject({
        code: 'UNEXPECTED_ROLLBACK',
        cause: { code: 'TRANSACTION_TIMEOUT' },
      });
      expect(await stored()).toEqual([]);
    });

    it('undoes only the savepoint of a nested call', async () => {
      const elapse = stopClock();
      const { run, within, write, stored } = stage();
      await run(async () => {
        const slow = async () => (await write('inner'), await elapse(60_000), forever());
        expect(await codeOf(within('nested', slow, { timeoutMs: 60_000 }))).toBe('TRANSACTION_TIMEOUT');
        await write('outer');
      });
      expect(await stored()).toEqual(['outer']);
    });

    it('does not count the afterCommit hooks', async () => {
      const elapse = stopClock();
      const { run, manager } = stage();
      const slowHook = () => elapse(120_000);
      expect(await run(() => (manager.current.afterCommit(slowHook), 'done'), { timeoutMs: 60_000 })).toBe('done');
    });
  });
}
