import { setImmediate } from 'node:timers/promises';
import { drizzleDriver } from '@barbican/interceptors/drizzle';
import { kyselyDriver } from '@barbican/interceptors/kysely';
import { pgDriver } from '@barbican/interceptors/pg';
import { pgliteDriver } from '@barbican/interceptors/pglite';
import { TransactionRollbackError } from 'drizzle-orm';
import { drizzle, NodePgDatabase } from 'drizzle-orm/node-postgres';
import { CamelCasePlugin, Kysely, PostgresDialect, sql } from 'kysely';
import pg from 'pg';
import { notesTable } from './libraries';
import { boom, codeOf, failureOf, swallow, until, usePostgres, useStage } from './stage';

const notes = notesTable('postgres');
const postgres = usePostgres();
const modeOfTransaction = `SELECT current_setting('transaction_isolation') AS isolation,
  current_setting('transaction_read_only') AS read_only, current_setting('transaction_deferrable') AS deferrable`;
const refusal = (code) => expect.objectContaining({ code });

describe("pg's handle", () => {
  const stage = useStage('pg', postgres);

  it('takes query configs', async () => {
    const { run, db } = stage();
    const { rows } = await run(() => db.query({ text: 'SELECT $1::int, 2', rowMode: 'array', name: 'pair' }, [1]));
    expect(rows).toEqual([[1, 2]]);
  });

  it('refuses callbacks and cursors, whose work it could not follow', () => {
    const { db } = stage();
    for (const args of [['SELECT 1', () => {}], ['SELECT 1', [], () => {}], [new pg.Query('SELECT 1')]]) {
      expect(() => db.query(...args)).toThrow(refusal('UNSUPPORTED_OPERATION'));
    }
  });

  it("passes on pg's complaint about a missing query", async () => {
    await expect(stage().db.query(undefined)).rejects.toThrow('null or undefined query');
  });

  it('will not commit after an error that the database never saw', async () => {
    const { run, db, write, stored } = stage();
    const work = async () => (await write('a'), swallow(db.query('SELECT $1', 'not an array')));
    expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
    expect(await stored()).toEqual([]);
  });

  it.each([
    'select 1; commit',
    '/* why */ END',
    '-- why\nAbort work',
    'start  transaction',
    'ROLLBACK AND CHAIN',
    'COMMIT/**/WORK',
    'CREATE PROCEDURE p() BEGIN ATOMIC  END; COMMIT',
    "PREPARE TRANSACTION 'x'",
    "SELECT E'\\''; COMMIT; SELECT ''",
    "SELECT 1 AS date_e, date'2020-01-01', 1 AS a$b$; COMMIT; SELECT 1 AS a$b$",
    'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT 1; END; COMMIT',
  ])('refuses %j in a transaction', async (text) => {
    const { run, db } = stage();
    expect(await codeOf(run(() => db.query({ text })))).toBe('UNSUPPORTED_OPERATION');
  });

  it.each([
    'SELECT \'; commit\', 1 AS "; end" -- ; rollback',
    "SELECT E'\\'; commit', $tag$; commit $$ $tag$ /* ; commit */",
    'SELECT CASE WHEN true THEN 1 END',
    'DO $$ BEGIN PERFORM 1; END $$',
    'SAVEPOINT a; ROLLBACK WORK TO a; ROLLBACK  TO SAVEPOINT a',
    'PREPARE one AS SELECT 1',
    'CREATE FUNCTION pg_temp.g() RETURNS int BEGIN  ATOMIC SELECT CASE WHEN true THEN 1 END + 1; SELECT 2; END',
    'CREATE FUNCTION pg_temp.f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; END; SELECT 1',
  ])('runs %j in a transaction', async (text) => {
    const { run, db } = stage();
    await expect(run(() => db.query(text))).resolves.toBeDefined();
  });

  it("leaves the access mode to the database's default", async () => {
    const { run, db } = stage({ pool: { options: '-c default_transaction_read_only=on' } });
    expect((await run(() => db.query(modeOfTransaction))).rows[0].read_only).toBe('on');
  });

  it('runs a script with whole transactions outside one, but not one that would stay open', async () => {
    const { db, stored } = stage();
    await db.query("BEGIN; INSERT INTO notes VALUES ('a'); COMMIT AND NO  CHAIN;");
    expect(await codeOf(db.query('BEGIN; COMMIT AND CHAIN'))).toBe('UNSUPPORTED_OPERATION');
    expect(await stored()).toEqual(['a']);
  });
});

