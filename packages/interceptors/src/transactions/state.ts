import type { DriverSession, TransactionDriver } from './driver';
import * as errors from './errors';
import { Hooks } from './hooks';
import { onlyReads } from './sql-text';
import type { StatementQueue } from './statement-queue';
import type { TransactionMode } from './transaction';
import { failed, microtasks, resultOf, unwrap, type Failure } from './waiting';

/** The checked-out connection that a transaction and all its savepoints share. */
export interface Checkout {
  readonly session: DriverSession;
  readonly queue: StatementQueue;
  readonly driver: TransactionDriver<unknown>;
  readonly mode: TransactionMode;
  readonly acquireTimeoutMs: number;
}

const rollsBackToSavepoint = /^\s*rollback\s+(?:(?:work|transaction)\s+)?to\b/i;
const skipped = Symbol('skipped');
const probe = 'SAVEPOINT barbican_probe';

/**
 * The state of a transaction, or of a savepoint in one. It admits statements and keeps track of everything that rules
 * out a commit. It does not decide, commit or roll back.
 */
export class TransactionState {
  readonly root: TransactionState;
  readonly level: number;
  readonly hooks = new Hooks();
  /** The joined calls that have sent statements and not yet returned. To commit now would keep half of each. */
  readonly unfinished = new Set<object>();
  /** Whether a statement has been sent in it, or in one of its savepoints. */
  touched = false;
  /** Whether the call that began it asked for rollback. */
  rollbackRequested = false;
  /** Whether the call that began it has returned, so that its end waits for nothing but the database. */
  ending = false;
  /** Whether the user ends it with a call of their own. Their code may await the enclosing transaction's statements first. */
  manual = false;
  /** Whether it holds writes of the enclosing transaction, which its rollback would undo. */
  holdsOuterWrites = false;
  /** Whether the enclosing transaction or savepoint ended first. It has then lost its place in the queue. */
  abandoned = false;
  /** The first thing that ruled out a commit for good. */
  doomed: errors.RollbackReason | undefined;
  /** The failed statement that aborted it. Only a rollback to a savepoint clears this. */
  aborted: Failure | undefined;
  /** Set on the root if a statement ended the transaction unseen, so that nobody knows what is stored. */
  inDoubt: Error | undefined;

  private status: 'open' | 'draining' | 'closed' = 'open';
  private interruption: Failure | undefined;
  private fatalError: unknown;
  private child: TransactionState | undefined;
  private stall: NodeJS.Timeout | undefined;

  constructor(
    /** The name of the call that began it. */
    readonly name: string,
    readonly checkout: Checkout,
    readonly parent?: TransactionState,
  ) {
    this.root = parent?.root ?? this;
    this.level = parent ? parent.level + 1 : 0;
  }

  get open(): boolean {
    return this.status === 'open';
  }

  get savepoint(): string {
    return `barbican_${this.level}`;
  }

  /** The error with which the database ended the whole transaction, if it has. */
  get endedBy(): unknown {
    return this.root.fatalError ?? this.checkout.session.lostBy;
  }

  /** Why it cannot commit as things stand, if it cannot. */
  get rollbackReason(): errors.RollbackReason | undefined {
    if (this.doomed) return this.doomed;
    if (this.aborted) return { because: 'one of its statements failed', cause: this.aborted.error };
    const cause = this.endedBy;
    return cause === undefined ? undefined : { because: 'the database had ended the transaction', cause };
  }

  /** Whether it has closed, and has finished waiting for its statements. */
  get ended(): boolean {
    return this.status === 'closed';
  }

  readonly closedError = (): Error => errors.transactionClosed(this.name, this.interruption?.error);

  assertOpen(): void {
    if (!this.open) throw this.closedError();
  }

  doom(because: string, cause?: unknown): void {
    this.doomed ??= { because, cause };
  }

  send<T>(statement: (client: unknown) => Promise<T>, sql: string | undefined): Promise<T> {
    if (this.status === 'draining') this.doom('it returned in the middle of work that it had not awaited');
    this.assertOpen();
    const { child } = this;
    if (child?.manual && child.open) {
      if (!onlyReads(sql)) child.holdsOuterWrites = child.touched = true;
      return child.send(statement, sql);
    }
    const { driver, session } = this.checkout;
    return this.enqueue(sql, () =>
      sql !== undefined && driver.screen?.(sql, true) ? this.runWatched(statement) : statement(session.client),
    );
  }

  /** Opens a savepoint once it is its turn. Until that ends, the other work at this level waits. */
  async nest(name: string): Promise<TransactionState> {
    this.assertOpen();
    const { queue, session } = this.checkout;
    const child = new TransactionState(name, this.checkout, this);
    const sql = `SAVEPOINT ${child.savepoint}`;
    await this.enqueue(sql, async () => {
      if (!this.open) return skipped;
      await session.execute(sql);
      if (!this.open) return;
      this.child = child;
      queue.descend();
      this.watchForStall();
    });
    this.assertOpen();
    return child;
  }

