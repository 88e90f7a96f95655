import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout } from 'node:timers/promises';
import { Container } from '@barbican/core';
import { prismaDriver } from '@barbican/interceptors/prisma';
import { transactions } from '@barbican/interceptors/transactions';
import { describeOn, sqliteClass } from './databases';
import { isChosen } from './libraries';
import { prismaAdapter, prismaClientClass } from './orms';
import { boom, codeOf, Db, failureOf, gate, swallow, useStage } from './stage';

const chosen = ['postgres', 'mysql', 'sqlite'].filter((each) => isChosen('prisma', each));

for (const name of chosen) {
  describeOn(name, (database) => {
    const stage = useStage('prisma', database);

    beforeAll(async () => {
      await database.sql('CREATE TABLE authors (id int PRIMARY KEY)');
      await database.sql('CREATE TABLE books (id int PRIMARY KEY, author_id int NOT NULL)');
    });

    it('never merges the findUnique calls of a transaction with those from outside it', async () => {
      const { run, db, write } = await stage();
      const find = () => db.note.findUnique({ where: { text: 'uncommitted' } }).then();
      const [written, go] = [gate(), gate()];
      const undone = run(async () => {
        await write('uncommitted');
        written.open();
        await go.opened;
        throw await Promise.all([find(), find()]);
      });
      await written.opened;
      const outside = Promise.all([go.opened.then(find), go.opened.then(find)]);
      go.open();
      expect([await failureOf(undone), await outside]).toEqual([Array(2).fill({ text: 'uncommitted' }), [null, null]]);
    });

    it('keeps nested writes, fluent calls and batches in the transaction, on an extended client', async () => {
      const shout = { result: { note: { loud: { needs: { text: true }, compute: ({ text }) => `${text}!` } } } };
      const { run, db, stored } = await stage({ config: (client) => client.$extends(shout) });
      const create = (text) => db.note.create({ data: { text } });
      const work = async () => {
        await db.author.create({ data: { id: 1, books: { create: [{ id: 1 }, { id: 2 }] } } });
        expect(await db.author.findUnique({ where: { id: 1 } }).books()).toHaveLength(2);
        expect(await codeOf(db.$transaction([create('batch'), create('batch')]))).toBe('P2002');
        expect((await db.$transaction([create('a')]))[0].loud).toBe('a!');
        await db.$extends({}).$transaction(() => create('joined'));
        expect(await db.note.count()).toBe(2);
        throw boom;
      };
      expect(await failureOf(run(work))).toBe(boom);
      expect([await stored(), await db.book.count()]).toEqual([[], 0]);
    });

    it('lets a transaction go on after an operation that found nothing, but not after a failed statement', async () => {
      const { run, db, stored } = await stage();
      const create = (text) => db.note.create({ data: { text } });
      await run(async () => {
        const connectMissing = db.author.create({ data: { id: 7, books: { connect: { id: 404 } } } });
        await failureOf(connectMissing);
        await create('a');
      });
      expect(await db.author.count()).toBe(0);
      const duplicate = () => db.author.create({ data: { id: 8, books: { create: [{ id: 8 }, { id: 8 }] } } });
      expect(await codeOf(run(async () => (await create('b'), swallow(duplicate()))))).toBe('UNEXPECTED_ROLLBACK');
      expect(await codeOf(run(async () => (await create('b'), swallow(create('a')))))).toBe('UNEXPECTED_ROLLBACK');
      expect(await stored()).toEqual(['a']);
    });

    it('begins each batch in the context of its own caller', async () => {
      const tenant = new AsyncLocalStorage();
      const seen = [];
      const { db } = await stage({ onBegin: () => seen.push(tenant.getStore()) });
      const batch = () => db.$transaction([db.note.count(), db.note.count()]);
      await Promise.all(['a', 'b'].map((each) => tenant.run(each, batch)));
      expect(seen.sort()).toEqual(['a', 'b']);
    });

    it("rolls back at Prisma's own timeout", async () => {
      const { db, write, stored, manager } = await stage();
      const undone = gate();
      const work = async (tx) => (manager.current.afterRollback(undone.open), await write('a', tx), undone.opened);
      expect(await codeOf(db.$transaction(work, { timeout: 300, maxWait: 600_000 }))).toBe('P2028');
      expect(await stored()).toEqual([]);
    });

    // Prisma 7.0 has no transactions inside transactions.
    if (process.env.MATRIX_COLUMN === 'newest')
      it("makes a transaction's own $transaction() a savepoint", async () => {
        const { db, write, stored } = await stage();
        await db.$transaction(async (tx) => {
          await swallow(
            tx.$transaction(
              async (inner) => (await write('undone', inner), await write('joined'), Promise.reject(boom)),
            ),
          );
          await tx.$transaction((inner) => write('kept', inner));

          const [opened, sent] = [gate(), gate()];
          const undone = swallow(tx.$transaction(() => (opened.open(), sent.opened.then(() => Promise.reject(boom)))));
          await opened.opened;
          await Promise.all([write('beside', tx), setTimeout(50).then(sent.open), undone]);
        });
        expect(await stored()).toEqual(['beside', 'kept']);
      });

    if (name === 'sqlite')
      it('takes the write lock as it begins, and retries while another connection holds it', async () => {
        const { run, write, query, stored } = await stage();
        await query('PRAGMA busy_timeout = 0');
        // Two builds of SQLite in one process do not see each other's locks.
        const other = new (sqliteClass(process.env.SQLITE === 'better-sqlite3' ? 'better-sqlite3' : 'libsql'))(
          database.file,
        );
        other.exec('BEGIN IMMEDIATE');
        const work = jest.fn(() => write('a'));
        await Promise.all([
          run(work, { retries: 1000 }),
          setTimeout(50).then(() => (other.exec('COMMIT'), other.close())),
        ]);
        expect([work.mock.calls.length, await stored()]).toEqual([1, ['a']]);
      });

    it('connects again after $disconnect()', async () => {
      const { run, db, write, stored } = await stage();
      await db.$disconnect();
      await run(() => write('a'));
      expect(await stored()).toEqual(['a']);
    });

    it('refuses a client that was made on another adapter', () => {
      const [PrismaClient, adapter] = [prismaClientClass(name), prismaAdapter(database)];
      const driver = prismaDriver(adapter, () => new PrismaClient({ adapter }));
      expect(() => new Container().install(transactions({ connection: Db, driver })).resolve(Db)).toThrow(
        'would miss its transactions',
      );
    });
  });
}

it('refuses an adapter that has no interactive transactions to manage', () => {
  expect(() => prismaDriver({ adapterName: '@prisma/adapter-d1', connect() {} }, () => {})).toThrow('does not support');
});
