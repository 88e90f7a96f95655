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
   * Sees the text of a statement before it is sent, and throws if it would end the managed transaction or leave one
   * open. Gives `true` for one that may be sent, but could still do so, such as the call of a procedure.
   */
  screen?(sql: string, inTransaction: boolean): boolean;
  /**
   * What an error says. `'refused'`: the database answered, and the statement had no effect. `'conflict'`: the same,
   * and a second try may succeed. `undefined`: anything else, such as a lost connection.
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
  readonly client: Client;
  /** The error with which the connection was lost, once it has been. No statement is sent after that. */
  readonly lostBy?: unknown;
  /** Whether the database rolled back the whole transaction when a statement failed with `error`. */
  endsTransaction?(error: unknown): boolean;
  begin(mode: TransactionMode): Promise<unknown>;
  /** Gives `false` if the database has rolled back instead. */
  commit(): Promise<boolean>;
  /** Also called after a commit that was refused. */
  rollback(): Promise<unknown>;
  /** Runs the standard `SAVEPOINT`, `RELEASE SAVEPOINT` or `ROLLBACK TO SAVEPOINT` statement. */
  execute(sql: string): Promise<unknown>;
  /** Asks the database to stop the statement that is running, and settles once it has been asked. */
  cancel?(): Promise<unknown>;
  /** Gives the connection back. Called once; must not throw. A `suspect` one may be dead, busy or in a transaction. */
  release(suspect: boolean): void;
}

/** How a driver's handle reaches the right connection. */
export interface StatementRouter<Client> {
  /** The transaction that a statement would run in now, if there is one. */
  readonly current?: Transaction | undefined;
  /**
   * Runs one statement: in its turn in the caller's transaction if there is one, else on a connection of its own.
   * `sql` is its text, for the driver's `screen`.
   */
  send<T>(statement: (client: Client) => Promise<T>, sql?: string): Promise<T>;
  /** Runs `work` as a `nested` call, for the library's own `transaction()`. The router given to it is tied to that call.
   * Set `manual` if the user begins and ends it with separate calls, so that the code between them is not inside `work`.
   */
  transaction<T>(
    work: (router: StatementRouter<Client>, transaction: Transaction) => Promise<T>,
    mode?: TransactionMode & { readonly manual?: boolean },
  ): Promise<T>;
}