describe("Kysely's handle", () => {
  const stage = useStage('kysely', postgres);

  it('is a Kysely with the given plugins and log, and leaves the pool open', async () => {
    const logged = [];
    const config = { plugins: [new CamelCasePlugin()], log: (event) => logged.push(event.query.sql) };
    const { db, pool, container } = stage({ config });
    const select = sql`SELECT 1 AS snake_case`;
    expect(db).toBeInstanceOf(Kysely);
    expect((await db.transaction().execute((trx) => select.execute(trx))).rows).toEqual([{ snakeCase: 1 }]);
    expect((await select.execute(db.withoutPlugins())).rows).toEqual([{ snake_case: 1 }]);
    expect(logged).toEqual(['SELECT 1 AS snake_case', 'SELECT 1 AS snake_case']);
    expect((await db.introspection.getTables()).map(({ name }) => name)).toEqual(['notes']);
    await db.destroy();
    await container.dispose();
    expect(pool.ending).toBe(false);
  });

  it('counts the rows that a statement changed', async () => {
    const { db, write } = stage();
    await write('a');
    expect((await db.deleteFrom('notes').executeTakeFirst()).numDeletedRows).toBe(1n);
  });

  it('runs a builder where it is executed, not where it was built', async () => {
    const { run, db, stored } = stage();
    const insert = (text) => db.insertInto('notes').values({ text });
    const builtOutside = insert('undone');
    await swallow(run(async () => (await builtOutside.execute(), Promise.reject(boom))));
    const [builtInside] = await run(() => [insert('kept')]);
    await builtInside.execute();
    expect(await stored()).toEqual(['kept']);
  });

  const copiers = Object.getOwnPropertyNames(Kysely.prototype).filter((name) => /^(with|\$.*Tables)/.test(name));

  it.each(copiers)('still has real transactions after %s()', async (method) => {
    const { db, write, stored } = stage();
    const copy = db[method](method === 'withSchema' ? 'public' : new CamelCasePlugin());
    const work = async (trx) => (await write('a', trx), await write('b'), Promise.reject(boom));
    expect(await failureOf(copy.transaction().execute(work))).toBe(boom);
    expect(await stored()).toEqual([]);
  });

  it("rolls back a transaction that is begun past the handle's own methods", async () => {
    const { db, write, stored } = stage();
    const work = async (trx) => (await write('a', trx), Promise.reject(boom));
    expect(await failureOf(Kysely.prototype.transaction.call(db).execute(work))).toBe(boom);
    expect(await stored()).toEqual([]);
  });

  it.each([
    ['DELETE', (db) => db.deleteFrom('notes').returning('text')],
    [
      'WITH',
      (db) =>
        db
          .with('gone', (it) => it.deleteFrom('notes').returning('text'))
          .selectFrom('gone')
          .selectAll(),
    ],
  ])('streams the rows of a %s that writes', async (_what, build) => {
    const { run, db, write, stored } = stage();
    await write('a');
    const seen = [];
    await run(async () => {
      for await (const row of build(db).stream()) seen.push(row.text);
    });
    expect([seen, await stored()]).toEqual([['a'], []]);
  });

  // Statements take a signal from Kysely 0.29 on.
  if ('$pickTables' in Kysely.prototype)
    it('cancels a statement at its signal, and drops one that is still waiting', async () => {
      const { run, db, write, stored } = stage();
      const [first, second] = [new AbortController(), new AbortController()];
      const asleep = async () => (await postgres.sql(postgres.sleepers)).length > 0;
      const options = { signal: first.signal, inflightQueryAbortStrategy: 'cancel query' };
      const quiet = jest.spyOn(console, 'error').mockImplementation(() => {});
      const sleep = failureOf(sql.raw(postgres.sleep).execute(db, options));
      await until(asleep);
      first.abort(boom);
      expect(await sleep).toBe(boom);
      await until(async () => !(await asleep()));

      await postgres.sql('SELECT pg_advisory_lock(1)');
      await run(async () => {
        const ahead = sql`SELECT pg_advisory_xact_lock(1)`.execute(db);
        const waiting = failureOf(
          db.insertInto('notes').values({ text: 'dropped' }).execute({ signal: second.signal }),
        );
        await setImmediate();
        second.abort(boom);
        await Promise.all([waiting, postgres.sql('SELECT pg_advisory_unlock(1)'), ahead]);
        await write('kept');
      });
      expect(await stored()).toEqual(['kept']);
      quiet.mockRestore();
    });

  it("applies the settings of Kysely's transaction()", async () => {
    const { db } = stage();
    const serializable = db.transaction().setIsolationLevel('serializable');
    const builder = serializable.setAccessMode?.('read only') ?? serializable;
    const { rows } = await builder.execute((trx) => sql.raw(modeOfTransaction).execute(trx));
    expect(rows).toMatchObject([{ isolation: 'serializable', read_only: builder === serializable ? 'off' : 'on' }]);
    await expect(builder.setIsolationLevel('snapshot').execute(async () => {})).rejects.toThrow('isolation');
  });

  it('streams in a transaction, and lets the loop run statements', async () => {
    const { run, db, write, stored } = stage();
    await Promise.all(['a', 'b', 'c', 'skipped'].map((note) => write(note)));
    const select = db.selectFrom('notes').selectAll().where('text', '<>', 'skipped');
    await run(async () => {
      for await (const { text } of select.stream(2)) await write(text + text);
    });
    expect(await stored()).toEqual(['a', 'aa', 'b', 'bb', 'c', 'cc', 'skipped']);
    expect(await codeOf(run(() => select.stream(0.5).next()))).toBe('INVALID_ARGUMENT');
    const failing = db.selectFrom('notes').select(sql`1 / (length(text) - 1)`.as('n'));
    expect(await codeOf(run(() => failing.stream().next()))).toBe('22012');
  });

  it.each(['connection', 'startTransaction'])('refuses %s()', (method) => {
    expect(() => stage().db[method]()).toThrow(refusal('UNSUPPORTED_OPERATION'));
  });
});