  /** Ends the open savepoint's turn. */
  resume(): void {
    clearTimeout(this.stall);
    this.child = this.stall = undefined;
    this.checkout.queue.ascend();
  }

  /** Stops taking work, and waits for the statements that it has taken, awaited or not. */
  async close(): Promise<void> {
    this.ending = true;
    // Query builders take a few microtasks to send a statement, and so does a caller to follow one up.
    await microtasks();
    if (!this.open) return;
    this.status = 'draining';
    this.abandonChild();
    if (this.checkout.queue.busy) {
      // Only an interruption rejects this, and that has ruled out a commit.
      await this.checkout.queue.run(this.level, async () => {}).catch(() => {});
      await microtasks();
    }
    this.status = 'closed';
    if (this.unfinished.size > 0) this.doom('a call that had joined it was still running');
  }

  /** Closes it at once, and stops what is waiting or running. One that has closed already is past stopping. */
  interrupt(because: string, cause: unknown): void {
    if (this.status === 'closed') return;
    this.doom(because, cause);
    this.checkout.queue.cancel(this.level);
    this.shut(failed(cause));
  }

  private shut(interruption: Failure | undefined): void {
    this.status = 'closed';
    this.interruption ??= interruption;
    this.checkout.queue.rejectWaiting(this.level, this.closedError);
    this.abandonChild();
  }

  private abandonChild(): void {
    const { child } = this;
    if (!child) return;
    if (child.touched) this.doom(`the nested call ${child.name} was still running`);
    child.abandoned = true;
    child.shut(this.interruption);
    this.resume();
  }

  private async enqueue<T>(sql: string | undefined, run: () => Promise<T>): Promise<T> {
    const { queue } = this.checkout;
    const turn = queue.takeTurn(this.level);
    this.watchForStall();
    if (turn) await turn;
    try {
      if (this.endedBy !== undefined || (this.aborted && !(await this.admitsWhileAborted(sql)))) {
        throw errors.unexpectedRollback(this.name, this.rollbackReason!, []);
      }
      if (this.interruption) throw this.closedError();
      try {
        const value = await run();
        // Of the statements that an aborted transaction admits, only a rollback to a savepoint succeeds.
        if (value !== skipped) this.aborted = undefined;
        return value;
      } catch (error) {
        throw this.noteFailure(error);
      }
    } finally {
      queue.endTurn();
    }
  }

  /** Gives the error for the statement's sender. */
  private noteFailure(error: unknown): unknown {
    const { session, driver } = this.checkout;
    if (session.endsTransaction?.(error)) this.root.fatalError ??= error;
    if (this.interruption) return this.closedError();
    this.aborted ??= failed(error);
    // A savepoint can undo a refusal. After any other error, nobody knows what state the connection is in.
    if (!driver.classify(error)) this.doom('one of its statements failed', error);
    return error;
  }

  /**
   * A database that keeps an aborted state of its own, as PostgreSQL does, is left to refuse the statement in its own
   * words. Any other would run it, perhaps outside the transaction.
   */
  private async admitsWhileAborted(sql: string | undefined): Promise<boolean> {
    const { session, driver } = this.checkout;
    if (this.doomed) return false;
    if (rollsBackToSavepoint.test(sql ?? '')) return true;
    const answer = await resultOf(session.execute(probe));
    return !answer.ok && driver.classify(answer.error) !== undefined;
  }

  /** Runs a statement that could end the transaction unseen. A savepoint that is gone afterwards gives it away. */
  private async runWatched<T>(statement: (client: unknown) => Promise<T>): Promise<T> {
    const { session, driver } = this.checkout;
    await session.execute(probe);
    const result = await resultOf((async () => statement(session.client))());
    if (!result.ok && session.endsTransaction?.(result.error)) throw result.error;
    const answer = await resultOf(session.execute(`RELEASE ${probe}`));
    if (!answer.ok && driver.classify(answer.error) && !this.interruption) {
      const error = (this.root.inDoubt = errors.endedByStatement(this.root.name, result.ok ? undefined : result.error));
      this.root.interrupt('a statement had ended it', error);
      throw error;
    }
    return unwrap(result);
  }

  /** A savepoint that awaits the work queued behind it would wait for ever. */
  private watchForStall(): void {
    const { queue, acquireTimeoutMs } = this.checkout;
    if (!this.child || this.stall || !queue.hasWaiting(this.level)) return;
    this.stall = setTimeout(() => {
      const error = errors.savepointTimeout(this.name, acquireTimeoutMs);
      this.stall = undefined;
      this.doom('some of its work timed out behind a savepoint', error);
      queue.rejectWaiting(this.level, () => error);
    }, acquireTimeoutMs);
  }
}
