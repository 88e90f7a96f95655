// Work that no peer does, so Barbican is set against the same thing written by hand.

import assert from 'node:assert/strict';
import { barbican } from '../subjects/barbican.mjs';
import { decorate, decorateMethod } from '../subjects/source.mjs';
import { KEPT, loop, prefixes, program } from './program.mjs';
import { otherGraphs } from './resolving.mjs';

const transient = (name, deps = '') => decorate(name, `Injectable({ lifestyle: 'transient', deps: [${deps}] })`);
const assertDistinct = (values) => assert.equal(new Set(values).size, KEPT);

/** `define`, and each entrant's `register` and `statements`, are functions of the scene's prefix. */
function work({ define, warmUps = 5, ...rest }) {
  const scenes = ({ register, statements }) =>
    prefixes(warmUps).map((p) => ({ define: define(p), register: register(p), operation: loop(statements(p)) }));
  return {
    kind: 'throughput',
    warmUpMs: 250,
    program: (entrant) =>
      entrant.subject === 'barbican'
        ? program(barbican.imports + entrant.imports, [otherGraphs(barbican), ...scenes(entrant)])
        : program(entrant.imports, scenes(entrant)),
    ...rest,
  };
}

const mixed = work({
  id: 'mixed',
  title: 'Disposable, field-injected and intercepted graph',
  define: (p) => `
    class ${p}Clock {}
    class ${p}Connection { disposals = 0; dispose() { this.disposals++; } }
    class ${p}Report { clock; }
    class ${p}Prices { of(quantity) { return quantity * 2; } }
    class ${p}Tax { intercept(invocation) { return invocation.proceed() + 1; } }
    class ${p}Job {
      constructor(connection, report, prices) { this.connection = connection; this.report = report; this.prices = prices; }
    }`,
  entrants: [
    {
      subject: 'barbican',
      imports: `import { Inject } from '@barbican/core'; import { Intercept } from '@barbican/interceptors';`,
      register: (p) => `
        Reflect.decorate([Inject(${p}Clock)], ${p}Report.prototype, 'clock', undefined);
        ${decorate(`${p}Prices`, `Intercept(${p}Tax)`)}
        ${['Clock', 'Connection', 'Report', 'Prices'].map((name) => transient(p + name)).join('\n')}
        ${transient(`${p}Job`, `${p}Connection, ${p}Report, ${p}Prices`)}
        const container = new Container().register(${p}Clock, ${p}Connection, ${p}Report, ${p}Prices, ${p}Tax, ${p}Job);`,
      statements: (p) => `const result = container.resolve(${p}Job); await container.release(result);`,
    },
    {
      subject: 'hand',
      imports: `import { bareProxy } from '../subjects/bare-proxy.mjs';`,
      register: (p) => `const interceptors = [new ${p}Tax()];`,
      statements: (p) => `
        const report = new ${p}Report();
        report.clock = new ${p}Clock();
        const result = new ${p}Job(new ${p}Connection(), report, bareProxy(new ${p}Prices(), interceptors));
        await result.connection.dispose();`,
    },
  ],
  check(jobs) {
    for (const { connection, report, prices } of jobs) {
      assert.equal(connection.disposals, 1);
      assert.match(report.clock.constructor.name, /Clock$/);
      assert.equal(prices.of(10), 21);
    }
    assertDistinct(jobs.map(({ report }) => report.clock));
    assertDistinct(jobs.map(({ prices }) => prices));
  },
});

const factory = work({
  id: 'factory',
  title: 'Typed-factory call',
  define: (p) => `
    class ${p}Theme {}
    class ${p}Form { constructor(id, theme) { this.id = id; this.theme = theme; } }`,
  entrants: [
    {
      subject: 'barbican',
      imports: `import { parameter } from '@barbican/core'; import { creates, typedFactory } from '@barbican/facilities';`,
      register: (p) => `
        ${transient(`${p}Form`, `parameter('id', Number), ${p}Theme`)}
        const Forms = token('Forms');
        const forms = new Container()
          .register(${p}Theme, ${p}Form, typedFactory(Forms, { create: creates(${p}Form, 'id') }))
          .resolve(Forms);`,
      statements: () => 'const result = forms.create(i);',
    },
    {
      subject: 'hand',
      imports: '',
      register: (p) => `const theme = new ${p}Theme(), forms = { create: (id) => new ${p}Form(id, theme) };`,
      statements: () => 'const result = forms.create(i);',
    },
  ],
  check(forms) {
    assert.match(forms[0].theme.constructor.name, /Theme$/);
    for (const [index, form] of forms.entries()) {
      assert.equal(form.id, index);
      assert.equal(form.theme, forms[0].theme);
    }
  },
});

const pool = `import pg from 'pg'; const pool = new pg.Pool({ connectionString: process.env.BENCHMARK_DATABASE_URL });`;

const transaction = work({
  id: 'transaction',
  title: 'Transaction of two updates on PostgreSQL',
  needsDatabase: true,
  // Most of a transaction is spent waiting for the server, and an extra round trip has to show.
  clock: 'elapsed',
  warmUps: 2,
  warmUpMs: 5_000,
  sampleMs: 50,
  define: (p) => `
    class ${p}Accounts {
      constructor(db) { this.db = db; }
      async move() {
        const sql = 'update accounts set balance = balance + $1 where id = $2 returning balance, txid_current() as tx';
        const from = await this.db.query(sql, [-1, 1]);
        const to = await this.db.query(sql, [1, 2]);
        return { from: from.rows[0], to: to.rows[0] };
      }
    }`,
  entrants: [
    {
      subject: 'barbican',
      imports: `${pool}
        import { pgDriver } from '@barbican/interceptors/pg';
        import { Transactional, transactions } from '@barbican/interceptors/transactions';`,
      register: (p) => `
        const Db = token('Db');
        ${decorateMethod(`${p}Accounts`, 'move', 'Transactional()')}
        ${decorate(`${p}Accounts`, 'Injectable({ deps: [Db] })')}
        const container = new Container().register(${p}Accounts);
        container.install(transactions({ connection: Db, driver: pgDriver(pool) }));
        const accounts = container.resolve(${p}Accounts);`,
      statements: () => 'const result = await accounts.move();',
    },
    {
      subject: 'hand',
      imports: pool,
      register: (p) => `
        async function move() {
          const client = await pool.connect();
          try {
            await client.query('begin');
            const result = await new ${p}Accounts(client).move();
            await client.query('commit');
            return result;
          } catch (error) {
            await client.query('rollback');
            throw error;
          } finally {
            client.release();
          }
        }`,
      statements: () => 'const result = await move();',
    },
  ],
  check(moves) {
    for (const [index, { from, to }] of moves.entries()) {
      assert.equal(from.tx, to.tx, 'both updates must share a transaction');
      assert.equal(to.balance, moves[0].to.balance + index, 'each transaction must commit');
    }
    assertDistinct(moves.map(({ to }) => to.tx));
  },
});

export const features = [mixed, factory, transaction];
