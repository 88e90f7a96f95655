import { AsyncLocalStorage } from 'node:async_hooks';
import { getEventListeners } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { Component, Container } from '@barbican/core';
import { resilient } from '@barbican/interceptors/resilience';
import { transactional, TransactionManager, transactions } from '@barbican/interceptors/transactions';
import { bulkhead, fallback, handleAll, handleWhenResult, retry, timeout, TimeoutStrategy, wrap } from 'cockatiel';
import { stopClock } from './clock';
import { journal } from './journal';
import { boom, codeOf, Db, failureOf, gate, swallow } from './stage';

const forever = () => new Promise(() => {});
const again = () => retry(handleAll, { maxAttempts: 3 });
const impatient = (strategy = TimeoutStrategy.Aggressive) => timeout(60_000, strategy);

/** `under(...options)` gives a function that runs its argument as a method with those options. */
function setUp(session = {}) {
  const { driver, entries } = journal(session);
  const container = new Container().install(transactions({ connection: Db, driver }));
  const under = (...options) => {
    class Service {
      call(work, signal) {
        return work(signal);
      }
    }
    return container.register(Component.for(Service).with(...options)).resolve(Service).call;
  };
  return { under, entries, db: container.resolve(Db), manager: container.resolve(TransactionManager) };
}

describe('a call that waited in a bulkhead', () => {
  it('runs in its own transaction and async context, not those of the call before it', async () => {
    const { under, manager } = setUp();
    const request = new AsyncLocalStorage();
    const call = under(resilient(bulkhead(1, 10)));
    const look = async () => (await setImmediate(), [request.getStore(), manager.current]);
    const inTransaction = (name) =>
      request.run(name, () => manager.run(async () => expect(await call(look)).toEqual([name, manager.current])));
    const seen = await Promise.all([inTransaction('a'), inTransaction('b'), setImmediate().then(() => call(look))]);
    expect(seen[2]).toEqual([undefined, undefined]);
  });
});

// Before cockatiel 3.2, a wrapped policy does not say what it is made of.
if ('wrapped' in wrap(again()))
  it("runs a fallback behind a bulkhead in its own caller's async context", async () => {
    const request = new AsyncLocalStorage();
    const call = setUp().under(
      resilient(
        wrap(
          bulkhead(1, 9),
          fallback(handleAll, () => request.getStore()),
        ),
      ),
    );
    const calls = ['a', 'b', 'c'].map((name) => request.run(name, () => call(() => Promise.reject(boom))));
    expect(await Promise.all(calls)).toEqual(['a', 'b', 'c']);
  });

