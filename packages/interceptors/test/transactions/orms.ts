// Opens the libraries that keep a pool of their own.
import { dirname } from 'node:path';
import { generatePrismaClient } from '../../../tooling/prisma.cjs';
import { load, sqliteClass } from './databases';

/** Knex and TypeORM need the API of better-sqlite3, which libsql has and node:sqlite has not. */
const usesBetterSqlite = process.env.SQLITE === 'better-sqlite3';
const BetterSqlite = () => sqliteClass(usesBetterSqlite ? 'better-sqlite3' : 'libsql');

export function openKnex({ name, url, file }, { max = 10 } = {}, config = {}) {
  const onSqlite = () =>
    class extends load('knex/lib/dialects/better-sqlite3') {
      _driver() {
        return BetterSqlite();
      }
    };
  const settings =
    name === 'sqlite'
      ? { client: onSqlite(), connection: { filename: file }, useNullAsDefault: true }
      : { client: name === 'mysql' ? 'mysql2' : 'pg', connection: url, pool: { min: 0, max } };
  const knex = load('knex').knex({ ...settings, log: { warn() {} }, ...config });
  // Knex's pool ends only once all its connections are back.
  return { driver: load('@barbican/interceptors/knex').knexDriver(knex), end: () => knex.destroy() };
}

export function openTypeorm({ name, url, file }, { max = 10 } = {}, config = {}) {
  const { DataSource, EntitySchema } = load('typeorm');
  const Note = new EntitySchema({
    name: 'Note',
    tableName: 'notes',
    columns: { text: { type: String, primary: true } },
  });
  const settings =
    name === 'sqlite'
      ? { type: 'better-sqlite3', database: file, driver: BetterSqlite() }
      : {
          type: name === 'mysql' ? 'mariadb' : name,
          connectorPackage: 'mysql2',
          url,
          poolSize: max,
          driver: load(name === 'mysql' ? 'mysql2' : 'pg'),
        };
  const dataSource = new DataSource({ ...settings, entities: [Note], ...config });
  return {
    dataSource,
    driver: load('@barbican/interceptors/typeorm').typeormDriver(dataSource),
    ready: () => dataSource.initialize(),
    async end() {
      const { pool } = dataSource.driver;
      expect(pool?._freeConnections.length).toBe(pool?._allConnections.length);
      if (dataSource.isInitialized) await dataSource.destroy();
    },
  };
}

const models = `
  model Note {
    text String @id
    @@map("notes")
  }
  model Author {
    id    Int    @id
    books Book[]
    @@map("authors")
  }
  model Book {
    id       Int    @id
    authorId Int    @map("author_id")
    author   Author @relation(fields: [authorId], references: [id])
    @@map("books")
  }`;

export function prismaClientClass(database) {
  const modules = dirname(dirname(require.resolve('prisma/package.json')));
  // The generated client holds a copy of this, and the matrix checks the version by what has been loaded.
  load('@prisma/client/runtime/client');
  return load(generatePrismaClient(modules, database === 'postgres' ? 'postgresql' : database, models)).PrismaClient;
}

export function prismaAdapter({ name, url, file }, max = 10) {
  if (name === 'postgres') return new (load('@prisma/adapter-pg').PrismaPg)({ connectionString: url, max });
  if (name === 'sqlite') {
    if (usesBetterSqlite)
      return new (load('@prisma/adapter-better-sqlite3').PrismaBetterSqlite3)({ url: `file:${file}` });
    return new (load('@prisma/adapter-libsql').PrismaLibSql)({ url: `file:${file}` });
  }
  const { hostname: host, port, username: user, password } = new URL(url);
  const settings = { host, port: Number(port), user, password, database: 'test', connectionLimit: max };
  // The pool must not time out before Barbican does, nor forget a temporary table.
  return new (load('@prisma/adapter-mariadb').PrismaMariaDb)({
    ...settings,
    acquireTimeout: 280_000,
    resetAfterUse: false,
  });
}

export function openPrisma(database, { max = 10 } = {}, extend = (client) => client) {
  const PrismaClient = prismaClientClass(database.name);
  const clients = [];
  const createClient = (adapter) => extend(clients[clients.push(new PrismaClient({ adapter })) - 1]);
  return {
    driver: load('@barbican/interceptors/prisma').prismaDriver(prismaAdapter(database, max), createClient),
    ready: (client) => client.$connect(),
    end: () => Promise.all(clients.map((client) => client.$disconnect())),
  };
}
