import { drizzleDriver } from '@barbican/interceptors/drizzle';
import { kyselyDriver } from '@barbican/interceptors/kysely';
import { pgDriver } from '@barbican/interceptors/pg';
import { pgliteDriver } from '@barbican/interceptors/pglite';
import { sql as drizzleSql } from 'drizzle-orm';
import { pgTable, text } from 'drizzle-orm/pg-core';
import { sql as kyselySql } from 'kysely';

export const notes = pgTable('notes', { text: text() });

/** Each library's own way to run SQL, to insert a note, and to begin a transaction. */
export const libraries = {
  pg: {
    driver: pgDriver,
    query: async (db, sql) => (await db.query(sql)).rows,
    write: (db, note) => db.query('INSERT INTO notes VALUES ($1)', [note]),
  },
  kysely: {
    driver: kyselyDriver,
    query: async (db, sql) => (await kyselySql.raw(sql).execute(db)).rows,
    write: (db, note) => db.insertInto('notes').values({ text: note }).execute(),
    transaction: (db, work) => db.transaction().execute(work),
  },
  drizzle: {
    driver: drizzleDriver,
    query: async (db, sql) => (await db.execute(drizzleSql.raw(sql))).rows,
    write: (db, note) => db.insert(notes).values({ text: note }).execute(),
    transaction: (db, work) => db.transaction(work),
  },
  pglite: {
    driver: pgliteDriver,
    query: async (db, sql) => (await db.query(sql)).rows,
    write: (db, note) => db.sql`INSERT INTO notes VALUES (${note})`,
    transaction: (db, work) => db.transaction(work),
  },
};

export const pooledLibraries = ['pg', 'kysely', 'drizzle'];
