import { Component } from '@barbican/core';
import { Transactional } from '@barbican/interceptors/transactions';
import fc from 'fast-check';
import { pooledLibraries } from './libraries';
import { boom, swallow, until, usePostgres, useStage } from './stage';

const postgres = usePostgres();
const admin = async (sql) => (await postgres.admin.query(sql)).rows;

class Bank {
  constructor(query) {
    this.query = query;
  }

  @Transactional({ retries: 5 })
  async transfer({ id, from, to, amount, fault }) {
    await this.query(`SELECT FROM accounts WHERE id IN (${from}, ${to}) ORDER BY id FOR UPDATE`);
    await this.add(from, -amount);
    if (fault === 'throw') throw boom;
    if (fault === 'kill') await this.query('SELECT pg_terminate_backend(pg_backend_pid())');
    if (fault === 'swallowed kill') await swallow(this.query('SELECT pg_terminate_backend(pg_backend_pid())'));
    if (fault === 'failed bonus') await swallow(this.payBonus(to));
    await swallow(this.add(to, amount, fault === 'swallowed throw'));
    await swallow(this.query(`INSERT INTO transfers VALUES (${id})`));
  }

  @Transactional({ propagation: 'mandatory' })
  async add(account, amount, fail = false) {
    if (fail) throw boom;
    await this.query(`UPDATE accounts SET balance = balance + ${amount} WHERE id = ${account}`);
  }

  @Transactional({ propagation: 'nested' })
  async payBonus(account) {
    await this.add(account, 1_000_000);
    throw boom;
  }
}

describe.each(pooledLibraries)('%s', (name) => {
  const stage = useStage(name, postgres);

  it('conserves money over 2,000 concurrent transfers on 10 connections, with throws and kills', async () => {
    await admin(`DROP TABLE IF EXISTS accounts, transfers;
      CREATE TABLE transfers (id int PRIMARY KEY);
      CREATE TABLE accounts (id int PRIMARY KEY, balance int);
      INSERT INTO accounts SELECT id, 1000 FROM generate_series(0, 49) AS id`);
    const { container, query, pool } = stage({
      pool: { max: 10, application_name: 'bank' },
      acquireTimeoutMs: 280_000,
    });
    const bank = container.register(Component.for(Bank).usingFactory(() => new Bank(query))).resolve(Bank);

    const faults = ['throw', 'swallowed throw', 'failed bonus', 'kill', 'swallowed kill'];
    const shape = fc.record({ from: fc.nat(49), to: fc.nat(49), amount: fc.integer({ min: 1, max: 99 }) });
    const transfers = fc
      .sample(fc.noBias(shape), { seed: 1, numRuns: 2000 })
      .map((transfer, id) => ({ ...transfer, id, fault: faults[id % 40] }));

    // Besides the planned faults, connections die at whatever they are doing: beginning, committing or lying idle.
    let ended = 0;
    const kills = [];
    const killOne = `SELECT pg_terminate_backend(pid) FROM
      (SELECT pid FROM pg_stat_activity WHERE application_name = 'bank' ORDER BY random() LIMIT 1) AS victim`;
    let killing = Promise.resolve();
    const outcomes = await Promise.allSettled(
      transfers.map((transfer) =>
        bank.transfer(transfer).finally(() => {
          if (++ended % 40 === 0) killing = killing.then(async () => kills.push(...(await admin(killOne))));
        }),
      ),
    );
    await killing;

    const stored = new Set((await admin('SELECT id FROM transfers')).map(({ id }) => id));
    const balances = Array(50).fill(1000);
    for (const { id, from, to, amount, fault } of transfers) {
      const { status, reason } = outcomes[id];
      if (reason?.code !== 'COMMIT_UNKNOWN') expect([id, stored.has(id)]).toEqual([id, status === 'fulfilled']);
      if (fault && fault !== 'failed bonus') expect([id, status]).toEqual([id, 'rejected']);
      if (!stored.has(id)) continue;
      balances[from] -= amount;
      balances[to] += amount;
    }
    expect((await admin('SELECT balance FROM accounts ORDER BY id')).map(({ balance }) => balance)).toEqual(balances);
    expect(await admin('SELECT sum(balance)::int AS total FROM accounts')).toEqual([{ total: 50_000 }]);
    expect(kills.length).toBeGreaterThan(0);
    expect(stored.size).toBeGreaterThanOrEqual(1800 - kills.length);
    await until(() => pool.waitingCount === 0);
    expect(pool.idleCount).toBe(pool.totalCount);
  }, 300_000);
});

