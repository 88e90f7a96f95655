/** Weakest first. */
export const isolationLevels = ['read uncommitted', 'read committed', 'repeatable read', 'serializable'] as const;

/** The isolation level of a transaction. */
export type Isolation = (typeof isolationLevels)[number];

/** The settings that a transaction begins with. The database's defaults apply to any that are left out. */
export interface TransactionMode {
  /** The isolation level that the call needs. The call refuses to join a transaction at a weaker level. */
  readonly isolation?: Isolation;
  /**
   * With `true`, the database refuses writes if this call begins the transaction. With `false`, the call refuses to
   * join a read-only transaction.
   */
  readonly readOnly?: boolean;
}

/** The transaction or savepoint that a call runs in. Once it has ended, its methods throw `TRANSACTION_CLOSED`. */
export interface Transaction {
  /** Whether it has ended, and so accepts no more statements. */
  readonly closed: boolean;
  /**
   * Makes it roll back instead of committing. If this call only joined it, the call that began it rejects with
   * `UNEXPECTED_ROLLBACK`.
   */
  setRollbackOnly(): void;
  /** Runs `hook` inside the transaction, after its work and just before it commits. If `hook` throws, it rolls back. */
  beforeCommit(hook: () => unknown): void;
  /** Runs `hook` outside the transaction once it has committed, before the call that began it returns. */
  afterCommit(hook: () => unknown): void;
  /** Runs `hook` after the transaction or savepoint has rolled back. */
  afterRollback(hook: () => unknown): void;
}
