import { BarbicanError } from '@barbican/core';
import type { DriverSession, StatementRouter, TransactionDriver } from '../../transactions/driver';

/** What the drivers know of one database, whichever library they reach it through. */
export interface Dialect extends Required<
  Pick<TransactionDriver<unknown>, 'classify' | 'screen' | 'defaultIsolation'>
> {
  readonly name: 'PostgreSQL' | 'MySQL' | 'SQLite';
  readonly singleConnection?: boolean;
}

/** Where connections to one database come from. */
export interface Source<Client> {
  readonly dialect: Dialect;
  connect(): Promise<DriverSession<Client>>;
  /** Asks the database to stop the statement that `client` is running. */
  cancel?(client: Client): Promise<unknown>;
}

/** Every built-in driver is a source of connections, and a library's handle on a router. */
export function sqlDriver<Connection, Client>(
  library: string,
  source: Source<Client>,
  createConnection: (router: StatementRouter<Client>) => Connection,
): TransactionDriver<Connection, Client> {
  const { name, ...dialect } = source.dialect;
  return { ...dialect, kind: `${library} on ${name}`, connect: () => source.connect(), createConnection };
}

/**
 * The statements of a script, in lower case, with every comment and quoted text blanked.
 * `tokens` matches those, and whole words, so that a quote is never found in the middle of one.
 */
export function statementsOf(sql: string, tokens: RegExp): string[] {
  const code = sql.replace(tokens, (match) => (/^\w[\w$]*$/.test(match) ? match : ' '));
  return code.split(';').map((statement) => statement.trim().toLowerCase());
}

export function transactionControlRefused(): BarbicanError {
  return unsupported(
    'BEGIN, COMMIT and ROLLBACK cannot be sent through this connection, whose transactions are managed.',
    'Use @Transactional or TransactionManager.run().',
  );
}

export function unsupported(what: string, remedy: string): BarbicanError {
  return new BarbicanError('UNSUPPORTED_OPERATION', `${what}\n  ${remedy}`);
}

export function unsupportedVersion(caller: string, library: string, range: string): BarbicanError {
  return new BarbicanError(
    'INVALID_REGISTRATION',
    `${caller}() cannot work with the installed version of ${library}.\n  Install ${library} ${range}.`,
  );
}
