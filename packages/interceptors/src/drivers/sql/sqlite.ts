import { statementsOf, transactionControlRefused, type Dialect } from './dialect';

/** Writers take turns, so every transaction is serializable, whatever level it asks for. */
export const sqlite: Dialect = {
  name: 'SQLite',
  defaultIsolation: 'serializable',
  singleConnection: true,
  classify,
  screen,
};

const busy = 5;

/** The database is in this process, so it always answers. better-sqlite3 and libsql name its errors; Node.js numbers them. */
function classify(error: unknown): 'refused' | 'conflict' | undefined {
  const { code, errcode } = (error ?? {}) as { code?: unknown; errcode?: number };
  if (typeof code !== 'string' || !code.includes('SQLITE_')) return undefined;
  return code.startsWith('SQLITE_BUSY') || (errcode ?? 0) % 256 === busy ? 'conflict' : 'refused';
}

const mayControl = /\b(?:begin|commit|end|rollback|savepoint)\b/i;
const commentOrWord = /--[^\n]*|\/\*[^]*?(?:\*\/|$)|'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|\w[\w$]*/g;
const ends = /^(?:commit|end|rollback(?!\s+(?:transaction\s+)?to\b))\b/;

function screen(sql: string, inTransaction: boolean): boolean {
  if (!mayControl.test(sql)) return false;
  let begun = false;
  let savepoints = 0;
  let controls = false;
  let inTriggerBody = false;
  for (const statement of statementsOf(sql, commentOrWord)) {
    if (inTriggerBody || /^create\s+(?:temp\w*\s+)?trigger\b/.test(statement)) {
      inTriggerBody = statement !== 'end';
    } else if (/^begin\b/.test(statement) || ends.test(statement)) {
      if (inTransaction) throw transactionControlRefused();
      [controls, begun, savepoints] = [true, !ends.test(statement), 0];
    } else if (!inTransaction && /^(?:savepoint|release)\b/.test(statement)) {
      // Outside a transaction, a savepoint begins one.
      controls = true;
      savepoints += statement.startsWith('savepoint') ? 1 : -1;
    }
  }
  if (begun || savepoints > 0) throw transactionControlRefused();
  return controls;
}
