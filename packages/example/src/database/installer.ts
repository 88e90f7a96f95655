import { Component, token, type Installer } from '@barbican/core';
import { pgDriver } from '@barbican/interceptors/pg';
import { pgliteDriver } from '@barbican/interceptors/pglite';
import { transactions, type TransactionDriver } from '@barbican/interceptors/transactions';
import { PGlite } from '@electric-sql/pglite';
import { Pool } from 'pg';
import { Db } from './db';
import { Schema } from './schema';

const Driver = token<TransactionDriver<Db>>('Driver');
// PGlite's class could be the key, but its name is minified, and keys' names appear in messages and graphs.
const Embedded = token<PGlite>('PGlite');

/** PostgreSQL at `url`, or else PGlite, which is PostgreSQL inside this process and in memory. */
export function database(url: string | undefined): Installer {
  return (container) => {
    if (url) {
      container.register(
        Component.for(Pool)
          .usingFactory(() => new Pool({ connectionString: url }))
          .onDestroy((pool) => pool.end()),
        Component.for(Driver).usingFactory(pgDriver, [Pool]),
      );
    } else {
      container.register(
        Component.for(Embedded).usingAsyncFactory(() => PGlite.create()),
        Component.for(Driver).usingFactory(pgliteDriver, [Embedded]),
      );
    }
    container.register(Schema).install(transactions({ connection: Db, driver: Driver }));
  };
}
