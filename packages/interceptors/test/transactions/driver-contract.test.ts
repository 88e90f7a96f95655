import { setImmediate } from 'node:timers/promises';
import { Container } from '@barbican/core';
import { Transactional, TransactionManager, transactions } from '@barbican/interceptors/transactions';
import { stopClock } from './clock';
import { boom, codeOf, Db, failureOf, gate, swallow } from './stage';

const conflict = new Error('conflict');
const refused = new Error('refused');
const fail = (error) => () => Promise.reject(error);
const never = () => new Promise(() => {});
const nested = { propagation: 'nested' };

/** A driver that notes all that it is asked, with the connection's number. `answers` scripts it, by first word. */
function scripted(answers = {}, traits = {}) {
  const asked = [];
  let connections = 0;
  const connect = async () => {
    const number = ++connections;
    const ask = async (text) => {
      const [word] = text.split(' ');
      asked.push(`${number} ${word}`);
      return (await answers[word]?.()) ?? true;
    };
    return {
      client: ask,
      execute: ask,
      begin: () => ask('begin'),
      commit: () => ask('commit'),
      rollback: () => ask('rollback'),
      cancel: answers.cancel && (() => ask('cancel')),
      release: (suspect) => void ask(suspect ? 'discard' : 'release'),
    };
  };
  const createConnection = (router) => ({
    send: (text) => router.send((client) => client(text)),
    transaction: (work, mode) => router.transaction((tied) => work(createConnection(tied)), mode),
  });
  const classify = (error) => [conflict, refused].find((known) => known === error)?.message;
  const driver = { connect, createConnection, classify, ...traits };
  const container = new Container().install(transactions({ connection: Db, driver }));
  const manager = container.resolve(TransactionManager);
  return { container, manager, run: manager.run, db: container.resolve(Db), asked };
}

afterEach(() => jest.restoreAllMocks());

describe('a connection is given back', () => {
  it.each([
    ['for reuse after a statement', {}, false, 'release'],
    ['as suspect after a statement that failed', { a: fail(boom) }, false, 'discard'],
    ['for reuse after a commit', {}, true, 'release'],
    ['as suspect after a commit with no answer', { commit: fail(boom) }, true, 'discard'],
  ])('%s', async (_when, answers, inTransaction, how) => {
    const { run, db, asked } = scripted(answers);
    await swallow(inTransaction ? run(() => db.send('a')) : db.send('a'));
    expect(asked.at(-1)).toBe(`1 ${how}`);
  });
});

describe('a handle that is tied to a transaction', () => {
  it('sends to it from another transaction, and from outside any', async () => {
    const { run, db, asked } = scripted();
    await db.transaction(async (tied) => {
      await run(() => tied.send('a'), { propagation: 'requiresNew' });
      await run(() => tied.send('b'), { propagation: 'notSupported' });
    });
    expect(asked.filter((each) => each.startsWith('1'))).toEqual(['1 begin', '1 a', '1 b', '1 commit', '1 release']);
  });
});

describe('a driver with one connection', () => {
  const single = () => scripted({}, { singleConnection: true });

  it('is not asked for a second from inside a transaction', async () => {
    const { run, db } = single();
    const outside = () => failureOf(run(() => db.send('a'), { propagation: 'notSupported' }));
    const error = await run(outside);
    expect(error.message).toMatch(/^UNSUPPORTED_OPERATION: Db has only one connection, .* of outside .*\n.*'nested'/);
  });

  it('serves work that steps outside once the transaction has ended', async () => {
    const { run, db } = single();
    const later = gate();
    let late;
    await run(() => void (late = run(() => later.opened.then(() => db.send('a')), { propagation: 'notSupported' })));
    later.open();
    expect(await late).toBe(true);
  });
});

