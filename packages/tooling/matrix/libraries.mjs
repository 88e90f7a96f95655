/**
 * The libraries that Barbican integrates with, and the versions that `npm run test:libraries` runs their tests on.
 * After a change here, run `npm run matrix:update` and correct the table in docs/compatibility.md.
 */

/**
 * Each column is one install and one run of Jest, with `env` added to its environment.
 * Only from Node 24.9 on can Jest `require` a library that is ESM alone.
 */
export const columns = {
  oldest: { node: 'node-20', env: { PAIRS: 'all', SQLITE: 'better-sqlite3' } },
  between: { node: 'node-22', env: { PAIRS: 'typeorm on' } },
  newest: { node: 'node-24', env: { PAIRS: 'all', SQLITE: 'node:sqlite' } },
};

const web = ['facilities/test/web/'];
const transactions = ['interceptors/test/transactions/'];
const prisma = (version) => ({ prisma: version, '@prisma/adapter-pg': version, '@prisma/adapter-mariadb': version });
const nest = ['compat/test/nest/'];
const besideNest = (version) => ({
  '@nestjs/platform-express': version,
  '@nestjs/testing': version,
  'reflect-metadata': '0.2.2',
  rxjs: '7.8.2',
});

/**
 * A row's key is the package. `tests` are patterns for the paths of its test files, and `with` holds the packages
 * that those files need beside it, in each column. Any other package comes from the repository's own install.
 */
export const libraries = {
  express: { oldest: '4.16.0', between: '4.22.3', newest: '5.3.0', tests: web },
  fastify: {
    oldest: '4.0.0',
    between: '4.29.1',
    newest: '5.12.10',
    tests: web,
    with: { between: { '@fastify/websocket': '10.0.1' } },
  },
  hono: { oldest: '4.0.0', newest: '5.0.3', tests: web },
  '@hono/node-server': { oldest: '1.13.0', newest: '2.1.13', tests: web },

  pg: { oldest: '8.11.0', newest: '8.23.1', tests: transactions },
  '@electric-sql/pglite': { oldest: '0.3.0', newest: '0.6.3', tests: transactions },
  mysql2: { oldest: '3.9.0', newest: '3.27.0', tests: transactions },
  libsql: { between: '0.5.29', tests: ['interceptors/test/transactions/sqlite'] },
  'better-sqlite3': { oldest: '12.6.0', tests: transactions },
  knex: { oldest: '3.0.1', newest: '3.3.0', tests: transactions },
  typeorm: { oldest: '0.3.20', between: '0.3.31', newest: '1.1.4', tests: transactions },
  '@prisma/client': {
    oldest: '7.0.0',
    newest: '7.10.1',
    tests: transactions,
    with: {
      // This version of the adapter shares the column's better-sqlite3, which takes minutes to compile.
      oldest: { ...prisma('7.0.0'), '@prisma/adapter-better-sqlite3': '7.10.1' },
      newest: { ...prisma('7.10.1'), '@prisma/adapter-libsql': '7.10.0' },
    },
  },
  kysely: { oldest: '0.27.0', newest: '0.29.10', tests: transactions },
  'drizzle-orm': { oldest: '0.36.0', newest: '0.45.4', tests: transactions },

  '@nestjs/common': { oldest: '10.0.0', newest: '12.7.2', tests: nest },
  '@nestjs/core': {
    oldest: '10.0.0',
    newest: '12.7.0',
    tests: nest,
    with: { oldest: besideNest('10.0.0'), newest: besideNest('12.6.3') },
  },

  cockatiel: {
    oldest: '3.0.0',
    newest: '4.0.0',
    tests: ['interceptors/test/resilience', 'interceptors/test/transactions/(policies|retry)'],
  },

  '@opentelemetry/api': {
    oldest: '1.0.0',
    newest: '1.10.0',
    tests: ['interceptors/test/tracing'],
    with: { oldest: { '@opentelemetry/sdk-trace-base': '1.0.0', '@opentelemetry/context-async-hooks': '1.0.0' } },
  },
};

/** What a column installs, as `{ package: version }`. */
export const packagesIn = (column) =>
  Object.fromEntries(
    Object.entries(libraries).flatMap(([name, row]) =>
      row[column] ? [[name, row[column]], ...Object.entries(row.with?.[column] ?? {})] : [],
    ),
  );