describe('any tree of concurrent calls in one transaction', () => {
  const stage = useStage('pg', postgres);

  const { call } = fc.letrec((tie) => ({
    call: fc.record({
      propagation: fc.constantFrom('required', 'nested', 'nested'),
      end: fc.constantFrom('return', 'return', 'return', 'return', 'throw', 'ask for rollback'),
      calls: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('call'), { maxLength: 4 })),
    }),
  }));

  /** The notes that a call leaves if all its callers commit, and whether it dooms the one that it joined. */
  function model({ propagation, end, calls }, name) {
    const inner = calls.map((each, index) => model(each, `${name}.${index}`));
    const undone = end !== 'return' || inner.some(({ dooms }) => dooms);
    return {
      notes: undone ? [] : [`${name} first`, `${name} last`, ...inner.flatMap(({ notes }) => notes)],
      dooms: undone && propagation === 'required',
    };
  }

  it('stores exactly the work of the calls that succeeded, and runs exactly their hooks', async () => {
    const { within, write, stored, manager } = stage();
    const property = fc.asyncProperty(call, async (root) => {
      await admin('DELETE FROM notes');
      const announced = [];
      const writeAndAnnounce = (note) => (manager.current.afterCommit(() => announced.push(note)), write(note));
      const perform = ({ propagation, end, calls }, name) =>
        within(propagation, async () => {
          await Promise.all([
            ...calls.map((each, index) => swallow(perform(each, `${name}.${index}`))),
            writeAndAnnounce(`${name} first`).then(() => writeAndAnnounce(`${name} last`)),
          ]);
          if (end === 'throw') throw boom;
          if (end === 'ask for rollback') manager.current.setRollbackOnly();
        });
      const [{ status }] = await Promise.allSettled([perform(root, 'root')]);
      const expected = model(root, 'root').notes.sort();
      expect(await stored()).toEqual(expected);
      expect(announced.sort()).toEqual(expected);
      expect(status).toBe(expected.length > 0 || root.end === 'ask for rollback' ? 'fulfilled' : 'rejected');
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

describe('work that nobody awaits', () => {
  const stage = useStage('pg', postgres);

  it('is stored whole or not at all, as its promise says, whenever its caller returns', async () => {
    const { run, within, write, stored, pool } = stage();
    const mode = fc.constantFrom('required', 'nested');
    const stray = fc.record({ outer: mode, inner: mode, fails: fc.boolean() });
    const property = fc.asyncProperty(
      fc.array(stray, { minLength: 1, maxLength: 3 }),
      fc.nat(14),
      async (strays, wait) => {
        await admin('DELETE FROM notes');
        let pending;
        const transfer = async (fails, n) => {
          await write(`${n} credit`);
          await write(`${n} debit`);
          if (fails) throw boom;
        };
        const [{ status }] = await Promise.allSettled([
          run(async () => {
            pending = Promise.allSettled(
              strays.map(({ outer, inner, fails }, n) => within(outer, () => within(inner, () => transfer(fails, n)))),
            );
            for (let trips = 0; trips < wait; trips++) await pool.query('SELECT 1');
          }),
        ]);
        const kept = (await pending).flatMap((each, n) =>
          each.status === 'fulfilled' ? [`${n} credit`, `${n} debit`] : [],
        );
        expect(await stored()).toEqual(status === 'fulfilled' ? kept : []);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