describe('a retry policy', () => {
  it('cancels the transactions that an attempt left open before it repeats it', async () => {
    const { under, manager, entries } = setUp();
    const repeated = gate();
    let first;
    const work = async () => {
      if (first) return repeated.open();
      first = codeOf(manager.run(() => repeated.opened));
      await setImmediate();
      throw boom;
    };
    await under(resilient(again()))(work);
    expect([await first, entries]).toEqual(['TRANSACTION_CLOSED', ['begin', 'rollback']]);
  });

  it.each(['required', 'nested'])(
    "does not repeat a %s call that is kept in its caller's transaction",
    async (propagation) => {
      const { under, manager, db } = setUp();
      const work = jest.fn(() =>
        manager.run(() => db.write('order'), { propagation }).then(() => Promise.reject(boom)),
      );
      await manager.run(() => failureOf(under(resilient(again()))(work)));
      expect(work).toHaveBeenCalledTimes(1);

      await failureOf(under(resilient(again()), transactional())(work));
      expect(work).toHaveBeenCalledTimes(5);
    },
  );

  it("repeats plain statements in its caller's transaction, which still commits", async () => {
    const { under, manager, db, entries } = setUp();
    const flaky = jest.fn().mockRejectedValueOnce(boom);
    await manager.run(() => under(resilient(again()))(() => db.write('a').then(flaky)));
    expect(entries).toEqual(['begin', 'a', 'a', 'commit']);
  });

  it('repeats a transaction that rolled back', async () => {
    const { under, db, entries } = setUp();
    const work = jest.fn(() => db.write('a')).mockRejectedValueOnce(boom);
    await under(resilient(again()), transactional())(work);
    expect(entries).toEqual(['begin', 'rollback', 'begin', 'a', 'commit']);
  });

  it('repeats one whose commit was refused, and one that only read', async () => {
    const refusing = setUp({ commit: jest.fn(async () => true).mockResolvedValueOnce(false) });
    const work = jest.fn();
    await refusing.under(resilient(again()), transactional())(work);
    expect(work).toHaveBeenCalledTimes(2);

    const { under, manager } = setUp();
    const readThenFail = jest.fn(() => manager.run(() => {}, { readOnly: true }).then(() => Promise.reject(boom)));
    await failureOf(under(resilient(again()))(readThenFail));
    expect(readThenFail).toHaveBeenCalledTimes(4);
  });

  const failingHook = ({ manager }) => manager.current.afterCommit(() => Promise.reject(boom));
  const commitThenFail = ({ manager }) =>
    manager.run(() => {}, { propagation: 'requiresNew' }).then(() => Promise.reject(boom));

  describe.each([
    ['alone', () => [resilient(again())]],
    ['with no limit', () => [resilient(retry(handleAll, { maxAttempts: Infinity }))]],
    ['around a timeout', () => [resilient(wrap(again(), impatient()))]],
    ['inside a timeout', () => [resilient(wrap(impatient(), again()))]],
    ['around another', () => [resilient(again()), resilient(again())]],
  ])('%s', (_how, policies) => {
    it.each([
      ['whose afterCommit hook failed', {}, {}, failingHook, { code: 'AFTER_COMMIT_FAILED' }],
      ['that only read, and whose hook failed', {}, { readOnly: true }, failingHook, { code: 'AFTER_COMMIT_FAILED' }],
      ['whose commit got no answer', { commit: () => Promise.reject(boom) }, {}, () => {}, { code: 'COMMIT_UNKNOWN' }],
      ['that committed in spite of its error', {}, { rollbackOn: () => false }, () => Promise.reject(boom), boom],
      ['that failed after a transaction inside it had committed', {}, {}, commitThenFail, boom],
    ])('does not repeat a call %s', async (_what, session, options, act, expected) => {
      const staged = setUp(session);
      const work = jest.fn(() => act(staged));
      expect(await failureOf(staged.under(...policies(), transactional(options))(work))).toMatchObject(expected);
      expect(work).toHaveBeenCalledTimes(1);
    });
  });

  it('does not repeat a call that committed because it dislikes the result', async () => {
    const work = jest.fn(() => 'pending');
    const policy = retry(
      handleWhenResult((result) => result === 'pending'),
      { maxAttempts: 3 },
    );
    expect(await setUp().under(resilient(policy), transactional())(work)).toBe('pending');
    expect(work).toHaveBeenCalledTimes(1);
  });

  it('does not repeat a call that timed out while its commit was under way', async () => {
    const elapse = stopClock();
    const answer = gate();
    const { under } = setUp({
      commit: () =>
        elapse(60_000)
          .then(() => elapse(1))
          .then(() => answer.opened),
    });
    const work = jest.fn();
    const error = await failureOf(under(resilient(wrap(again(), impatient())), transactional())(work));
    answer.open(true);
    expect([error.isTaskCancelledError, work.mock.calls.length]).toEqual([true, 1]);
  });

  it('still leads to a fallback when it may not repeat', async () => {
    const staged = setUp();
    const call = staged.under(resilient(wrap(fallback(handleAll, 'fallback'), again())), transactional());
    expect(await call(() => failingHook(staged))).toBe('fallback');
  });

  it("gives the method the caller's own signal, and stops at it", async () => {
    const { under, entries } = setUp();
    const caller = new AbortController();
    const work = jest.fn(() => (caller.abort(boom), forever()));
    expect(await failureOf(under(resilient(again(), { signalAt: 1 }), transactional())(work, caller.signal))).toBe(
      boom,
    );
    expect([work.mock.calls, entries]).toEqual([[[caller.signal]], ['begin', 'rollback']]);
  });
});

