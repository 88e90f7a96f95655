import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hasMariadb, startMariadb } from '../../../tooling/mariadb.cjs';
import { startPostgres } from '../../../tooling/postgres.cjs';

/** A flag in the status that MySQL sends with each answer. */
const inTransaction = 1;

export const schema = 'CREATE TABLE notes (text varchar(200) PRIMARY KEY)';

/** Loads a library when a test first needs it, since most runs need few of them. */
// eslint-disable-next-line @typescript-eslint/no-require-imports
export const load = (name) => require(name);

/** `SQLITE` picks the module: libsql, better-sqlite3 or node:sqlite. */
export function sqliteClass(name = process.env.SQLITE ?? 'libsql') {
  return name === 'node:sqlite' ? createRequire(__filename)(name).DatabaseSync : load(name);
}

/**
 * What the tests need of each database. `start` gives a server, whose `sql` sees only what has been committed. `pool`
 * gives what a driver takes, with a way to end it that fails or hangs unless every connection is back.
 */
export const databases = {
  postgres: {
    pooled: true,
    defaultIsolation: 'read committed',
    conflict: 'DO $$ BEGIN RAISE serialization_failure; END $$',
    sleep: 'SELECT pg_sleep(600)',
    sleepers: "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'",
    sessionId: 'SELECT pg_backend_pid() AS id',
    kill: (id) => `SELECT pg_terminate_backend(${id}, 30000)`,
    openTransactions: "SELECT 1 FROM pg_stat_activity WHERE state LIKE 'idle in transaction%'",
    async start() {
      const { url, stop } = await startPostgres();
      const admin = new (load('pg').Client)(url);
      await admin.connect();
      return { url, admin, sql: async (text) => (await admin.query(text)).rows, stop: () => admin.end().then(stop) };
    },
    pool({ url }, options) {
      const pool = new (load('pg').Pool)({ connectionString: url, ...options });
      return { pool, end: () => pool.end() };
    },
  },

  pglite: {
    defaultIsolation: 'read committed',
    conflict: 'DO $$ BEGIN RAISE serialization_failure; END $$',
    async start() {
      const admin = await load('@electric-sql/pglite').PGlite.create();
      return { admin, sql: async (text) => (await admin.query(text)).rows, stop: () => admin.close() };
    },
    pool: ({ admin }) => ({
      pool: admin,
      end: () => expect(admin.query('SAVEPOINT open')).rejects.toThrow('only be used in transaction blocks'),
    }),
  },

  mysql: {
    missing: !hasMariadb && 'mariadbd is not installed',
    pooled: true,
    defaultIsolation: 'repeatable read',
    conflict: "SIGNAL SQLSTATE '40001' SET MYSQL_ERRNO = 1213, MESSAGE_TEXT = 'Deadlock found'",
    sleep: 'SELECT SLEEP(600)',
    sleepers: "SELECT 1 FROM information_schema.processlist WHERE state = 'User sleep'",
    sessionId: 'SELECT connection_id() AS id',
    kill: (id) => `KILL ${id}`,
    async start() {
      const { url, stop } = await startMariadb();
      const admin = await load('mysql2/promise').createConnection(url);
      const sql = async (text) => (await admin.query(text))[0];
      // A pool of Prisma's connector that has ended may still be setting a connection up, and must not lose it meanwhile.
      async function untilAlone() {
        const others =
          "SELECT SLEEP(0.05), count(*) AS n FROM information_schema.processlist WHERE user <> 'system user' AND id <> connection_id()";
        for (let quiet = 0, tries = 0; quiet < 2 && tries < 40; tries++)
          quiet = (await sql(others))[0].n > 0 ? 0 : quiet + 1;
      }
      return {
        url,
        admin,
        sql,
        stop: () =>
          untilAlone()
            .then(() => admin.end())
            .then(stop),
      };
    },
    pool({ url }, { max = 10, connectionString = url, ...options } = {}) {
      const pool = load('mysql2/promise').createPool({ uri: connectionString, connectionLimit: max, ...options });
      async function end() {
        const all = await Promise.all(pool.pool._allConnections.toArray().map(() => pool.getConnection()));
        for (const each of all) expect((await each.query('DO 0'))[0].serverStatus & inTransaction).toBe(0);
        await pool.end();
      }
      return { pool, end };
    },
  },

  sqlite: {
    defaultIsolation: 'serializable',
    async start() {
      const folder = mkdtempSync(join(tmpdir(), 'barbican-sqlite-'));
      const file = join(folder, 'test.db');
      const admin = new (sqliteClass())(file);
      admin.exec('PRAGMA synchronous = OFF');
      const sql = async (text) => (/^SELECT/.test(text) ? admin.prepare(text).all() : admin.exec(text));
      return { file, admin, sql, stop: () => (admin.close(), rmSync(folder, { recursive: true })) };
    },
    pool({ file }) {
      const pool = new (sqliteClass())(file);
      pool.exec('PRAGMA synchronous = OFF');
      return { pool, end: () => (expect(pool.inTransaction ?? pool.isTransaction).toBe(false), pool.close()) };
    },
  },
};

/** Starts a server with the table `notes`, for the tests of the enclosing block. */
export function useDatabase(name) {
  const database = { name, ...databases[name] };
  beforeAll(async () => {
    Object.assign(database, await database.start());
    await database.sql(schema);
  }, 180_000);
  afterAll(() => database.stop());
  return database;
}

/** Describes tests on one database. On a machine that cannot start it, one skipped test says so. */
export function describeOn(name, define) {
  const { missing } = databases[name];
  if (missing) return it.skip(`the tests on ${name}, because ${missing}`, () => {});
  describe(`on ${name}`, () => define(useDatabase(name)));
}
