import { BarbicanError } from '@barbican/core';
import type { PGliteInterface, Transaction } from '@electric-sql/pglite';
import type { DriverSession, TransactionDriver } from '../../transactions/driver';
import { sqlDriver } from '../sql/dialect';
import { modeClauses, postgres } from '../sql/postgres';
import { takeTurn } from '../sql/turns';
import { pgliteConnection, type PgliteConnection, type Statements } from './connection';

type Pglite = Pick<PGliteInterface, 'query' | 'sql' | 'exec' | 'transaction'>;

// One driver an instance: a second would not know of the first one's transactions, and would wait for them from inside.
const drivers = new WeakMap<Pglite, TransactionDriver<PgliteConnection, Statements>>();

/**
 * Makes a transaction driver for a PGlite instance. PGlite has one connection, so transactions run one at a time.
 *
 * @example
 * ```ts
 * const Db = token<PgliteConnection>('Db');
 * container.install(transactions({ connection: Db, driver: pgliteDriver(pglite) }));
 * ```
 */
export function pgliteDriver(db: Pglite): TransactionDriver<PgliteConnection> {
  if (typeof db?.transaction !== 'function' || typeof db.exec !== 'function') {
    throw new BarbicanError(
      'INVALID_REGISTRATION',
      'pgliteDriver() takes a PGlite.\n  Call pgliteDriver(new PGlite()).',
    );
  }
  if (!drivers.has(db)) {
    const dialect = { ...postgres, singleConnection: true };
    const connect = async () => sessionOn(db, await takeTurn(db));
    drivers.set(db, sqlDriver('PGlite', { dialect, connect }, pgliteConnection));
  }
  return drivers.get(db)!;
}

/** Thrown into `db.transaction()` to have it roll back. */
const undo = Symbol('undo');

function sessionOn(db: Pglite, giveBack: () => void): DriverSession<Statements> {
  let transaction: Transaction | undefined;
  let ended: Promise<void> | undefined;
  let decide: (commit: boolean) => void;
  const decision = new Promise<boolean>((resolve) => (decide = resolve));

  async function end(commit: boolean): Promise<boolean> {
    decide(commit);
    const pending = ended;
    ended = Promise.resolve();
    try {
      await pending;
      return true;
    } catch (error) {
      // 25P02 is how PGlite reports a COMMIT that was answered with ROLLBACK.
      if (error === undo || (error as { code?: string }).code === '25P02') return false;
      throw error;
    }
  }

  return {
    client: {
      query: (...args) => (transaction ?? db).query(...args),
      sql: (...args) => (transaction ?? db).sql(...args),
      exec: (...args) => (transaction ?? db).exec(...args),
    },
    // Through PGlite's own transaction(), whose lock keeps statements sent straight to the instance out of this one.
    async begin(mode) {
      transaction = await new Promise<Transaction>((begun, reject) => {
        ended = db.transaction(async (opened) => {
          begun(opened);
          if (!(await decision)) throw undo;
        });
        ended.catch(reject);
      });
      const clauses = modeClauses(mode);
      if (clauses) await transaction.exec(`SET TRANSACTION${clauses}`);
    },
    commit: () => end(true),
    rollback: () => end(false),
    execute: (sql) => transaction!.exec(sql),
    release(suspect) {
      if (!suspect) return giveBack();
      // The only connection cannot be replaced, so clean it: a script that failed may have left its own BEGIN open.
      (ended ? end(false) : db.exec('ROLLBACK')).then(giveBack, giveBack);
    },
  };
}
