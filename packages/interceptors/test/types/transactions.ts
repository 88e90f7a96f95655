import { Component, token } from '@barbican/core';
import { drizzleDriver } from '@barbican/interceptors/drizzle';
import { kyselyDriver } from '@barbican/interceptors/kysely';
import { pgDriver, type PgConnection } from '@barbican/interceptors/pg';
import { pgliteDriver, type PgliteConnection } from '@barbican/interceptors/pglite';
import { Transactional, transactional, transactions } from '@barbican/interceptors/transactions';
import type { TransactionDriver, TransactionManager } from '@barbican/interceptors/transactions';
import type { PGlite } from '@electric-sql/pglite';
import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import { pgTable, text } from 'drizzle-orm/pg-core';
import type { Kysely } from 'kysely';
import type { Pool } from 'pg';

declare const pool: Pool;
declare const pglite: PGlite;
declare const manager: TransactionManager;

const schema = { notes: pgTable('notes', { text: text() }) };
type Tables = { notes: { text: string } };
const Pg = token<PgConnection>('Pg');

transactions({ connection: Pg, driver: pgDriver(pool) });
transactions({ connection: Pg, driver: token<TransactionDriver<PgConnection>>('Driver') });
transactions({ connection: token<PgliteConnection>('Db'), driver: pgliteDriver(pglite) });
transactions({ connection: token<Kysely<Tables>>('Db'), driver: kyselyDriver<Tables>(pool) });
transactions({ connection: token<NodePgDatabase<typeof schema>>('Db'), driver: drizzleDriver(pool, { schema }) });

// @ts-expect-error the driver's handle is not what the key promises
transactions({ connection: Pg, driver: kyselyDriver<Tables>(pool) });
// @ts-expect-error the handle is not a whole pool
transactions({ connection: token<Pool>('Db'), driver: pgDriver(pool) });

export const count: Promise<number> = manager.run(async () => 1);

export class Dao {
  readonly table = 'notes';
  @Transactional({ propagation: 'nested', isolation: 'serializable' }) async create(): Promise<void> {}
  // @ts-expect-error there is no such propagation
  @Transactional({ propagation: 'always' }) async update(): Promise<void> {}
}

Component.for(Dao).with(transactional(), transactional({ retries: 1 }), transactional(['create'], { retries: 1 }));
// @ts-expect-error a field is not a method
Component.for(Dao).with(transactional(['table']));
// @ts-expect-error there is no such method
Component.for(Dao).with(transactional({ methods: ['craete'] }));
