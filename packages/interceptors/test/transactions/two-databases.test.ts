import { Injectable, token } from '@barbican/core';
import { kyselyDriver } from '@barbican/interceptors/kysely';
import { Transactional, transactions } from '@barbican/interceptors/transactions';
import pg from 'pg';
import { schema } from './databases';
import { boom, Db, failureOf, usePostgres, useStage } from './stage';

const postgres = usePostgres();
const stage = useStage('pg', postgres);
const Archive = token('Archive');
let archivePool;

beforeAll(async () => {
  await postgres.admin.query('CREATE DATABASE archive');
  archivePool = new pg.Pool({ connectionString: postgres.url.replace(/postgres$/, 'archive') });
  await archivePool.query(schema);
});
beforeEach(() => archivePool.query('DELETE FROM notes'));
afterAll(() => archivePool.end());

@Injectable({ deps: [Db, Archive] })
class Mover {
  constructor(db, archive) {
    this.writeBoth = async () => {
      await db.query("INSERT INTO notes VALUES ('live')");
      await archive.insertInto('notes').values({ text: 'archived' }).execute();
    };
  }

  @Transactional()
  inFirst(end) {
    return this.writeBoth().then(end);
  }

  @Transactional({ connection: Archive })
  inSecond(end) {
    return this.writeBoth().then(end);
  }

  @Transactional()
  @Transactional({ connection: Archive })
  inBoth(end) {
    return this.writeBoth().then(end);
  }
}

function setUp() {
  const { container, manager, stored } = stage();
  container.install(transactions({ connection: Archive, driver: kyselyDriver(archivePool) })).register(Mover);
  const everything = async () => [
    ...(await stored()),
    ...(await archivePool.query('TABLE notes')).rows.map(({ text }) => text),
  ];
  return { mover: container.resolve(Mover), manager, everything };
}

it.each([
  ['inFirst', ['archived']],
  ['inSecond', ['live']],
  ['inBoth', []],
])('undoes only the databases that %s has a transaction on', async (method, left) => {
  const { mover, everything } = setUp();
  expect(await failureOf(mover[method](() => Promise.reject(boom)))).toBe(boom);
  expect(await everything()).toEqual(left);
});

it('commits both', async () => {
  const { mover, everything } = setUp();
  await mover.inBoth();
  expect(await everything()).toEqual(['live', 'archived']);
});

it('makes the innermost transaction the current one', async () => {
  const { mover, manager, everything } = setUp();
  await mover.inBoth(() => manager.current.setRollbackOnly());
  expect(await everything()).toEqual(['live']);
});

it('makes an outer transaction current again in a call that joins it', async () => {
  const { mover, manager, everything } = setUp();
  const rejoin = () => manager.run(() => manager.current.setRollbackOnly());
  expect((await failureOf(mover.inBoth(rejoin))).code).toBe('UNEXPECTED_ROLLBACK');
  expect(await everything()).toEqual(['archived']);
});
