import type { Isolation, Transaction, TransactionMode } from './transaction';

/**
 * Connects transactions to one database through one library. `Connection` is the handle that components inject;
 * `Client` is whatever runs a statement on one checked-out connection.
 *
 * A call's transaction is found by its driver, so containers that share a driver share their transactions.
 */
export interface TransactionDriver<Connection, Client = unknown> {
  /** Makes the handle. Every statement that it runs must go through `router`. */
  createConnection(router: StatementRouter<Client>): Connection;
  /** Awaited inside each new transaction, before anything else, for a library that has transaction events of its own. */
  onBegin?(transaction: Transaction): unknown;
  /** Called with that `router` once its container has been disposed, for a handle that outlives the container. */
  detach?(router: StatementRouter<Client>): void;
  /**
   * Checks out a connection for one transaction in `mode`, or with no mode for one statement outside any. It rejects
   * a mode that the database does not have. The caller bounds the wait.
   */
  connect(mode?: TransactionMode): Promise<DriverSession<Client>>;
  /**
   * Checks the text of a statement before it is sent. It throws if the statement would end the managed transaction or
   * leave one open. It returns `true` if the statement is allowed but may commit by itself, as a stored procedure may.
   */
  screen?(sql: string, inTransaction: boolean): boolean;
  /**
   * Says what an error means. `'refused'` means that the statement had no effect and the connection is fine.
   * `'conflict'` means the same, and that a retry may succeed. Return `undefined` for anything else, such as a lost
   * connection.
   */
  classify(error: unknown): 'refused' | 'conflict' | undefined;
  /** Whether there is only one connection, so that asking for a second must fail instead of waiting. */
  readonly singleConnection?: boolean;
  /** The isolation of a transaction that names none. Default: `'read committed'`. */
  readonly defaultIsolation?: Isolation;
  /** The library and the database, such as `'Kysely on MySQL'`. A replica must be of the same kind. */
  readonly kind?: string;
}

/** One checked-out connection. Apart from `cancel` and `release`, it is asked to do one thing at a time. */
export interface DriverSession<Client = unknown> {
  /** The library's own connection. Each statement that the router runs is given it. */
  readonly client: Client;
  /** The error with which the connection was lost, once it has been. No statement is sent after that. */
  readonly lostBy?: unknown;
  /** Whether the database rolled back the whole transaction when a statement failed with `error`. */
  endsTransaction?(error: unknown): boolean;
  /** Begins a transaction in `mode`. */
  begin(mode: TransactionMode): Promise<unknown>;
  /** Commits. It resolves to `false` if the database rolled back instead. */
  commit(): Promise<boolean>;
  /** Rolls back. It is also called after a commit that the database refused. */
  rollback(): Promise<unknown>;
  /** Runs the standard `SAVEPOINT`, `RELEASE SAVEPOINT` or `ROLLBACK TO SAVEPOINT` statement. */
  execute(sql: string): Promise<unknown>;
  /** Asks the database to stop the statement that is running, and settles once it has been asked. */
  cancel?(): Promise<unknown>;
  /**
   * Returns the connection to its pool. It is called once, and must not throw. Close a `suspect` connection, which may
   * be dead, busy or still in a transaction.
   */
  release(suspect: boolean): void;
}

/** Sends the statements of a driver's handle to the right connection. */
export interface StatementRouter<Client> {
  /** The transaction that a statement would run in now, if there is one. */
  readonly current?: Transaction | undefined;
  /**
   * Runs one statement in the caller's transaction, or on a pooled connection if there is none. `sql` is its text,
   * which the driver's `screen` checks.
   */
  send<T>(statement: (client: Client) => Promise<T>, sql?: string): Promise<T>;
  /**
   * Runs `work` as a `nested` call, for the library's own `transaction()`. The router that `work` is given sends to
   * that call from anywhere. Set `manual` if the user begins and ends the transaction with separate calls. The
   * enclosing transaction's statements then run inside it, instead of waiting for it.
   */
  transaction<T>(
    work: (router: StatementRouter<Client>, transaction: Transaction) => Promise<T>,
    mode?: TransactionMode & { readonly manual?: boolean },
  ): Promise<T>;
}
