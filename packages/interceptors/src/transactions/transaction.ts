/** Weakest first. */
export const isolationLevels = ['read uncommitted', 'read committed', 'repeatable read', 'serializable'] as const;

/** How much a transaction is shielded from those that run beside it. */
export type Isolation = (typeof isolationLevels)[number];

/** What a transaction is begun with. Whatever is left out is the database's default. */
export interface TransactionMode {
  /** The least that the call needs. It refuses to join a weaker transaction. */
  readonly isolation?: Isolation;
  /** `true` has the database refuse writes in a transaction that this call begins. `false` refuses to join such a one. */
  readonly readOnly?: boolean;
}

/** The transaction or savepoint that a call runs in. Once it has ended, its methods throw `TRANSACTION_CLOSED`. */
export interface Transaction {
  /** Whether it has stopped taking work. */
  readonly closed: boolean;
  /** Rolls it back at its end. Unless this call began it, the one that did rejects with `UNEXPECTED_ROLLBACK`. */
  setRollbackOnly(): void;
  /** Runs `hook` inside the transaction, after its work and just before it commits. If `hook` throws, it rolls back. */
  beforeCommit(hook: () => unknown): void;
  /** Runs `hook` outside the transaction once it has committed, before the call that began it returns. */
  afterCommit(hook: () => unknown): void;
  /** Runs `hook` once the work has been undone. */
  afterRollback(hook: () => unknown): void;
}
