import { drizzleDriver } from '@barbican/interceptors/drizzle';
import { mysqlDriver } from '@barbican/interceptors/mysql';
import { createPool } from 'mysql2';
import { describeOn } from './databases';
import { notesTable } from './libraries';
import { boom, codeOf, failureOf, gate, swallow, useStage } from './stage';

const pool = createPool({});
const { screen, classify } = mysqlDriver(pool);

describe("MySQL's statements", () => {
  it.each([
    'ALTER TABLE notes ADD n int',
    '/* why */ create index i on notes (text)',
    '# why\nDROP TABLE notes',
    "SELECT '\\''; TRUNCATE notes; SELECT ''",
    '/*!50000 RENAME TABLE a TO b */',
    'SET STATEMENT max_statement_time = 1 FOR DROP TABLE notes',
    'SELECT 1--1; COMMIT',
    'LOCK TABLES notes WRITE',
    'ANALYZE LOCAL TABLE notes',
    "EXECUTE IMMEDIATE 'DROP TABLE notes'",
    'BEGIN NOT ATOMIC SELECT 1; END',
    'START TRANSACTION',
    'XA START 1',
    'SET @@session.autocommit = 1',
    'SET @a = 1, @@autocommit := 1',
  ])('include %j, which is refused in a transaction', (sql) => {
    expect(() => screen(sql, true)).toThrow('UNSUPPORTED_OPERATION');
  });

  it.each([
    'SELECT \'; drop\', "; commit", 1 AS `; truncate` -- ; rollback',
    'CREATE TEMPORARY TABLE t (n int); DROP TEMPORARY TABLE t',
    'SAVEPOINT a; ROLLBACK WORK TO a',
    'SET @autocommit = 1',
    'CHECKSUM TABLE notes',
    'ANALYZE SELECT 1',
    'WITH a AS (SELECT 1) SELECT * FROM a',
  ])('include %j, which runs in a transaction', (sql) => {
    expect(screen(sql, true)).toBe(false);
  });

  it.each(['BEGIN', 'BEGIN; COMMIT AND CHAIN', 'SET autocommit = 0'])(
    'include %j, which is refused outside one',
    (sql) => {
      expect(() => screen(sql, false)).toThrow('UNSUPPORTED_OPERATION');
    },
  );

  it.each(['BEGIN; SELECT 1; COMMIT AND NO CHAIN', 'CREATE PROCEDURE p() BEGIN SELECT 1; START TRANSACTION; END'])(
    'include %j, which runs outside one',
    (sql) => expect(screen(sql, false)).toBe(true),
  );
});

describe("MySQL's errors", () => {
  it.each([
    [{ errno: 1062, sqlState: '23000' }, 'refused'],
    [{ errno: 1213, sqlState: '40001' }, 'conflict'],
    [{ errno: 1927, sqlState: '70100' }, undefined],
    [{ errno: 1153, sqlState: '08S01' }, undefined],
    [{ errno: -104, code: 'ECONNRESET' }, undefined],
    [undefined, undefined],
  ])('count %j as %s', (error, kind) => expect(classify(error)).toBe(kind));
});

it.each([[undefined], [{ getConnection() {} }]])('mysqlDriver() refuses %j', (given) => {
  expect(() => mysqlDriver(given)).toThrow('mysqlDriver() takes a mysql2 pool');
});