describe("Drizzle's handle", () => {
  const stage = useStage('drizzle', postgres);

  it('is a Drizzle database with the given schema and logger', async () => {
    const logQuery = jest.fn();
    const { run, db, write } = stage({ config: { schema: { notes }, casing: 'snake_case', logger: { logQuery } } });
    expect(db).toBeInstanceOf(NodePgDatabase);
    await run(async () => {
      await write('a');
      expect(await db.query.notes.findMany()).toEqual([{ text: 'a' }]);
      expect(await db.transaction((tx) => tx.query.notes.findFirst())).toEqual({ text: 'a' });
      expect(await db.$count(notes)).toBe(1);
    });
    expect(logQuery).toHaveBeenCalledTimes(4);
  });

  it('logs to the console when asked', async () => {
    const log = jest.spyOn(console, 'log').mockImplementation(() => {});
    await stage({ config: { logger: true } }).query('SELECT 1');
    expect(log.mock.calls).toEqual([['Query: SELECT 1']]);
    log.mockRestore();
  });

  it('runs a builder that a transactional call returns inside its transaction', async () => {
    const { run, db } = stage();
    const mode = [{ isolation: 'serializable' }];
    expect((await run(() => db.execute(modeOfTransaction), { isolation: 'serializable' })).rows).toMatchObject(mode);
    expect((await run(async () => db.execute(modeOfTransaction), { isolation: 'serializable' })).rows).toMatchObject(
      mode,
    );
  });

  it('runs builders and prepared statements where they are executed, not where they were built', async () => {
    const { run, db, stored } = stage();
    const insert = (text) => db.insert(notes).values({ text });
    const [builder, prepared] = [insert('builder'), insert('prepared').prepare('insert')];
    await swallow(run(async () => (await builder, await prepared.execute(), Promise.reject(boom))));
    const [builtInside] = await run(() => [insert('kept')]);
    await builtInside;
    expect(await stored()).toEqual(['kept']);
  });

  it("applies the settings of Drizzle's transaction()", async () => {
    const config = { isolationLevel: 'serializable', accessMode: 'read only', deferrable: true };
    const { rows } = await stage().db.transaction((tx) => tx.execute(modeOfTransaction), config);
    expect(rows).toEqual([{ isolation: 'serializable', read_only: 'on', deferrable: 'on' }]);
  });

  it('nests tx.transaction(), and honours tx.rollback()', async () => {
    const { db, write, stored } = stage();
    await db.transaction(async (tx) => {
      const inner = tx.transaction(async (nested) => (await write('undone', nested), nested.rollback()));
      const beside = write('kept', tx);
      expect(await failureOf(inner)).toBeInstanceOf(TransactionRollbackError);
      await beside;
    });
    expect(await stored()).toEqual(['kept']);
  });
});

