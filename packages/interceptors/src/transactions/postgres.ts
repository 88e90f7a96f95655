// What the drivers know of PostgreSQL itself, whichever library they reach it through.
import { BarbicanError } from '@barbican/core';
import type { TransactionMode } from './transaction';

/** The clauses that follow `BEGIN` or `SET TRANSACTION`; empty for the defaults. */
export function modeClauses({ isolation, readOnly }: TransactionMode): string {
  const level = isolation ? ` ISOLATION LEVEL ${isolation.toUpperCase()}` : '';
  return readOnly === undefined ? level : `${level} READ ${readOnly ? 'ONLY' : 'WRITE'}`;
}

/** The SQLSTATEs that leave a statement's fate open: a broken connection, a shutdown, a fault in the server. */
const inconclusive = /^(08|57P|58|XX|40003)/;

export function classify(error: unknown): 'refused' | 'conflict' | undefined {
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
export function assertNoTransactionControl(sql: unknown, inTransaction: boolean): void {
  if (typeof sql !== 'string' || !mayControl.test(sql)) return;
  const code = sql.replace(commentOrWord, (match) => (/^\w[\w$]*$/.test(match) ? match : ' '));
  let open = false;
  let inFunctionBody = false;
  for (const part of code.split(';')) {
    const statement = part.trim();
    if (inFunctionBody || /\bbegin\s+atomic\b/i.test(statement)) {
      inFunctionBody = !/(?:^|\batomic\s+)end$/i.test(statement);
    } else if (begins.test(statement) || ends.test(statement)) {
      open = inTransaction || begins.test(statement) || /(?<!\bno\s+)\bchain$/i.test(statement);
    }
  }
  if (!open) return;
  throw new BarbicanError(
    'UNSUPPORTED_OPERATION',
    'BEGIN, COMMIT and ROLLBACK cannot be sent through this connection, whose transactions are managed.\n' +
      '  Use @Transactional or TransactionManager.run().',
  );
}
