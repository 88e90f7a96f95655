import type { TransactionMode } from '../../transactions/transaction';
import { statementsOf, transactionControlRefused, type Dialect } from './dialect';

export const postgres: Dialect = { name: 'PostgreSQL', defaultIsolation: 'read committed', classify, screen };

/** The clauses that follow `BEGIN` or `SET TRANSACTION`; empty for the defaults. */
export function modeClauses({ isolation, readOnly }: TransactionMode): string {
  const level = isolation ? ` ISOLATION LEVEL ${isolation.toUpperCase()}` : '';
  return readOnly === undefined ? level : `${level} READ ${readOnly ? 'ONLY' : 'WRITE'}`;
}

/** The SQLSTATEs that leave a statement's fate open: a broken connection, a shutdown, a fault in the server. */
const inconclusive = /^(08|57P|58|XX|40003)/;

function classify(error: unknown): 'refused' | 'conflict' | undefined {
  const { code, severity } = (error ?? {}) as { code?: unknown; severity?: unknown };
  if (code === '40001' || code === '40P01') return 'conflict';
  // Only the server's errors have a severity. Those of sockets have codes too.
  const answered = severity !== undefined && severity !== 'FATAL' && severity !== 'PANIC';
  return answered && !inconclusive.test(String(code)) ? 'refused' : undefined;
}

const mayControl = /\b(?:begin|start|commit|end|abort|rollback|prepare)\b/i;
const commentOrWord =
  /--[^\n\r]*|\/\*[^]*?\*\/|e'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'|'[^']*'|"[^"]*"|(\$\w*\$)[^]*?\1|\w[\w$]*/gi;
const begins = /^(?:begin|start\s+transaction)\b/i;
const ends = /^(?:commit|end|abort|prepare\s+transaction|rollback(?!\s+(?:(?:work|transaction)\s+)?to\b))\b/i;

/**
 * Refuses SQL that would end the transaction that it is sent in, so that half of the work is stored, or would leave one
 * open for the connection's next user. Outside a transaction, a script may hold whole ones.
 */
function screen(sql: string, inTransaction: boolean): boolean {
  if (!mayControl.test(sql)) return false;
  let open = false;
  let controls = false;
  let inFunctionBody = false;
  for (const statement of statementsOf(sql, commentOrWord)) {
    if (inFunctionBody || /\bbegin\s+atomic\b/.test(statement)) {
      inFunctionBody = !/(?:^|\batomic\s+)end$/.test(statement);
    } else if (begins.test(statement) || ends.test(statement)) {
      controls = true;
      open = inTransaction || begins.test(statement) || /(?<!\bno\s+)\bchain$/.test(statement);
    }
  }
  if (open) throw transactionControlRefused();
  return controls;
}

/** Whether `DECLARE` takes the statement. It takes no query that writes. */
export function fitsCursor(sql: string): boolean {
  const [code = ''] = statementsOf(sql, commentOrWord);
  if (/^[\s(]*(?:select|values|table)\b/.test(code)) return true;
  return /^with\b/.test(code) && !/[()]\s*(?:insert|update|delete|merge)\b/.test(code);
}