describe.each(['pg', 'kysely'])('the stack of a failed statement on %s', (name) => {
  const stage = useStage(name, postgres);

  it('names the function that sent it: outside a transaction, inside one, and after a wait', async () => {
    const { run, query } = stage();
    async function loadInvoices() {
      await query('SELECT nonsense FROM notes');
    }
    // pg itself names the caller only from 8.11.4 on.
    const plain = async function loadInvoices() {
      await postgres.admin.query('SELECT nonsense FROM notes');
    };
    const named = async (call) => (await failureOf(call())).stack.includes('loadInvoices');
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 20;
    const seen = [
      await named(loadInvoices),
      await named(() => run(loadInvoices)),
      await named(() => run(() => Promise.all([query('SELECT 1'), loadInvoices()]))),
    ];
    Error.stackTraceLimit = limit;
    expect(seen).toEqual(Array(3).fill(await named(plain)));
  });
});

describe("PostgreSQL's errors", () => {
  it.each([
    ['ERROR', 'refused'],
    ['FATAL', undefined],
    ['PANIC', undefined],
  ])('with severity %s count as %s', (severity, kind) => {
    expect(pgDriver(new pg.Pool()).classify({ severity, code: '25P03' })).toBe(kind);
  });
});

describe('a driver given the wrong thing', () => {
  const pool = new pg.Pool();

  it.each([
    ['nothing', () => pgDriver(undefined), 'pgDriver() takes a pg Pool'],
    ['a single client', () => pgDriver(new pg.Client()), 'pgDriver() takes a pg Pool'],
    ['a Kysely', () => kyselyDriver(new Kysely({ dialect: new PostgresDialect({ pool }) })), 'takes a pg Pool'],
    ['a dialect', () => kyselyDriver(pool, { dialect: {} }), 'has no option "dialect"'],
    ['a Drizzle database', () => drizzleDriver(drizzle(pool)), 'drizzleDriver() takes a pg Pool'],
    ['a cache', () => drizzleDriver(pool, { cache: {} }), 'has no option "cache"'],
    ['a misspelt casing', () => drizzleDriver(pool, { casing: 'snake' }), '"casing"'],
    ['a pool for PGlite', () => pgliteDriver(pool), 'pgliteDriver() takes a PGlite'],
  ])('refuses %s', (_what, make, message) => {
    expect(make).toThrow(refusal('INVALID_REGISTRATION'));
    expect(make).toThrow(message);
  });
});
