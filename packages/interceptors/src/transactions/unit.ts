import { BarbicanError } from '@barbican/core';
import type { TransactionDriver } from './driver';
import { savepointTimeout, transactionClosed, type Doom } from './errors';
import type { Line } from './line';
import type { TransactionMode } from './transaction';
import { microtasks } from './waiting';

/** What a transaction and all its savepoints share. */
export interface Link {
  readonly line: Line;
  readonly driver: TransactionDriver<unknown>;
  readonly mode: TransactionMode;
  readonly acquireTimeoutMs: number;
}

/**
 * Work that is kept or undone as a whole: a transaction, or a savepoint in one. A unit admits statements and keeps
 * track of everything that rules out a commit. It does not decide, commit or roll back.
 */
export class Unit {
  readonly root: Unit;
  readonly level: number;
  readonly afterCommit: (() => unknown)[] = [];
  readonly afterRollback: (() => unknown)[] = [];
  /** The joined calls that have sent statements and not yet returned. To commit now would keep half of each. */
  readonly unfinished = new Set<object>();
  /** Whether a statement has been sent in it, or in one of its savepoints. */
  touched = false;
  /** Whether the call that began it asked for rollback. */
  rollbackRequested = false;
  /** Whether the call that began it has returned, so that its end waits for nothing but the database. */
  ending = false;
  /** Whether the enclosing unit ended first. An abandoned savepoint has lost its place in the line. */
  abandoned = false;
  /** The first thing that ruled out a commit. */
  doomed: Doom | undefined;
  /** The first error since a statement last succeeded: why the database has aborted the unit, if it has. */
  failure: unknown;

  private state: 'open' | 'draining' | 'closed' = 'open';
  private interruption: unknown;
  private child: Unit | undefined;
  private stall: NodeJS.Timeout | undefined;

  constructor(
    /** The name of the call that began it. */
    readonly name: string,
    readonly link: Link,
    readonly parent?: Unit,
  ) {
    this.root = parent?.root ?? this;
    this.level = parent ? parent.level + 1 : 0;
  }

  get open(): boolean {
    return this.state === 'open';
  }

  get savepoint(): string {
    return `barbican_${this.level}`;
  }

  readonly closedError = (): Error => transactionClosed(this.name, this.interruption);

  assertOpen(): void {
    if (!this.open) throw this.closedError();
  }

  doom(because: string, cause?: unknown): void {
    this.doomed ??= { because, cause };
  }

  addHook(list: 'afterCommit' | 'afterRollback', hook: () => unknown): void {
    if (typeof hook !== 'function') throw new BarbicanError('INVALID_ARGUMENT', `${list}() takes a function.`);
    this.assertOpen();
    this[list].push(hook);
  }

  send<T>(statement: (client: unknown) => Promise<T>): Promise<T> {
    if (this.state === 'draining') this.doom('it returned in the middle of work that it had not awaited');
    this.assertOpen();
    return this.enqueue(() => statement(this.link.line.session.client));
  }

  /** Opens a savepoint once it is its turn. Until that ends, this unit's other work waits. */
  async nest(name: string): Promise<Unit> {
    this.assertOpen();
    const { line } = this.link;
    const child = new Unit(name, this.link, this);
    await this.enqueue(async () => {
      if (!this.open) return;
      await line.session.execute(`SAVEPOINT ${child.savepoint}`);
      if (!this.open) return;
      this.child = child;
      line.descend();
      this.watchForStall();
    });
    this.assertOpen();
    return child;
  }

  /** Ends the open savepoint's turn. */
  resume(): void {
    clearTimeout(this.stall);
    this.child = this.stall = undefined;
    this.link.line.ascend();
  }

  /** Stops taking work, and waits for the statements that it has taken, awaited or not. */
  async close(): Promise<void> {
    this.ending = true;
    // Query builders take a few microtasks to send a statement, and so does a caller to follow one up.
    await microtasks();
    if (!this.open) return;
    this.state = 'draining';
    this.abandonChild();
    if (this.link.line.busy) {
      // Only an interruption rejects this, and that has doomed the unit.
      await this.link.line.add(this.level, async () => {}).catch(() => {});
      await microtasks();
    }
    this.state = 'closed';
    if (this.unfinished.size > 0) this.doom('a call that had joined it was still running');
  }

  /** Closes it at once, and stops what is waiting or running. A unit that has closed already is past stopping. */
  interrupt(because: string, cause: unknown): void {
    if (this.state === 'closed') return;
    this.doom(because, cause);
    this.link.line.cancel(this.level);
    this.shut(cause);
  }

  private shut(cause: unknown): void {
    this.state = 'closed';
    this.interruption ??= cause;
    this.link.line.rejectWaiting(this.level, this.closedError);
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

  private enqueue<T>(run: () => Promise<T>): Promise<T> {
    const done = this.link.line.add(this.level, async () => {
      try {
        const value = await run();
        this.failure = undefined;
        return value;
      } catch (error) {
        if (this.interruption) throw this.closedError();
        this.failure ??= error;
        // The database knows what a refusal did to the transaction. After any other error, nobody knows.
        if (!this.link.driver.classify(error)) this.doom('one of its statements failed', error);
        throw error;
      }
    });
    this.watchForStall();
    return done;
  }

  /** A savepoint that awaits the work queued behind it would wait for ever. */
  private watchForStall(): void {
    const { line, acquireTimeoutMs } = this.link;
    if (!this.child || this.stall || !line.hasWaiting(this.level)) return;
    this.stall = setTimeout(() => {
      const error = savepointTimeout(this.name, acquireTimeoutMs);
      this.stall = undefined;
      this.doom('some of its work timed out behind a savepoint', error);
      line.rejectWaiting(this.level, () => error);
    }, acquireTimeoutMs);
  }
}
