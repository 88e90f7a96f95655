import { describeOn, load } from './databases';
import { openKnex, openPrisma, openTypeorm } from './orms';

/** Drizzle's table, in the dialect of one database. */
export function notesTable(database) {
  const dialect = { postgres: 'pg', mysql: 'mysql', sqlite: 'sqlite' }[database];
  const core = load(`drizzle-orm/${dialect}-core`);
  return core[`${dialect}Table`]('notes', { text: core.text() });
}

/** Opens a library whose driver takes the database's own pool. */
const onPool = (entry) => (database, poolOptions, config) => {
  const opened = database.pool(database, poolOptions);
  return { ...opened, driver: load(`@barbican/interceptors/${entry}`)[`${entry}Driver`](opened.pool, config) };
};

const everywhere = ['postgres', 'mysql', 'sqlite'];

/** Each library's own way to run SQL, to insert a note, and to begin a transaction. A `builder` runs only once awaited. */
export const libraries = {
  pg: {
    on: ['postgres'],
    open: onPool('pg'),
    query: async (db, sql) => (await db.query(sql)).rows,
    write: (db, note) => db.query('INSERT INTO notes VALUES ($1)', [note]),
  },
  pglite: {
    on: ['pglite'],
    open: onPool('pglite'),
    query: async (db, sql) => (await db.query(sql)).rows,
    write: (db, note) => db.sql`INSERT INTO notes VALUES (${note})`,
    transaction: (db, work) => db.transaction(work),
  },
  mysql2: {
    on: ['mysql'],
    open: onPool('mysql'),
    query: async (db, sql) => (await db.query(sql))[0],
    write: (db, note) => db.execute('INSERT INTO notes VALUES (?)', [note]),
  },
  sql: {
    on: ['sqlite'],
    open: onPool('sqlite'),
    query: (db, sql) => (/^SELECT/.test(sql) ? db.all(sql) : db.exec(sql)),
    write: (db, note) => db.run('INSERT INTO notes VALUES (?)', note),
  },
  kysely: {
    on: everywhere,
    open: onPool('kysely'),
    query: async (db, sql) => (await load('kysely').sql.raw(sql).execute(db)).rows,
    write: (db, note) => db.insertInto('notes').values({ text: note }).execute(),
    transaction: (db, work) => db.transaction().execute(work),
    stream: (db) => db.selectFrom('notes').selectAll().orderBy('text').stream(2),
  },
  drizzle: {
    on: everywhere,
    open: onPool('drizzle'),
    async query(db, sql, database) {
      const statement = load('drizzle-orm').sql.raw(sql);
      if (database === 'sqlite') return db.all(statement);
      const result = await db.execute(statement);
      return result.rows ?? result[0];
    },
    write: (db, note, database) => db.insert(notesTable(database)).values({ text: note }).execute(),
    builder: (db, note, database) => db.insert(notesTable(database)).values({ text: note }),
    transaction: (db, work) => db.transaction(work),
  },
  knex: {
    on: everywhere,
    open: openKnex,
    async query(db, sql, database) {
      const result = await db.raw(sql);
      return { postgres: result.rows, mysql: result[0], sqlite: result }[database];
    },
    write: async (db, note) => db('notes').insert({ text: note }),
    builder: (db, note) => db('notes').insert({ text: note }),
    transaction: (db, work) => db.transaction(work),
    async begin(db) {
      const handle = await db.transaction();
      return { handle, commit: handle.commit, rollback: handle.rollback };
    },
    stream: (db) => db('notes').orderBy('text').stream({ batchSize: 2 }),
  },
  typeorm: {
    on: everywhere,
    open: openTypeorm,
    query: (db, sql) => db.query(sql),
    write: (db, note) => db.getRepository('Note').insert({ text: note }),
    transaction: (db, work) => db.transaction(work),
    async begin(db) {
      const runner = db.createQueryRunner();
      await runner.startTransaction();
      const [commit, rollback] = [() => runner.commitTransaction(), () => runner.rollbackTransaction()];
      return { handle: runner.manager, commit, rollback };
    },
    stream: (db) => db.createQueryBuilder().select('text').from('notes', 'notes').orderBy('text').stream(),
    noStreamsOn: 'sqlite',
  },
  prisma: {
    // Only the matrix installs it.
    on: process.env.MATRIX_COLUMN ? everywhere : [],
    open: openPrisma,
    query: async (db, sql) => (/^(SELECT|SHOW)/.test(sql) ? db.$queryRawUnsafe(sql) : db.$executeRawUnsafe(sql)),
    // One statement on every version and database, which `create` is not.
    write: async (db, note) => db.$executeRaw`INSERT INTO notes VALUES (${note})`,
    builder: (db, note) => db.$executeRaw`INSERT INTO notes VALUES (${note})`,
    transaction: (db, work) => db.$transaction(work, { maxWait: 600_000, timeout: 600_000 }),
  },
};

/** `npm test` runs these pairs. `PAIRS=all`, or a pattern such as `PAIRS='knex on'`, chooses among them all. */
const usual = /^(pg|pglite|mysql2|sql) on|^kysely on postgres|^(drizzle|knex) on sqlite/;
const { PAIRS } = process.env;
const chosen = PAIRS ? new RegExp(PAIRS === 'all' ? '' : PAIRS) : usual;

export const isChosen = (library, database) => chosen.test(`${library} on ${database}`);

/** Describes tests for each chosen pair of a library and one of `databases`, with one server for each database. */
export function describePairs(databases, define) {
  for (const name of databases) {
    const names = Object.keys(libraries).filter(
      (library) => libraries[library].on.includes(name) && isChosen(library, name),
    );
    if (names.length === 0) continue;
    describeOn(name, (database) => describe.each(names)('%s', (library) => define(library, database)));
  }
}
