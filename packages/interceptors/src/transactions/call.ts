import { onAbort } from '../resilience/abort';
import type { Attempt } from '../resilience/attempt';
import { currentAttempt } from './context';
import { transactionTimeout } from './errors';
import { assertHook, type HookKind } from './hooks';
import type { TransactionState } from './state';
import type { Transaction } from './transaction';
import { failed, type Failure } from './waiting';

/** One transactional call's part in a transaction or savepoint, which the call either began or joined. */
export class Call implements Transaction {
  /** Whether it, or anything that it called, has sent a statement. */
  touched = false;
  /** What ended it early. */
  stoppedBy: Failure | undefined;

  /** The attempt of a resilience policy that it was made under. */
  readonly attempt = currentAttempt();

  private watched: Map<Attempt, () => void> | undefined;
  private finished = false;
  private limit: { readonly ms: number; readonly at: number; readonly timer: NodeJS.Timeout } | undefined;
  private giveUp: ((error: unknown) => void) | undefined;
  private stopListening: (() => void) | undefined;

  constructor(
    readonly name: string,
    readonly state: TransactionState,
    /** The call that it was made from, if that is in the same transaction. */
    private readonly caller?: Call,
  ) {}

  get closed(): boolean {
    return !this.state.open;
  }

  /** Whether it began the transaction, and not just a savepoint. */
  get outermost(): boolean {
    return this.caller === undefined;
  }

  setRollbackOnly(): void {
    this.state.assertOpen();
    if (this.joined) this.state.doom(`${this.name}, which had joined it, asked for rollback`);
    else this.state.rollbackRequested = true;
  }

  beforeCommit(hook: () => unknown): void {
    this.addHook('beforeCommit', hook);
  }

  afterCommit(hook: () => unknown): void {
    this.addHook('afterCommit', hook);
  }

  afterRollback(hook: () => unknown): void {
    this.addHook('afterRollback', hook);
  }

  isWithin(other: Call): boolean {
    return this === other || (this.caller?.isWithin(other) ?? false);
  }

  send<T>(statement: (client: unknown) => Promise<T>, sql: string | undefined): Promise<T> {
    this.checkDeadline();
    this.watchPolicies(sql);
    if (this.state.open) this.touch();
    return this.state.send(statement, sql);
  }

  /** Settles as `body` does, or as soon as the call is stopped. A body cannot be stopped: it only loses its transaction. */
  run<T>(body: () => Promise<T>, timeoutMs: number | undefined, signals: readonly AbortSignal[]): Promise<T> {
    return new Promise((resolve, reject) => {
      this.stopListening = onAbort(signals, (reason) => this.stop(`${this.name} was cancelled`, reason));
      if (this.stoppedBy) return reject(this.stoppedBy.error);
      this.giveUp = reject;
      if (timeoutMs !== undefined) {
        const timer = setTimeout(() => this.timeOut(timeoutMs), timeoutMs);
        this.limit = { ms: timeoutMs, at: performance.now() + timeoutMs, timer };
      }
      body().then(resolve, reject);
    });
  }

  stop(because: string, error: unknown): void {
    if (this.finished || this.stoppedBy) return;
    this.stoppedBy = failed(error);
    this.giveUp?.(error);
    this.state.interrupt(because, error);
  }

  /** From here on it cannot time out or be stopped. */
  finish(): void {
    this.checkDeadline();
    clearTimeout(this.limit?.timer);
    this.stopListening?.();
    this.watched?.forEach((stop) => stop());
    this.finished = true;
    this.state.unfinished.delete(this);
  }

  private get joined(): boolean {
    return this.caller?.state === this.state;
  }

  private addHook(kind: HookKind, hook: () => unknown): void {
    assertHook(kind, hook);
    this.state.assertOpen();
    this.state.hooks.add(kind, hook);
  }

  /** A policy inside this call may give up on a method that has written half of its work. */
  private watchPolicies(sql: string | undefined): void {
    const attempt = currentAttempt();
    if (!attempt || attempt === this.attempt || this.watched?.has(attempt) || /^\s*select\b/i.test(sql ?? '')) return;
    const stop = onAbort(attempt.signals(this.attempt), (reason) => {
      const repeated = (reason as { superseded?: boolean } | undefined)?.superseded;
      if (!repeated) this.state.interrupt('a resilience policy gave up on work in it', reason);
    });
    (this.watched ??= new Map()).set(attempt, stop);
  }

  private touch(): void {
    if (this.touched) return;
    this.touched = this.state.touched = true;
    if (this.joined && !this.finished) this.state.unfinished.add(this);
    this.caller?.touch();
  }

  /** Timers do not fire while the thread is busy, and PGlite's queries keep it busy. */
  private checkDeadline(): void {
    this.caller?.checkDeadline();
    if (this.limit && performance.now() >= this.limit.at) this.timeOut(this.limit.ms);
  }

  private timeOut(ms: number): void {
    this.stop(`${this.name} timed out`, transactionTimeout(this.name, ms));
  }
}