describeOn('mysql', (database) => {
  describe("mysql2's handle", () => {
    const stage = useStage('mysql2', database);

    it('takes options and values, on a pool of the callback flavour too, and refuses callbacks', async () => {
      const { run, db } = stage({ driver: mysqlDriver(stage.open().pool.pool) });
      const [rows, fields] = await run(() => db.query({ sql: 'SELECT ? AS n', rowsAsArray: true }, [1]));
      expect([rows, fields[0].name]).toEqual([[[1]], 'n']);
      expect(() => db.query('SELECT 1', () => {})).toThrow('UNSUPPORTED_OPERATION');
    });

    it.each([
      ['SELECT ?', [undefined]],
      ['SELECT ?', { n: 1 }],
      [{ sql: 'SELECT :n', namedPlaceholders: true }, undefined],
    ])('keeps its connection when mysql2 rejects the parameters of %j', async (sql, values) => {
      const { run, db, query } = stage({ pool: { max: 1 } });
      const before = await query(database.sessionId);
      await failureOf(db.execute(sql, values));
      await failureOf(run(() => db.execute(sql, values)));
      expect(await query(database.sessionId)).toEqual(before);
    });

    it.each(['query', 'execute'])(
      'names the function that called %s in an error, with the default ten frames',
      async (method) => {
        const { run, db } = stage();
        async function loadInvoices() {
          await db[method]('SELECT nonsense FROM notes');
        }
        jest.replaceProperty(Error, 'stackTraceLimit', 10);
        const errors = [await failureOf(loadInvoices()), await failureOf(run(loadInvoices))];
        jest.restoreAllMocks();
        const named = { code: 'ER_BAD_FIELD_ERROR', stack: expect.stringContaining('loadInvoices') };
        expect(errors).toMatchObject([named, named]);
      },
    );

    it('passes on a failure to connect', async () => {
      const { run } = stage({ pool: { connectionString: database.url.replace(/test$/, 'missing') } });
      expect(await codeOf(run(() => {}))).toBe('ER_BAD_DB_ERROR');
    });

    it('runs DDL under notSupported, as its refusal advises', async () => {
      const { run, within, query } = stage();
      await run(() => within('notSupported', () => query('CREATE TABLE made (n int)')));
      expect(await query('SELECT * FROM made')).toEqual([]);
    });

    it('retries a real deadlock that a nested call swallowed, and sends nothing after it', async () => {
      const { run, within, write, query, stored } = stage();
      await Promise.all([write('0'), write('1')]);
      const haveLocked = [gate(), gate()];
      const lock = (n) => query(`SELECT * FROM notes WHERE text = '${n}' FOR UPDATE`);
      const lockBoth = (me) => async () => {
        await lock(me);
        haveLocked[me].open();
        await haveLocked[1 - me].opened;
        await swallow(within('nested', () => lock(1 - me)));
        await write(`by ${me}`);
      };
      await Promise.all([0, 1].map((me) => run(lockBoth(me), { retries: 20 })));
      expect(await stored()).toEqual(['0', '1', 'by 0', 'by 1']);
    });

    it('calls a procedure in a transaction, and says so if that ended the transaction', async () => {
      const { run, within, write, query, stored, manager } = stage();
      await query("CREATE PROCEDURE polite() INSERT INTO notes VALUES ('polite')");
      await query('CREATE PROCEDURE rude() COMMIT');
      expect(await failureOf(run(() => query('CALL polite()').then(() => Promise.reject(boom))))).toBe(boom);
      expect(await codeOf(run(() => query('CALL absent()')))).toBe('ER_SP_DOES_NOT_EXIST');

      const undone = jest.fn();
      const inner = async () => (manager.current.afterRollback(undone), await write('half'), query('CALL rude()'));
      const work = async () => (await swallow(within('nested', inner)), swallow(write('other half')));
      expect(await codeOf(run(work))).toBe('COMMIT_UNKNOWN');
      expect([await stored(), undone.mock.calls]).toEqual([['half'], []]);
    });
  });

  describe("Kysely's handle", () => {
    const stage = useStage('kysely', database);

    it('gives ids and counts, and streams in a transaction and outside one', async () => {
      const { run, db, query } = stage({ pool: { max: 1 } });
      await query('CREATE TABLE counted (id int AUTO_INCREMENT PRIMARY KEY, n int)');
      const insert = db.insertInto('counted').values([{ n: 1 }, { n: 2 }]);
      expect(await insert.executeTakeFirst()).toEqual({ insertId: 1n, numInsertedOrUpdatedRows: 2n });
      const update = db.updateTable('counted').set({ n: 2 });
      expect(await update.executeTakeFirst()).toEqual({ numUpdatedRows: 2n, numChangedRows: 1n });
      const read = async (table) => {
        const ids = [];
        for await (const { id } of db.selectFrom(table).select('id').stream()) ids.push(id);
        return ids;
      };
      expect([await read('counted'), await run(() => read('counted'))]).toEqual([
        [1, 2],
        [1, 2],
      ]);
      expect(await codeOf(read('missing'))).toBe('ER_NO_SUCH_TABLE');
    });
  });

  describe("Drizzle's handle", () => {
    const stage = useStage('drizzle', database);
    const notes = notesTable('mysql');

    it('has relational queries and iterators, and refuses a snapshot that it cannot take', async () => {
      const { db, write } = stage({ config: { schema: { notes }, mode: 'default' } });
      await db.transaction(
        async (tx) => {
          await write('a', tx);
          expect(await tx.query.notes.findMany()).toEqual([{ text: 'a' }]);
        },
        { isolationLevel: 'serializable' },
      );
      const seen = [];
      for await (const row of db.select().from(notes).iterator()) seen.push(row);
      expect(seen).toEqual([{ text: 'a' }]);
      expect(await codeOf(db.transaction(async () => {}, { withConsistentSnapshot: true }))).toBe(
        'UNSUPPORTED_OPERATION',
      );
      expect(() => drizzleDriver(pool, { mode: 'fast' })).toThrow('"mode"');
    });
  });
});