describe('a time limit', () => {
  const limited = { timeoutMs: 60_000 };

  it('ends with the joined call that set it', async () => {
    const { run, db, asked } = scripted();
    const later = gate();
    await run(async () => {
      let leftOver;
      await run(() => void (leftOver = later.opened.then(() => db.send('a'))), limited);
      jest.spyOn(performance, 'now').mockReturnValue(performance.now() + 120_000);
      later.open();
      await leftOver;
    });
    expect(asked).toEqual(['1 begin', '1 a', '1 commit', '1 release']);
  });

  it('cancels nothing when no statement is running', async () => {
    const elapse = stopClock();
    const { run, asked } = scripted({ cancel() {} });
    expect(await codeOf(run(() => elapse(60_000).then(never), limited))).toBe('TRANSACTION_TIMEOUT');
    expect(asked).toEqual(['1 begin', '1 rollback', '1 release']);
  });

  it.each([
    ['can', true],
    ['cannot', false],
  ])('tells the statement that it cut short why, on a driver that %s cancel', async (_can, cancels) => {
    const elapse = stopClock();
    const stopped = gate();
    const { run, db } = scripted({
      slow: () => stopped.opened.then(fail(refused)),
      cancel: cancels ? () => {} : undefined,
    });
    let statement;
    const work = () => ((statement = failureOf(db.send('slow'))), elapse(60_000).then(stopped.open).then(never));
    expect(await codeOf(run(work, limited))).toBe('TRANSACTION_TIMEOUT');
    expect(await statement).toMatchObject({ code: 'TRANSACTION_CLOSED', cause: { code: 'TRANSACTION_TIMEOUT' } });
  });

  it('of a joined call that outlived its transaction leaves the commit alone', async () => {
    const elapse = stopClock();
    const { run, asked } = scripted({ commit: () => elapse(60_000), cancel() {} });
    let joined;
    await run(() => void (joined = codeOf(run(never, limited))));
    expect(await joined).toBe('TRANSACTION_TIMEOUT');
    expect(asked).toEqual(['1 begin', '1 commit', '1 release']);
  });
});

describe('a joined call that outlives a transaction which could not commit', () => {
  it.each([
    ['returns if it had sent nothing', false, () => 'done', { value: 'done' }],
    ['keeps its own error', true, fail(boom), { reason: boom }],
  ])('%s', async (_what, sends, end, expected) => {
    const { run, db } = scripted();
    const later = gate();
    let joined;
    const work = async () => {
      joined = run(async () => (sends && (await db.send('a')), await later.opened, end()));
      await swallow(run(fail(refused)));
    };
    expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
    later.open();
    expect(await Promise.allSettled([joined])).toMatchObject([expected]);
  });
});

describe('a savepoint', () => {
  it('runs its afterRollback hooks in the enclosing transaction', async () => {
    const { run, db, manager, asked } = scripted();
    const inner = () => (manager.current.afterRollback(() => db.send('hook')), Promise.reject(boom));
    await run(() => swallow(run(inner, nested)));
    expect(asked.slice(-3)).toEqual(['1 hook', '1 commit', '1 release']);
  });

  it('names the error that aborted it, not the refusal of its release', async () => {
    const { run, db } = scripted({ a: fail(conflict), RELEASE: jest.fn().mockRejectedValueOnce(refused) });
    const error = await run(() => failureOf(run(() => swallow(db.send('a')), nested)));
    expect([error.code, error.cause, error.errors]).toEqual(['UNEXPECTED_ROLLBACK', conflict, []]);
  });

  it('is not opened once its caller has returned', async () => {
    const answer = gate();
    const { run, db, asked } = scripted({ slow: () => answer.opened });
    let late;
    const outer = run(() => void (db.send('slow'), (late = codeOf(run(() => {}, nested)))));
    await setImmediate();
    answer.open();
    await outer;
    expect(await late).toBe('TRANSACTION_CLOSED');
    expect(asked).toEqual(['1 begin', '1 slow', '1 commit', '1 release']);
  });
});

