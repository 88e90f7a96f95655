import { transactionTimeout } from './errors';
import type { Transaction } from './transaction';
import type { Unit } from './unit';

/** One transactional call's part in a unit: the call either began the unit or joined it. */
export class Call implements Transaction {
  /** Whether it, or anything that it called, has sent a statement. */
  touched = false;
  /** The error that ended it early. */
  stoppedBy: Error | undefined;

  private finished = false;
  private limit: { readonly ms: number; readonly at: number; readonly timer: NodeJS.Timeout } | undefined;
  private giveUp: ((error: Error) => void) | undefined;

  constructor(
    readonly name: string,
    readonly unit: Unit,
    /** The call that it was made from, if that is in the same transaction. */
    private readonly caller?: Call,
  ) {}

  get closed(): boolean {
    return !this.unit.open;
  }

  setRollbackOnly(): void {
    this.unit.assertOpen();
    if (this.joined) this.unit.doom(`${this.name}, which had joined it, asked for rollback`);
    else this.unit.rollbackRequested = true;
  }

  afterCommit(hook: () => unknown): void {
    this.unit.addHook('afterCommit', hook);
  }

  afterRollback(hook: () => unknown): void {
    this.unit.addHook('afterRollback', hook);
  }

  isWithin(other: Call): boolean {
    return this === other || (this.caller?.isWithin(other) ?? false);
  }

  send<T>(statement: (client: unknown) => Promise<T>): Promise<T> {
    this.checkDeadline();
    if (this.unit.open) this.touch();
    return this.unit.send(statement);
  }

  /** Settles as `body` does, or as soon as the call is stopped. A body cannot be stopped: it only loses its unit. */
  run<T>(body: () => Promise<T>, timeoutMs: number | undefined): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.stoppedBy) return reject(this.stoppedBy);
      this.giveUp = reject;
      if (timeoutMs !== undefined) {
        const timer = setTimeout(() => this.timeOut(timeoutMs), timeoutMs);
        this.limit = { ms: timeoutMs, at: performance.now() + timeoutMs, timer };
      }
      body().then(resolve, reject);
    });
  }

  stop(because: string, error: Error): void {
    if (this.finished || this.stoppedBy) return;
    this.stoppedBy = error;
    this.giveUp?.(error);
    this.unit.interrupt(because, error);
  }

  /** From here on it cannot time out or be stopped. */
  finish(): void {
    this.checkDeadline();
    clearTimeout(this.limit?.timer);
    this.finished = true;
    this.unit.unfinished.delete(this);
  }

  private get joined(): boolean {
    return this.caller?.unit === this.unit;
  }

  private touch(): void {
    if (this.touched) return;
    this.touched = this.unit.touched = true;
    if (this.joined && !this.finished) this.unit.unfinished.add(this);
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
