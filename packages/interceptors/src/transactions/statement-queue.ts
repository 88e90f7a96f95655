import type { DriverSession } from './driver';

interface Waiter {
  readonly start: () => void;
  readonly reject: (error: unknown) => void;
}

/**
 * The queue for one transaction's connection. It runs one job at a time, and has a level for the transaction and one
 * for each open savepoint. Only the deepest level is served, so nothing else can slip into a savepoint.
 */
export class StatementQueue {
  private readonly levels: Waiter[][] = [[]];
  /** The level of the job that is running. */
  private running: number | undefined;
  private cancelling: Promise<unknown> | undefined;

  constructor(private readonly session: Pick<DriverSession, 'cancel'>) {}

  async run<T>(level: number, job: () => Promise<T>): Promise<T> {
    const turn = this.takeTurn(level);
    if (turn) await turn;
    try {
      return await job();
    } finally {
      this.endTurn();
    }
  }

  /**
   * Gives what to wait for, or nothing if the turn has begun. A sender awaits its turn and then runs its own statement,
   * which therefore keeps the sender's async context and stack.
   */
  takeTurn(level: number): Promise<void> | undefined {
    if (this.busy || level !== this.levels.length - 1) {
      return new Promise((start, reject) => this.levels[level]!.push({ start, reject }));
    }
    this.running = level;
    return undefined;
  }

  endTurn(): void {
    // A request to cancel must land before the next statement starts, or it could hit that one.
    if (this.cancelling) void this.cancelling.then(() => this.startNext());
    else this.startNext();
  }

  get busy(): boolean {
    return this.running !== undefined;
  }

  hasWaiting(level: number): boolean {
    return this.levels[level]!.length > 0;
  }

  rejectWaiting(level: number, error: () => Error): void {
    for (const waiter of this.levels[level]!.splice(0)) waiter.reject(error());
  }

  descend(): void {
    this.levels.push([]);
  }

  /** Drops the deepest level, which must be empty, and lets the one above it go on. */
  ascend(): void {
    this.levels.pop();
    if (this.running === undefined) this.startNext();
  }

  /** Has the database stop the running job, if that belongs to `level` or a deeper one. */
  cancel(level: number): void {
    if (this.running === undefined || this.running < level) return;
    // A request that fails is no loss: the rollback that follows gives up on a connection that stays busy.
    this.cancelling ??= this.session.cancel?.().catch(() => {});
  }

  private startNext(): void {
    const next = this.levels.at(-1)!.shift();
    this.cancelling = undefined;
    this.running = next && this.levels.length - 1;
    next?.start();
  }
}
