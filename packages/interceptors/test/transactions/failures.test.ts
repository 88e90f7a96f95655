import { Socket } from 'node:net';
import { stopClock } from './clock';
import { isChosen } from './libraries';
import { startRelay } from './relay';
import { boom, codeOf, failureOf, gate, swallow, until, usePostgres, useStage } from './stage';

const postgres = usePostgres();
const admin = async (sql, values) => (await postgres.admin.query(sql, values)).rows;
const pidIn = async (query) => (await query('SELECT pg_backend_pid() AS pid'))[0].pid;
const kill = (pid) => admin('SELECT pg_terminate_backend($1, 30000)', [pid]);

let relay;
beforeEach(async () => (relay = await startRelay(postgres.url)));
afterEach(() => relay.stop());

describe.each(['pg', ...['kysely', 'drizzle'].filter((name) => isChosen(name, 'postgres'))])(
  '%s on a real server',
  (name) => {
    const stage = useStage(name, postgres);
    const relayed = (settings) => stage({ pool: { connectionString: relay.url }, ...settings });

    it('retries a serialization failure', async () => {
      const { run, write, query, stored } = stage();
      const haveRead = [gate(), gate()];
      let attempts = 0;
      // Each adds the next number, after both have counted.
      const addNext = (me) => async () => {
        attempts++;
        const { length } = await query('SELECT * FROM notes');
        haveRead[me].open();
        await haveRead[1 - me].opened;
        await write(`${length} by ${me}`);
      };
      await Promise.all([0, 1].map((me) => run(addNext(me), { isolation: 'serializable', retries: 20 })));
      expect((await stored()).map((note) => note[0])).toEqual(['0', '1']);
      expect(attempts).toBeGreaterThan(2);
    });

    it('retries a deadlock', async () => {
      const { run, query } = stage({ pool: { options: '-c deadlock_timeout=20' } });
      const haveLocked = [gate(), gate()];
      let attempts = 0;
      const lockBoth = (me) => async () => {
        attempts++;
        await query(`SELECT pg_advisory_xact_lock(${me})`);
        haveLocked[me].open();
        await haveLocked[1 - me].opened;
        await query(`SELECT pg_advisory_xact_lock(${1 - me})`);
      };
      await Promise.all([0, 1].map((me) => run(lockBoth(me), { retries: 20 })));
      expect(attempts).toBeGreaterThan(2);
    });

    it('does not let a rollback that fails hide the first error', async () => {
      const { run, write, stored, pool } = relayed();
      relay.on('ROLLBACK', 'cut');
      expect(await failureOf(run(async () => (await write('a'), Promise.reject(boom))))).toBe(boom);
      expect(pool.totalCount).toBe(0);
      expect(await stored()).toEqual([]);
    });

    it('will not commit after a savepoint could not be rolled back', async () => {
      const { run, within, write, stored } = relayed();
      relay.on('ROLLBACK TO', 'cut');
      const work = async () => {
        expect(await failureOf(within('nested', async () => (await write('a'), Promise.reject(boom))))).toBe(boom);
        expect(await codeOf(write('b'))).toBe('TRANSACTION_CLOSED');
      };
      expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
      expect(await stored()).toEqual([]);
    });

    it('survives losing a connection between statements, and does not claim a commit', async () => {
      const { run, write, query, stored, pool } = stage();
      const lost = gate();
      pool.once('acquire', (client) => client.once('end', lost.open));
      const work = async () => {
        await write('a');
        await kill(await pidIn(query));
        await lost.opened;
      };
      expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
      await run(() => write('b'));
      expect(await stored()).toEqual(['b']);
    });

    it('survives losing a connection during a statement whose error is swallowed', async () => {
      const { run, write, query, stored } = stage();
      const work = async () => (await write('a'), swallow(query('SELECT pg_terminate_backend(pg_backend_pid())')));
      expect(await failureOf(run(work))).toMatchObject({ code: 'UNEXPECTED_ROLLBACK', cause: { code: '57P01' } });
      expect(await stored()).toEqual([]);
    });

    it('survives losing an idle connection', async () => {
      const { run, write, query, stored, pool } = stage();
      await kill(await pidIn(query));
      await until(() => pool.totalCount === 0);
      await run(() => write('a'));
      expect(await stored()).toEqual(['a']);
    });

    it.each([
      ['lose the answer', ['a']],
      ['cut', []],
    ])('says that it cannot know the outcome of a commit (%s), and runs no hook or retry', async (fault, expected) => {
      const { run, write, stored, manager } = relayed();
      relay.on('COMMIT', fault);
      const hook = jest.fn();
      const work = jest.fn(() => (manager.current.afterCommit(hook), manager.current.afterRollback(hook), write('a')));
      expect(await codeOf(run(work, { retries: 3 }))).toBe('COMMIT_UNKNOWN');
      expect([work.mock.calls.length, hook.mock.calls.length]).toEqual([1, 0]);
      expect(await stored()).toEqual(expected);
    });

    it.each([
      ['cut', /terminated|ECONNRESET/],
      ['silence', /ACQUIRE_TIMEOUT/],
    ])('gives up the connection when BEGIN meets %s', async (fault, message) => {
      const elapse = stopClock();
      const { run, pool } = relayed();
      void relay.on('BEGIN', fault).then(() => fault === 'silence' && elapse(30_000));
      const work = jest.fn();
      await expect(run(work)).rejects.toThrow(message);
      expect(work).not.toHaveBeenCalled();
      expect(pool.totalCount).toBe(0);
    });

    it('passes on a failure to connect', async () => {
      const { run, pool } = stage({ pool: { connectionString: postgres.url.replace(/postgres$/, 'missing') } });
      expect(await codeOf(run(() => {}))).toBe('3D000');
      expect(pool.totalCount).toBe(0);
    });

    it('times out on an exhausted pool, and gives back the connection that comes too late', async () => {
      const { run, write, stored, pool } = stage({ pool: { max: 1 }, acquireTimeoutMs: 20 });
      const only = await pool.connect();
      expect(await codeOf(run(() => write('a')))).toBe('ACQUIRE_TIMEOUT');
      expect(await codeOf(write('b'))).toBe('ACQUIRE_TIMEOUT');
      only.release();
      await until(() => pool.idleCount === 1 && pool.waitingCount === 0);
      expect(await stored()).toEqual([]);
    });
  },
);

