// For each library: two updates, the library's own way to put them in a transaction, and Barbican's driver for it.

import { createRequire } from 'node:module';
import { join } from 'node:path';
import { generatePrismaClient } from '../../packages/tooling/prisma.cjs';

const require = createRequire(import.meta.url);

/** A transaction by hand, as the manuals of pg and mysql2 give it. */
const byHand = (checkOut) => async (work) => {
  const client = await checkOut();
  try {
    await client.query('BEGIN');
    await work(client);
    await client.query('COMMIT');
  } catch (error) {
    await client.query('ROLLBACK');
    throw error;
  } finally {
    client.release();
  }
};

export const libraries = {
  pg: {
    database: 'postgres',
    update: (db, id, amount) => db.query('UPDATE accounts SET balance = balance + $1 WHERE id = $2', [amount, id]),
    open(url) {
      const pool = new (require('pg').Pool)({ connectionString: url });
      return {
        own: () => byHand(() => pool.connect()),
        driver: () => require('@barbican/interceptors/pg').pgDriver(pool),
      };
    },
  },

  mysql2: {
    database: 'mysql',
    update: (db, id, amount) => db.query('UPDATE accounts SET balance = balance + ? WHERE id = ?', [amount, id]),
    open(url) {
      const pool = require('mysql2/promise').createPool(url);
      return {
        own: () => byHand(() => pool.getConnection()),
        driver: () => require('@barbican/interceptors/mysql').mysqlDriver(pool),
      };
    },
  },

  typeorm: {
    database: 'postgres',
    update: (db, id, amount) => db.getRepository('Account').increment({ id }, 'balance', amount),
    async open(url) {
      const { DataSource, EntitySchema } = require('typeorm');
      const columns = { id: { type: Number, primary: true }, balance: { type: Number } };
      const entities = [new EntitySchema({ name: 'Account', tableName: 'accounts', columns })];
      const dataSource = await new DataSource({ type: 'postgres', url, entities }).initialize();
      return {
        own: () => (work) => dataSource.transaction(work),
        driver: () => require('@barbican/interceptors/typeorm').typeormDriver(dataSource),
      };
    },
  },

  prisma: {
    database: 'postgres',
    update: (db, id, amount) => db.account.update({ where: { id }, data: { balance: { increment: amount } } }),
    async open(url) {
      // Only the matrix installs Prisma.
      const modules = await (await import('../../packages/tooling/matrix/installs.mjs')).install('libraries-newest');
      const model = 'model Account {\n id Int @id\n balance Int\n @@map("accounts")\n}';
      const { PrismaClient } = require(generatePrismaClient(modules, 'postgresql', model));
      const { PrismaPg } = createRequire(join(modules, 'index.js'))('@prisma/adapter-pg');
      const [adapter, createClient] = [
        new PrismaPg({ connectionString: url }),
        (adapter) => new PrismaClient({ adapter }),
      ];
      return {
        own(client = createClient(adapter)) {
          return (work) => client.$transaction(work);
        },
        driver: () => require('@barbican/interceptors/prisma').prismaDriver(adapter, createClient),
      };
    },
  },
};
