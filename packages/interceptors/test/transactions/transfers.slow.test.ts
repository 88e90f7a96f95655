import { Component } from '@barbican/core';
import { Transactional } from '@barbican/interceptors/transactions';
import fc from 'fast-check';
import { describePairs } from './libraries';
import { boom, swallow, useStage } from './stage';

/** How a session ends itself, and how the test finds one of the bank's to end. */
const killing = {
  postgres: {
    itself: 'SELECT pg_terminate_backend(pg_backend_pid())',
    victim:
      "SELECT pid AS id FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid() ORDER BY random() LIMIT 1",
    other: (id) => `SELECT pg_terminate_backend(${id})`,
  },
  mysql: {
    itself: 'KILL connection_id()',
    // Not the newest: Prisma's connector has an unhandled rejection if a connection dies while its pool sets it up.
    victim: `SELECT id FROM (
      SELECT id FROM information_schema.processlist WHERE db = 'test' AND id <> connection_id() ORDER BY id DESC LIMIT 99 OFFSET 1
    ) AS established ORDER BY rand() LIMIT 1`,
    other: (id) => `KILL ${id}`,
  },
};

class Bank {
  constructor(query, kill) {
    this.query = query;
    this.kill = () => query(kill);
  }

  @Transactional({ retries: 5 })
  async transfer({ id, from, to, amount, fault }) {
    await this.query(`SELECT id FROM accounts WHERE id IN (${from}, ${to}) ORDER BY id FOR UPDATE`);
    await this.add(from, -amount);
    if (fault === 'throw') throw boom;
    if (fault === 'kill') await this.kill();
    if (fault === 'swallowed kill') await swallow(this.kill());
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

describePairs(['postgres', 'mysql'], (name, database) => {
  const stage = useStage(name, database);
  const admin = (sql) => database.sql(sql);
  const { itself, victim, other } = killing[database.name];

  it('conserves money over 2,000 concurrent transfers on 10 connections, with throws and kills', async () => {
    await admin('DROP TABLE IF EXISTS accounts, transfers');
    await admin('CREATE TABLE transfers (id int PRIMARY KEY)');
    await admin('CREATE TABLE accounts (id int PRIMARY KEY, balance int)');
    await admin(`INSERT INTO accounts VALUES ${Array.from({ length: 50 }, (_, id) => `(${id}, 1000)`)}`);
    const { container, query } = await stage({ pool: { max: 10 }, acquireTimeoutMs: 280_000 });
    const bank = container.register(Component.for(Bank).usingFactory(() => new Bank(query, itself))).resolve(Bank);

    const faults = ['throw', 'swallowed throw', 'failed bonus', 'kill', 'swallowed kill'];
    const shape = fc.record({ from: fc.nat(49), to: fc.nat(49), amount: fc.integer({ min: 1, max: 99 }) });
    const transfers = fc
      .sample(fc.noBias(shape), { seed: 1, numRuns: 2000 })
      .map((transfer, id) => ({ ...transfer, id, fault: faults[id % 40] }));

    // Besides the planned faults, connections die at whatever they are doing: beginning, committing or lying idle.
    let ended = 0;
    const kills = [];
    const killOne = async () => {
      // A victim may have ended by itself in the meantime.
      for (const { id } of await admin(victim)) kills.push(await swallow(admin(other(id))));
    };
    let killed = Promise.resolve();
    const outcomes = await Promise.allSettled(
      transfers.map((transfer) =>
        bank.transfer(transfer).finally(() => {
          if (++ended % 40 === 0) killed = killed.then(killOne);
        }),
      ),
    );
    await killed;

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
    expect(Number((await admin('SELECT sum(balance) AS total FROM accounts'))[0].total)).toBe(50_000);
    expect(kills.length).toBeGreaterThan(0);
    expect(stored.size).toBeGreaterThanOrEqual(1800 - kills.length);
  }, 300_000);
});
