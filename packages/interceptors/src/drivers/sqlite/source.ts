import type { DriverSession } from '../../transactions/driver';
import { unsupportedVersion, type Source } from '../sql/dialect';
import { sqlite } from '../sql/sqlite';
import { takeTurn } from '../sql/turns';
import { finishingStatements } from './libsql';

/** A database of better-sqlite3, libsql or node:sqlite. */
export interface SqliteDatabase {
  prepare(sql: string): unknown;
  exec(sql: string): unknown;
}

/** The result of {@link SqliteConnection.run}. */
export interface SqliteRunResult {
  /** The number of rows that the statement inserted, updated or deleted. */
  readonly changes: number | bigint;
  /** The `rowid` of the last row that was inserted on the connection. */
  readonly lastInsertRowid: number | bigint;
}

/** What the three modules have in common, and the little in which they differ. */
export interface SqliteClient {
  readonly inTransaction?: boolean;
  readonly isTransaction?: boolean;
  exec(sql: string): unknown;
  prepare(sql: string): SqliteStatement;
}

export interface SqliteStatement {
  readonly reader?: boolean;
  run(...parameters: unknown[]): SqliteRunResult;
  get(...parameters: unknown[]): unknown;
  all(...parameters: unknown[]): unknown[];
  columns(): unknown[];
  raw?(): unknown;
  setReturnArrays?(enabled: boolean): unknown;
}

export function isSqliteDatabase(given: unknown): given is SqliteDatabase {
  const database = given as Partial<SqliteDatabase> | null | undefined;
  return typeof database?.prepare === 'function' && typeof database.exec === 'function';
}

export function sqliteSource(caller: string, database: SqliteDatabase): Source<SqliteClient> {
  if (!('inTransaction' in database || 'isTransaction' in database)) {
    throw unsupportedVersion(caller, 'Node.js', '22.16 or later for node:sqlite, or use better-sqlite3 or libsql');
  }
  const client = database as SqliteClient;
  return { dialect: sqlite, connect: async () => sqliteSession(client, await takeTurn(client)) };
}

export function sqliteSession(client: SqliteClient, giveBack: () => void): DriverSession<SqliteClient> {
  return sessionOnSqlite(finishingStatements(client), {
    execute: async (sql) => client.exec(sql),
    inTransaction: () => Boolean(client.inTransaction ?? client.isTransaction),
    isQueryOnly: async () => Number(Object.values(client.prepare('PRAGMA query_only').all()[0]!)[0]) === 1,
    giveBack,
  });
}

interface SqliteAccess extends Pick<DriverSession, 'execute'> {
  /** `undefined` if the client cannot tell. */
  inTransaction(): boolean | undefined;
  isQueryOnly(): Promise<boolean>;
  giveBack(): void;
}

/** The session of any client that holds SQLite's one connection. */
export function sessionOnSqlite<Client>(client: Client, access: SqliteAccess): DriverSession<Client> {
  const { execute, inTransaction, giveBack } = access;
  // A transaction that was begun on the database itself is not this session's to roll back.
  const foreign = inTransaction() === true;
  let madeReadOnly = false;

  async function cleanUp(suspect: boolean): Promise<void> {
    if (suspect && !foreign && inTransaction() !== false) await execute('ROLLBACK').catch(() => {});
    if (madeReadOnly) await execute('PRAGMA query_only = OFF');
  }

  return {
    client,
    endsTransaction: () => inTransaction() === false,
    async begin({ readOnly }) {
      madeReadOnly = readOnly === true && !(await access.isQueryOnly());
      if (madeReadOnly) await execute('PRAGMA query_only = ON');
      // A writer takes the lock at once. One that asked for it after reading could fail without waiting.
      await execute(readOnly ? 'BEGIN' : 'BEGIN IMMEDIATE');
    },
    commit: async () => inTransaction() !== false && (await execute('COMMIT'), true),
    rollback: async () => inTransaction() !== false && execute('ROLLBACK'),
    execute,
    // The only connection cannot be replaced, so it is cleaned instead.
    release: (suspect) => (suspect || madeReadOnly ? void cleanUp(suspect).then(giveBack, giveBack) : giveBack()),
  };
}

export function returnsRows(statement: SqliteStatement): boolean {
  return statement.reader ?? statement.columns().length > 0;
}

/** libsql takes a lone `null` or `Buffer` for an object of named parameters. It and better-sqlite3 also take an array. */
export function bindable(client: SqliteClient, parameters: readonly unknown[]): readonly unknown[] {
  const [only] = parameters;
  const mistakable = parameters.length === 1 && (only === null || ArrayBuffer.isView(only));
  return mistakable && 'inTransaction' in client ? [parameters] : parameters;
}
