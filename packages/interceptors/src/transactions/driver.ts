import type { Transaction, TransactionMode } from './transaction';

/**
 * Connects transactions to one database through one library. `Connection` is the handle that components inject;
 * `Client` is whatever runs a statement on one checked-out connection.
 *
 * A call's transaction is found by its driver, so containers that share a driver share their transactions.
 */
export interface TransactionDriver<Connection, Client = unknown> {
  /** Makes the handle. Every statement that it runs must go through `router`. */
  createConnection(router: StatementRouter<Client>): Connection;
  /** Checks out a connection for one transaction, or for one statement outside any. The caller bounds the wait. */
  connect(): Promise<DriverSession<Client>>;
  /**
   * What an error says. `'refused'`: the database answered, and the statement had no effect. `'conflict'`: the same,
   * and a second try may succeed. `undefined`: anything else, such as a lost connection.
   */
  classify(error: unknown): 'refused' | 'conflict' | undefined;
  /** Whether there is only one connection, so that asking for a second must fail instead of waiting. */
  readonly singleConnection?: boolean;
}

/** One checked-out connection. Apart from `cancel` and `release`, it is asked to do one thing at a time. */
export interface DriverSession<Client = unknown> {
  readonly client: Client;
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
  /** Runs one statement: in its turn in the caller's transaction if there is one, else on a connection of its own. */
  send<T>(statement: (client: Client) => Promise<T>): Promise<T>;
  /** Runs `work` as a `nested` call, for the library's own `transaction()`. The router given to it is tied to that call. */
  transaction<T>(
    work: (router: StatementRouter<Client>, transaction: Transaction) => Promise<T>,
    mode?: TransactionMode,
  ): Promise<T>;
}
