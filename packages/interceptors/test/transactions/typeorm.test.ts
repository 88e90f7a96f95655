import { Container } from '@barbican/core';
import { TransactionManager, transactions } from '@barbican/interceptors/transactions';
import { typeormDriver } from '@barbican/interceptors/typeorm';
import * as mysql2 from 'mysql2';
import { AfterInsert, DataSource, Entity, EntitySchema, PrimaryColumn, QueryFailedError } from 'typeorm';
import { manualTransactions } from './conformance/manual-transactions';
import { describeOn } from './databases';
import { isChosen } from './libraries';
import { boom, codeOf, Db, failureOf, gate, swallow, useStage } from './stage';

const events = ['Start', 'Commit', 'Rollback'].flatMap((step) => [
  `beforeTransaction${step}`,
  `afterTransaction${step}`,
]);

for (const name of ['postgres', 'mysql', 'sqlite'].filter((each) => each !== 'mysql' || isChosen('typeorm', each))) {
  describeOn(name, (database) => {
    const stage = useStage('typeorm', database);

    it('has a repository that was taken before the install follow the transaction', async () => {
      const { dataSource, driver } = stage.open();
      await dataSource.initialize();
      const notes = dataSource.getRepository('Note');
      const container = new Container().install(transactions({ connection: Db, driver }));
      const { run } = container.resolve(TransactionManager);
      await swallow(run(async () => (await notes.save({ text: 'undone' }), Promise.reject(boom))));
      await run(() => notes.save([{ text: 'a' }, { text: 'b' }]));
      expect(await failureOf(run(() => notes.insert({ text: 'a' })))).toBeInstanceOf(QueryFailedError);

      await container.dispose();
      await notes.manager.transaction((manager) => manager.save('Note', { text: 'plain' }));
      expect(await notes.count()).toBe(3);
      expect(typeormDriver(dataSource)).toBe(driver);
    });

    it("makes a query runner's own transactions nested ones, and rolls back one that is released open", async () => {
      const { run, db, write, stored } = await stage();
      await run(async () => {
        const runner = db.createQueryRunner();
        await runner.connect();
        expect(await codeOf(runner.commitTransaction())).toBe('UNSUPPORTED_OPERATION');
        await runner.startTransaction();
        await write('kept', runner.manager);
        await runner.startTransaction();
        await swallow(write('kept', runner.manager));
        expect(await codeOf(runner.commitTransaction())).toBe('UNEXPECTED_ROLLBACK');
        await runner.rollbackTransaction();
        await runner.commitTransaction();
        await runner.startTransaction();
        await write('left open', runner.manager);
        await runner.release();
      });
      expect(await stored()).toEqual(['kept']);
    });

    if (!isChosen('typeorm', name)) describe("a query runner's transaction", () => manualTransactions(stage));

    it('loads the lazy relations of an entity after the transaction that found it has ended', async () => {
      const Note = new EntitySchema({
        name: 'Note',
        tableName: 'notes',
        columns: { text: { type: String, primary: true } },
        relations: { same: { type: 'many-to-one', target: 'Note', lazy: true, joinColumn: { name: 'text' } } },
      });
      const { run, db, manager, query } = await stage({ config: { entities: [Note] } });
      await query("INSERT INTO notes VALUES ('a')");
      const find = (on) => on.findOneBy(Note, { text: 'a' });
      const found = [await db.transaction(find), await run(() => find(db.manager))];
      await run(async () => found.push(await (await db.transaction(find)).same));
      await db.transaction(async (inner) => {
        const note = await find(inner);
        manager.current.afterCommit(async () => found.push(await note.same));
      });
      expect((await Promise.all(found.map((note) => note.same))).map(({ text }) => text)).toEqual(['a', 'a', 'a', 'a']);
    });

    it("lets an entity listener's repository join the transaction of a save", async () => {
      @Entity('notes')
      class Audited {
        @PrimaryColumn(String) text;
        @AfterInsert() async audit() {
          await query(`INSERT INTO notes VALUES ('audit ${this.text}')`);
          if (this.text === 'undone') throw boom;
        }
      }
      const { db, query, stored } = await stage({ pool: { max: 1 }, config: { entities: [Audited] } });
      const save = (text) => db.manager.save(db.manager.create(Audited, { text }));
      await save('kept');
      expect(await failureOf(save('undone'))).toBe(boom);
      expect(await stored()).toEqual(['audit kept', 'kept']);
    });

    it("keeps one queryRunner.data for all of a transaction's events", async () => {
      const { run, db, write } = await stage();
      const seen = [];
      db.subscribers.push({
        afterInsert: ({ queryRunner: { data }, entity }) => void (data.saved = [...(data.saved ?? []), entity.text]),
        afterTransactionCommit: ({ queryRunner }) => void seen.push({ ...queryRunner.data }),
      });
      await run(async () => (await write('a'), write('b')));
      await db.transaction(async ({ queryRunner }) => void (queryRunner.data.user = 'ada'));
      expect(seen).toEqual([{ saved: ['a', 'b'] }, { user: 'ada' }]);
    });

    it("applies the level of TypeORM's transaction()", async () => {
      const { run, db } = await stage();
      const needsSerializable = () => run(() => 'joined', { isolation: 'serializable' });
      expect(await db.transaction('SERIALIZABLE', (manager) => manager.transaction(needsSerializable))).toBe('joined');
    });

    it("lets a subscriber's repository join the transaction of a save", async () => {
      const { db, write, stored } = await stage({ pool: { max: 1 } });
      db.subscribers.push({
        async afterInsert({ entity }) {
          if (entity.text.startsWith('audit')) return;
          await write(`audit ${entity.text}`);
          if (entity.text === 'undone') throw boom;
        },
      });
      await db.getRepository('Note').save({ text: 'kept' });
      expect(await failureOf(db.getRepository('Note').save({ text: 'undone' }))).toBe(boom);
      expect(await stored()).toEqual(['audit kept', 'kept']);
    });

    it.each([
      ['commit', () => {}, ['beforeTransactionCommit', 'afterTransactionCommit']],
      ['rollback', () => Promise.reject(boom), ['beforeTransactionRollback', 'afterTransactionRollback']],
    ])('tells subscribers of a managed %s once, on the runner that its other events name', async (_end, end, last) => {
      const { run, db } = await stage();
      const [seen, runners] = [[], new Set()];
      const note = (event) => [event, ({ queryRunner }) => void (seen.push(event), runners.add(queryRunner))];
      const beforeInsert = ({ queryRunner }) => void seen.push(queryRunner.data.by);
      db.subscribers.push({ beforeInsert, ...Object.fromEntries([...events, 'afterInsert'].map(note)) });
      const save = (text) => db.getRepository('Note').save({ text }, { data: { by: text } });
      await swallow(run(async () => (await save('a'), await db.transaction(() => save('b')), end())));
      expect(seen).toEqual([
        'beforeTransactionStart',
        'afterTransactionStart',
        'a',
        'afterInsert',
        'b',
        'afterInsert',
        ...last,
      ]);
      expect(runners.size).toBe(1);
    });

    it('synchronizes the schema and runs migrations, whose DDL is in a transaction', async () => {
      const Made = new EntitySchema({
        name: 'Made',
        tableName: 'made',
        columns: { id: { type: Number, primary: true } },
      });
      class First1700000000000 {
        up = (runner) => runner.query('CREATE TABLE migrated (n int)');
      }
      const { db } = await stage({ config: { entities: [Made], synchronize: true, migrations: [First1700000000000] } });
      await db.runMigrations();
      expect([await db.query('SELECT * FROM migrated'), await db.getRepository(Made).find()]).toEqual([[], []]);
    });

    it('refuses late work, even once its container has been disposed', async () => {
      const { container, run, write } = await stage();
      const later = gate();
      const [late] = await run(() => [later.opened.then(() => write('late'))]);
      await container.dispose();
      later.open();
      expect(await codeOf(late)).toBe('TRANSACTION_CLOSED');
    });

    if (name === 'sqlite') {
      it("serves the reads of the code that began a runner's transaction, and has all other code wait", async () => {
        const { db, write, stored } = await stage();
        const count = () => db.getRepository('Note').count();
        const begun = gate();
        const outside = begun.opened.then(count);
        const runner = db.createQueryRunner();
        await runner.startTransaction();
        await write('undone', runner.manager);
        begun.open();
        expect(await count()).toBe(1);
        expect(await codeOf(write('refused'))).toBe('UNSUPPORTED_OPERATION');
        await runner.rollbackTransaction();
        await write('kept');
        expect([await outside, await stored()]).toEqual([0, ['kept']]);
      });
      return;
    }

    it('takes a pessimistic lock, and streams, in a managed transaction', async () => {
      const { run, db, write } = await stage();
      await write('a');
      const find = () => db.getRepository('Note').find({ lock: { mode: 'pessimistic_write' } });
      expect(await run(find)).toEqual([{ text: 'a' }]);
      await expect(find()).rejects.toThrow('open transaction is required');
      expect(await run(async () => (await stage.library.stream(db)).toArray())).toEqual([{ text: 'a' }]);
    });

    it("begins at the data source's own isolationLevel", async () => {
      const { run, query } = await stage({ config: { isolationLevel: 'SERIALIZABLE' } });
      const level = () =>
        name === 'postgres' ? query('SHOW transaction_isolation') : [{ transaction_isolation: 'serializable' }];
      expect(await run(() => run(level, { isolation: 'serializable' }))).toEqual([
        { transaction_isolation: 'serializable' },
      ]);
    });
  });
}

describe('typeormDriver()', () => {
  const onMysql = (driver) => new DataSource({ type: 'mysql', database: 'shop', driver });

  it.each([
    ['takes a DataSource', () => ({})],
    ["does not support a data source of type 'mssql'", () => ({ initialize() {}, options: { type: 'mssql' } })],
    ['Install typeorm 0.3.20 to 1', () => ({ initialize() {}, options: { type: 'postgres' }, driver: {} })],
    ['needs mysql2', () => onMysql({ createPool() {} })],
  ])('says that it %s', (message, make) => expect(() => typeormDriver(make())).toThrow(message));

  it('says so when the data source has not been initialized', async () => {
    const container = new Container().install(transactions({ connection: Db, driver: typeormDriver(onMysql(mysql2)) }));
    await expect(container.resolve(TransactionManager).run(() => {})).rejects.toThrow('Await dataSource.initialize()');
  });
});