describe('a policy that gives up', () => {
  it.each([TimeoutStrategy.Aggressive, TimeoutStrategy.Cooperative])(
    'cancels the transaction (%s)',
    async (strategy) => {
      const elapse = stopClock();
      const { under, db, entries } = setUp();
      const resume = gate();
      let late;
      const work = () =>
        (late = elapse(60_000)
          .then(() => resume.opened)
          .then(() => db.write('late')));
      await failureOf(under(resilient(impatient(strategy)), transactional())(work));
      resume.open();
      expect(await codeOf(late)).toBe('TRANSACTION_CLOSED');
      await setImmediate();
      expect(entries).toEqual(['begin', 'rollback']);
    },
  );

  it.each([
    ['alone', []],
    ['through a policy that it passes its signal to', [resilient(bulkhead(1), { signalAt: 1 })]],
  ])('says which method a cooperative timeout stopped, %s', async (_how, between) => {
    const elapse = stopClock();
    const policy = resilient(impatient(TimeoutStrategy.Cooperative), { signalAt: 1 });
    const call = setUp().under(policy, ...between, transactional());
    expect(await failureOf(call(() => elapse(60_000).then(forever)))).toMatchObject({
      code: 'TRANSACTION_TIMEOUT',
      message: expect.stringContaining('the resilience policy of Service.call gave up'),
      cause: { name: 'AbortError' },
    });
  });

  it('refuses the transactions that the method begins later, through any policy in between', async () => {
    const elapse = stopClock();
    const { under, manager, entries } = setUp();
    let late;
    const work = () => (late = elapse(60_000).then(() => manager.run(() => {})));
    await failureOf(under(resilient(impatient()), resilient(bulkhead(1)))(work));
    expect(await codeOf(late)).toBe('TRANSACTION_TIMEOUT');
    expect(entries).toEqual([]);
  });

  it('dooms the transaction that the call had joined', async () => {
    const elapse = stopClock();
    const { under, manager } = setUp();
    const call = under(resilient(impatient()), transactional());
    expect(await codeOf(manager.run(() => swallow(call(() => elapse(60_000)))))).toBe('UNEXPECTED_ROLLBACK');
  });

  it.each([
    ['has written', true, 'UNEXPECTED_ROLLBACK'],
    ['has not', false, 'fallback'],
  ])('inside a transaction dooms it only if the method %s', async (_what, writes, expected) => {
    const elapse = stopClock();
    const { under, db } = setUp();
    const call = under(transactional(), resilient(wrap(fallback(handleAll, 'fallback'), impatient())));
    const work = async () => (writes && (await db.write('half')), await elapse(60_000), forever());
    expect(await call(work).catch((error) => error.code)).toBe(expected);
  });

  it('leaves the transactions of its afterRollback hooks alone', async () => {
    const elapse = stopClock();
    const { under, manager, db } = setUp();
    const audited = gate();
    const work = () => {
      manager.current.afterRollback(() => audited.open(manager.run(() => db.write('audit'))));
      return elapse(60_000).then(forever);
    };
    await failureOf(under(resilient(impatient()), transactional())(work));
    expect(await audited.opened).toBe(true);
  });

  it('is not mistaken for one that has returned, and left work in the background', async () => {
    const { under, manager, db } = setUp();
    const later = gate();
    const work = () => [
      manager.run(() => later.opened.then(() => db.write('begun early'))),
      later.opened.then(() => manager.run(() => db.write('begun late'))),
    ];
    const background = await under(resilient(impatient()))(work);
    later.open();
    expect(await Promise.all(background)).toEqual([true, true]);
  });
});

describe("a call's signal", () => {
  it('that has aborted already stops the call before it connects', async () => {
    const { manager, entries } = setUp();
    expect(await failureOf(manager.run(() => {}, { signal: AbortSignal.abort(boom) }))).toBe(boom);
    expect(entries).toEqual([]);
  });

  it('undoes only the savepoint of a nested call', async () => {
    const { manager, entries } = setUp();
    const work = jest.fn();
    await manager.run(() => failureOf(manager.run(work, { propagation: 'nested', signal: AbortSignal.abort() })));
    expect([work.mock.calls, entries.at(-1)]).toEqual([[], 'commit']);
  });

  it('does not disown a commit that is under way', async () => {
    const caller = new AbortController();
    const { manager } = setUp({ commit: async () => (caller.abort(), true) });
    expect(await manager.run(() => 'done', { signal: caller.signal })).toBe('done');
  });

  it('gets one listener, however many calls share it', async () => {
    const { manager } = setUp();
    const { signal } = new AbortController();
    await Promise.all(Array.from({ length: 20 }, () => manager.run(() => setImmediate(), { signal })));
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  });

  it('must be a signal, and cannot be given to a decorator', async () => {
    expect(await codeOf(setUp().manager.run(() => {}, { signal: new AbortController() }))).toBe('INVALID_ARGUMENT');
    expect(() => transactional({ signal: AbortSignal.abort() })).toThrow('no option "signal"');
  });
});