describe('a statement that the database refused', () => {
  it('rules out the commit, although the driver would report one', async () => {
    const { run, db, asked } = scripted({ a: fail(refused) });
    expect(await failureOf(run(() => swallow(db.send('a'))))).toMatchObject({
      code: 'UNEXPECTED_ROLLBACK',
      cause: refused,
    });
    expect(asked).toEqual(['1 begin', '1 a', '1 rollback', '1 release']);
  });

  it('is followed by no other on a database that would run it', async () => {
    const { run, db, asked } = scripted({ a: fail(refused) });
    expect(await codeOf(run(async () => (await swallow(db.send('a')), db.send('b'))))).toBe('UNEXPECTED_ROLLBACK');
    expect(asked).not.toContain('1 b');
  });

  it('can be undone in SQL on a database that keeps an aborted state, through a driver that gives no text', async () => {
    const { run, db, asked } = scripted({ a: fail(refused), SAVEPOINT: fail(refused) });
    await run(async () => (await swallow(db.send('a')), db.send('ROLLBACK TO mine')));
    expect(asked).toContain('1 commit');
  });

  it("is known for a conflict through a library's driverError", async () => {
    const work = jest.fn().mockRejectedValueOnce({ driverError: conflict });
    await scripted().run(work, { retries: 1 });
    expect(work).toHaveBeenCalledTimes(2);
  });
});

describe('retries', () => {
  it('pause for longer each time, up to a limit', async () => {
    const elapse = stopClock();
    jest.spyOn(Math, 'random').mockReturnValue(0.8);
    const work = jest.fn(fail(conflict));
    const call = failureOf(scripted().run(work, { retries: 7 }));
    for (const [retry, pause] of [4, 8, 16, 32, 64, 128, 200].entries()) {
      await elapse(pause - 1);
      await setImmediate();
      expect(work).toHaveBeenCalledTimes(retry + 1);
      await elapse(1);
    }
    expect(await call).toBe(conflict);
  });

  it('never repeat an inner transaction that may have been stored', async () => {
    const { run, db } = scripted({ a: fail(conflict), commit: fail(boom) });
    const work = jest.fn(async () => (await swallow(db.send('a')), run(() => {}, { propagation: 'requiresNew' })));
    expect(await codeOf(run(work, { retries: 1 }))).toBe('COMMIT_UNKNOWN');
    expect(work).toHaveBeenCalledTimes(1);
  });

  it('may be 0', async () => {
    const work = jest.fn(fail(conflict));
    expect(await failureOf(scripted().run(work, { retries: 0 }))).toBe(conflict);
    expect(work).toHaveBeenCalledTimes(1);
  });
});

describe('messages', () => {
  const within = (mode, options) => (staged) => staged.run(() => staged.run(function step() {}, options), mode);

  it.each([
    [/, which had joined it, failed\.\n.*'nested'/, ({ run }) => run(() => swallow(run(fail(boom))))],
    [
      /had joined it, asked for rollback/,
      ({ run, manager }) => run(() => run(() => manager.current.setRollbackOnly())),
    ],
    [/one of its statements failed/, ({ run, db }) => run(() => swallow(db.send('bad')))],
    [/the database had aborted the transaction/, () => scripted({ commit: () => false }).run(() => {})],
    [/the commit of .*may not be stored\.\n.*Read the data/, () => scripted({ commit: fail(boom) }).run(() => {})],
    [/step has propagation 'never'.*\n.*afterCommit/, within({}, { propagation: 'never' })],
    [/step needs a serializable .* is read committed\.\n.*'requiresNew'/, within({}, { isolation: 'serializable' })],
    [/step needs a read-write .* is read-only/, within({ readOnly: true }, { readOnly: false })],
    [
      /of Db\.transaction\(\) has ended.*\n.*'requiresNew'/,
      async ({ db }) => (await db.transaction((it) => it)).send('a'),
    ],
    [
      /^INVALID_ARGUMENT: .*"isolation" of Db\.transaction/,
      ({ db }) => db.transaction(never, { isolation: 'snapshot' }),
    ],
    [/its container has been disposed/, ({ run, container }) => container.dispose().then(() => run(never))],
  ])('say %s', async (message, mistake) => {
    await expect(mistake(scripted({ bad: fail(boom) }))).rejects.toThrow(message);
  });

  it.each([
    [{}, 'transactions({ connection, driver })'],
    [{ connection: Db }, 'transactions({ connection: Db, driver })'],
  ])('say what to install for @Transactional(%j)', (options, remedy) => {
    @Transactional(options)
    class Accounts {}
    expect(() => new Container().register(Accounts).verify()).toThrow(`Add container.install(${remedy}).`);
  });
});