describe("pg's connections", () => {
  const stage = useStage('pg', postgres);

  it.each([
    ['the commit', () => {}],
    ['the next statement', (write) => write('b')],
  ])("give the server's reason for ending an idle transaction to %s", async (_what, next) => {
    const { run, write, query, pool } = stage();
    const lost = gate();
    pool.once('acquire', (client) => client.once('end', lost.open));
    const work = async () => {
      await query('SET LOCAL idle_in_transaction_session_timeout = 1');
      await lost.opened;
      await next(write);
    };
    expect(await failureOf(run(work))).toMatchObject({ code: 'UNEXPECTED_ROLLBACK', cause: { code: '25P03' } });
  });

  it('are cancelled through a custom stream, which alone knows the way to the server', async () => {
    const { port } = new URL(postgres.url);
    const stream = () =>
      Object.assign(new Socket(), {
        connect() {
          return Socket.prototype.connect.call(this, port, '127.0.0.1');
        },
      });
    const { run, query } = stage({ pool: { connectionString: relay.url, stream } });
    relay.refuseNewConnections();
    const caller = new AbortController();
    const call = failureOf(run(() => query(postgres.sleep), { signal: caller.signal }));
    await until(async () => (await admin(postgres.sleepers)).length > 0);
    caller.abort(boom);
    expect(await call).toBe(boom);
    expect(await admin(postgres.sleepers)).toEqual([]);
  });

  it('are replaced after a script that fails inside its own transaction', async () => {
    const { query, write, stored } = stage({ pool: { max: 1 } });
    await failureOf(query("BEGIN; INSERT INTO notes VALUES ('a'); SELECT 1/0; COMMIT"));
    await write('b');
    expect(await stored()).toEqual(['b']);
  });
});

describe('a network that has gone silent', () => {
  const stage = useStage('pg', postgres);

  it('does not keep a timed-out call waiting for its rollback', async () => {
    const elapse = stopClock();
    const { run, write, stored, pool } = stage({ pool: { connectionString: relay.url } });
    const silenced = relay.on('INSERT', 'silence');
    const call = codeOf(run(() => write('a'), { timeoutMs: 60_000 }));
    await silenced;
    relay.refuseNewConnections();
    await elapse(60_000);
    await elapse(5000);
    expect(await call).toBe('TRANSACTION_TIMEOUT');
    expect(pool.totalCount).toBe(0);
    expect(await stored()).toEqual([]);
  });
});
