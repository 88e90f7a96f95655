import { knexDriver } from '@barbican/interceptors/knex';
import { knex } from 'knex';
import { describeOn } from './databases';
import { boom, codeOf, failureOf, swallow, until, useStage } from './stage';

for (const name of ['postgres', 'mysql', 'sqlite']) {
  describeOn(name, (database) => {
    const stage = useStage('knex', database);

    it('ends a transaction that has no callback, or one that returns no promise, when it is told to', async () => {
      const { run, db, write, stored } = stage();
      await run(async () => {
        const undone = await db.transaction();
        await write('undone', undone);
        await undone.rollback();
        await db.transaction((trx) => void write('kept', trx).then(trx.commit));
        await write('outer');
      });
      expect(await stored()).toEqual(['kept', 'outer']);
    });

    it("keeps a transaction's statements out of its savepoints, on a copy of the handle too", async () => {
      const { db, write, stored } = stage();
      await db.withUserParams({}).transaction(async (trx) => {
        const inner = trx.transaction(
          async (nested) => (await write('undone', nested), await write('joined'), Promise.reject(boom)),
        );
        await Promise.all([swallow(inner), write('kept', trx), db('notes').transacting(trx).insert({ text: 'too' })]);
      });
      expect(await stored()).toEqual(['kept', 'too']);
    });

    it("applies the settings of Knex's transaction()", async () => {
      const { db, run, write } = stage();
      const needsSerializable = () => run(() => 'joined', { isolation: 'serializable' });
      expect(await db.transaction(needsSerializable, { isolationLevel: 'serializable' })).toBe('joined');
      expect((await failureOf(db.transaction(() => write('a'), { readOnly: true }))).message).toMatch(/read.?only/i);
    });

    it('serves a transaction while its own savepoint, which has no callback, is open', async () => {
      const { db, write, stored } = stage();
      const outer = await db.transaction();
      const inner = await outer.transaction();
      await write('a', outer);
      await inner.commit();
      await outer.commit();
      expect(await stored()).toEqual(['a']);
    });

    it('runs migrations, whose DDL is in a transaction', async () => {
      const { db } = stage();
      const migrationSource = {
        getMigrations: async () => ['first'],
        getMigrationName: String,
        getMigration: async () => ({
          up: (trx) => trx.transaction((inner) => inner.schema.createTable('migrated', (table) => table.integer('n'))),
          down: async () => {},
        }),
      };
      await db.migrate.latest({ migrationSource });
      expect(await db('migrated')).toEqual([]);
    });

    it('is a plain Knex again once its container has been disposed', async () => {
      const { container, db, driver, write, stored } = stage();
      await container.dispose();
      await db.transaction((trx) => write('plain', trx));
      expect(await stored()).toEqual(['plain']);
      expect(knexDriver(db)).toBe(driver);
    });

    if (name === 'sqlite') {
      it('refuses to rebuild a table in a transaction if that would delete the rows which refer to it', async () => {
        const { run, db } = stage();
        await db.raw('PRAGMA foreign_keys = ON');
        await db.raw('CREATE TABLE parents (id int PRIMARY KEY, a text, b text)');
        await db.raw('CREATE TABLE children (parent int REFERENCES parents (id) ON DELETE CASCADE, a text)');
        await db('parents').insert({ id: 1 });
        await db('children').insert({ parent: 1 });
        const drop = (handle, table) => handle.schema.alterTable(table, (altered) => altered.dropColumn('a'));
        expect(await codeOf(run(() => drop(db, 'parents')))).toBe('UNSUPPORTED_OPERATION');
        expect(await codeOf(db.transaction((trx) => drop(trx, 'parents')))).toBe('UNSUPPORTED_OPERATION');
        await run(() => drop(db, 'children'));
        await drop(db, 'parents');
        expect([await db('parents'), await db('children')]).toEqual([[{ id: 1, b: null }], [{ parent: 1 }]]);
      });
      return;
    }

    it('cancels a statement at its own timeout, and streams', async () => {
      const { db, write } = stage({ pool: { max: 1 } });
      await write('a');
      const call = failureOf(db.raw(database.sleep).timeout(200, { cancel: true }).then());
      expect((await call).name).toBe('KnexTimeoutError');
      await until(async () => (await database.sql(database.sleepers)).length === 0);
      expect(await db('notes').stream().toArray()).toEqual([{ text: 'a' }]);
    });

    it('replaces a connection that was lost', async () => {
      const { run, query, write } = stage({ pool: { max: 1 } });
      const work = async () => (
        await database.sql(database.kill((await query(database.sessionId))[0].id)),
        swallow(write('a'))
      );
      expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
      await run(() => write('a'));
    });
  });
}

it.each([
  ['takes a Knex', () => knexDriver({})],
  ["does not support Knex's mssql client", () => knexDriver(knex({ client: 'mssql' }))],
  ['Install knex 3', () => knexDriver(Object.assign(() => {}, { client: { driverName: 'pg' } }))],
])('knexDriver() says that it %s', (message, make) => expect(make).toThrow(message));
