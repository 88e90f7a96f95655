import { Component } from '@barbican/core';
import { resilient } from '@barbican/interceptors/resilience';
import { sqliteDriver } from '@barbican/interceptors/sqlite';
import { handleAll, retry } from 'cockatiel';
import { sql } from 'drizzle-orm';
import { useDatabase } from './databases';
import { notesTable } from './libraries';
import { boom, codeOf, failureOf, swallow, useStage } from './stage';

const database = useDatabase('sqlite');

describe("SQLite's handle", () => {
  const stage = useStage('sql', database);

  it('has run, get, all and exec, and binds a lone null or buffer', async () => {
    const { run, db } = stage();
    await run(async () => {
      await db.exec('CREATE TEMP TABLE blobs (data); INSERT INTO blobs VALUES (1)');
      expect(await db.run('INSERT INTO blobs VALUES (?)', null)).toMatchObject({ changes: 1, lastInsertRowid: 2 });
      await db.run('INSERT INTO blobs VALUES (?)', Buffer.from('abc'));
      expect(await db.get('SELECT length(data) AS n FROM blobs WHERE rowid = :id', { id: 3 })).toMatchObject({ n: 3 });
      expect(await db.get('SELECT 1 WHERE 0')).toBeUndefined();
      expect(await db.all('SELECT data FROM blobs WHERE rowid BETWEEN ? AND ?', 1, 2)).toEqual([
        { data: 1 },
        { data: null },
      ]);
    });
  });

  it.each(['required', 'nested'])(
    'sends nothing after a statement of a %s call has ended the transaction',
    async (mode) => {
      const { run, within, write, query, stored } = stage();
      const work = async () => {
        await write('a');
        await swallow(within(mode, () => query("INSERT OR ROLLBACK INTO notes VALUES ('a')")));
        await swallow(write('b'));
      };
      expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
      expect(await stored()).toEqual([]);
    },
  );

  it('finishes a statement that gives rows, although run() does not want them', async () => {
    const { run, db, stored } = stage();
    const insert = () => db.run("INSERT INTO notes VALUES ('a'), ('b') RETURNING text");
    expect(await run(insert)).toMatchObject({ changes: 2, lastInsertRowid: 2 });
    await db.run('SELECT * FROM notes');
    await database.sql("INSERT INTO notes VALUES ('from another connection')");
    expect(await stored()).toEqual(['a', 'b', 'from another connection']);
  });

  it('is not sent a script with a transaction of its own again by a retry policy', async () => {
    const { container, db } = stage();
    await db.exec('CREATE TEMP TABLE orders (n)');
    class Orders {
      place = () => db.exec('BEGIN; INSERT INTO orders VALUES (1); COMMIT').then(() => Promise.reject(boom));
    }
    const retried = resilient(retry(handleAll, { maxAttempts: 3 }), { methods: ['place'] });
    expect(await failureOf(container.register(Component.for(Orders).with(retried)).resolve(Orders).place())).toBe(boom);
    expect(await db.all('SELECT * FROM orders')).toHaveLength(1);
  });

  it('retries when another process holds the lock', async () => {
    const { run, write, query, stored } = stage();
    await query('PRAGMA busy_timeout = 0');
    database.admin.exec('BEGIN IMMEDIATE');
    expect((await failureOf(run(() => write('a')))).message).toContain('locked');
    const retrying = run(() => write('b'), { retries: 1000 });
    setImmediate(() => database.admin.exec('COMMIT'));
    await retrying;
    expect(await stored()).toEqual(['b']);
  });

  it.each(['run', 'get', 'all'])('goes on committing after %s() has met a lock', async (method) => {
    const { run, db, write, query, stored } = stage();
    await query('PRAGMA busy_timeout = 0');
    database.admin.exec('BEGIN IMMEDIATE');
    expect((await failureOf(db[method]('INSERT INTO notes VALUES (?) RETURNING text', 'a'))).message).toContain(
      'locked',
    );
    database.admin.exec('COMMIT');
    await write('b');
    await run(() => write('c'));
    expect(await stored()).toEqual(['b', 'c']);
  });

  it('cleans up after a script that fails inside its own transaction', async () => {
    const { db, write, stored } = stage();
    await failureOf(db.exec("BEGIN; INSERT INTO notes VALUES ('a'); SELECT * FROM missing; COMMIT"));
    await write('b');
    expect(await stored()).toEqual(['b']);
  });

  it('leaves alone a transaction that was begun on the database itself, and a setting of query_only', async () => {
    const { run, write, pool, stored } = stage();
    pool.exec("BEGIN; INSERT INTO notes VALUES ('foreign')");
    await failureOf(run(() => write('a')));
    pool.exec('COMMIT; PRAGMA query_only = ON');
    await run(() => {}, { readOnly: true });
    await failureOf(write('b'));
    expect(await stored()).toEqual(['foreign']);
  });

  it('refuses SQL that would leave a transaction open, but not a trigger', async () => {
    const { run, db } = stage();
    const trigger = 'CREATE TEMP TRIGGER t AFTER DELETE ON notes BEGIN SELECT CASE 1 WHEN 1 THEN 2 END; END';
    await run(() => db.exec(`${trigger}; SELECT '; end', 1 AS [; commit]; DROP TRIGGER t`));
    await db.exec('SAVEPOINT a; RELEASE a');
    expect(await codeOf(run(() => db.exec(`${trigger}; END`)))).toBe('UNSUPPORTED_OPERATION');
    expect(await codeOf(db.exec('SAVEPOINT a'))).toBe('UNSUPPORTED_OPERATION');
  });

  it('is one driver for one database, and refuses anything else', () => {
    const { pool, driver } = stage();
    expect(sqliteDriver(pool)).toBe(driver);
    expect(() => sqliteDriver('app.db')).toThrow('sqliteDriver() takes a database');
    expect(() => sqliteDriver({ prepare() {}, exec() {} })).toThrow('Install Node.js 22.16 or later');
  });
});

describe("Kysely's handle on SQLite", () => {
  const stage = useStage('kysely', database);

  it('gives ids, counts, returned rows and streams', async () => {
    const { db } = stage();
    const insert = (text) => db.insertInto('notes').values({ text });
    expect(await insert('a').executeTakeFirst()).toEqual({ insertId: 1n, numInsertedOrUpdatedRows: 1n });
    expect(await db.transaction().execute(() => insert('b').returningAll().execute())).toEqual([{ text: 'b' }]);
    expect((await db.selectFrom('notes').selectAll().stream().next()).value).toEqual({ text: 'a' });
  });
});

describe("Drizzle's handle on SQLite", () => {
  const stage = useStage('drizzle', database);
  const notes = notesTable('sqlite');

  it('maps rows, gives raw ones as objects, and stores a batch whole or not at all', async () => {
    const { db, stored } = stage({ config: { schema: { notes } } });
    const insert = (text) => db.insert(notes).values({ text });
    expect(await db.select().from(notes).get()).toBeUndefined();
    expect(await insert('a')).toMatchObject({ changes: 1 });
    expect(await db.transaction((tx) => tx.query.notes.findFirst())).toEqual({ text: 'a' });
    expect([await db.get(sql`SELECT * FROM notes`), await db.values(sql`SELECT * FROM notes`)]).toEqual([
      { text: 'a' },
      [['a']],
    ]);
    await failureOf(db.batch([insert('undone'), insert('a')]));
    expect((await db.batch([insert('b'), db.select().from(notes)]))[1]).toHaveLength(2);
    expect(await stored()).toEqual(['a', 'b']);
  });
});
