import type { TransactionMode } from '../../transactions/transaction';
import { statementsOf, transactionControlRefused, unsupported, type Dialect } from './dialect';

export const mysql: Dialect = { name: 'MySQL', defaultIsolation: 'repeatable read', classify, screen };

/** The statements that begin a transaction. The isolation is set first, and holds for that transaction alone. */
export function beginStatements({ isolation, readOnly }: TransactionMode): string[] {
  const begin = `START TRANSACTION${readOnly === undefined ? '' : readOnly ? ' READ ONLY' : ' READ WRITE'}`;
  return isolation ? [`SET TRANSACTION ISOLATION LEVEL ${isolation.toUpperCase()}`, begin] : [begin];
}

/** A deadlock, and a row that changed under MariaDB's snapshot isolation. Each rolls back the whole transaction. */
const conflicts = [1213, 1020];
/** The errors that leave a statement's fate open: a shutdown, a fault during the commit, a killed or idle connection. */
const inconclusive = [1053, 1180, 1927, 4031];

/** The errors with which a client turned a statement down before running it, such as for an undefined parameter. */
export const clientRefusals = new WeakSet<object>();

function classify(error: unknown): 'refused' | 'conflict' | undefined {
  if (clientRefusals.has(error as object)) return 'refused';
  const { errno, sqlState } = (error ?? {}) as { errno?: number; sqlState?: unknown };
  // Only the server's errors have a state. The `mariadb` package gives one to its own, which it numbers from 45000.
  if (typeof sqlState !== 'string' || sqlState === '' || !errno || errno < 0 || errno >= 45_000) return undefined;
  if (conflicts.includes(errno)) return 'conflict';
  return sqlState.startsWith('08') || inconclusive.includes(errno) ? undefined : 'refused';
}

const plain = /^\s*(?:select|insert|update|delete)\b[^;]*$/i;
// The server runs what is inside /*! … */, so only the opening of such a comment is blanked.
const commentOrWord =
  /(?:--(?=\s|$)|#)[^\n]*|\/\*M?!\d*|\/\*[^]*?\*\/|\*\/|'[^'\\]*(?:\\[^][^'\\]*)*'|"[^"\\]*(?:\\[^][^"\\]*)*"|`[^`]*`|\w[\w$]*/g;
const begins = /^(?:begin(?!\s+not\s+atomic)|start\s+transaction|xa\s+(?:start|begin))\b/;
const ends = /^(?:commit|xa\s+(?:commit|rollback)|rollback(?!\s+(?:work\s+)?to\b))\b/;
const setsAutocommit = /^set\b[^]*(?<![^@]@)\bautocommit\s*:?=/;
const definesRoutine = /^create\b[^(]*\b(?:procedure|function|trigger|event)\b|^begin\s+not\s+atomic\b/;
const commitsImplicitly = new RegExp(
  `^(?:${[
    String.raw`(?:create|drop)(?!\s+(?:or\s+replace\s+)?temporary\s+table|\s+prepare)`,
    'alter|rename|truncate|import|grant|revoke|lock|unlock|install|uninstall',
    String.raw`analyze\s+(?:\w+\s+)?tables?|check|optimize|repair|flush|reset|cache|load\s+index`,
    String.raw`start|stop|change|backup|set\s+(?:password|default\s+role)`,
  ].join('|')})\\b`,
);
/** These run SQL that cannot be read from here. */
const hidesStatements = /^(?:execute|begin|declare|if|case|loop|while|repeat|for)\b|^\w+\s*:/;

function screen(sql: string, inTransaction: boolean): boolean {
  if (plain.test(sql)) return false;
  let open = false;
  let mayControl = false;
  for (const whole of statementsOf(sql, commentOrWord)) {
    const statement = whole.replace(/^set\s+statement\b[^]*?\bfor\s+/, '');
    const controls = begins.test(statement) || ends.test(statement);
    if (setsAutocommit.test(statement) || (controls && inTransaction)) throw transactionControlRefused();
    if (inTransaction) assertKeepsTransaction(statement);
    // The semicolons that follow may belong to the routine's body.
    else if (definesRoutine.test(statement)) return true;
    if (controls) open = begins.test(statement) || /(?<!\bno\s+)\bchain\b/.test(statement);
    mayControl ||= controls || /^(?:call|execute)\b/.test(statement);
  }
  if (open) throw transactionControlRefused();
  return mayControl;
}

function assertKeepsTransaction(statement: string): void {
  const does = commitsImplicitly.test(statement) ? 'would' : hidesStatements.test(statement) ? 'could' : undefined;
  if (!does) return;
  throw unsupported(
    `${/^\w+/.exec(statement)![0].toUpperCase()} ${does} make MySQL commit the transaction halfway, so it was not sent.`,
    "Send it outside the transaction, or under propagation 'notSupported'. To empty a table, use DELETE.",
  );
}
