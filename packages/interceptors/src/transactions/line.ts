import type { DriverSession } from './driver';

interface Job {
  readonly run: () => Promise<unknown>;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: unknown) => void;
}

/**
 * The queue for one transaction's connection. It runs one job at a time, and has a level for the transaction and one
 * for each open savepoint. Only the deepest level is served, so nothing else can slip into a savepoint.
 */
export class Line {
  private readonly levels: Job[][] = [[]];
  /** The level of the job that is running. */
  private running: number | undefined;
  private cancelling: Promise<unknown> | undefined;

  constructor(readonly session: DriverSession) {}

  add<T>(level: number, run: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.levels[level]!.push({ run, resolve: resolve as Job['resolve'], reject });
      if (this.running === undefined) void this.serve();
    });
  }

  get busy(): boolean {
    return this.running !== undefined;
  }

  hasWaiting(level: number): boolean {
    return this.levels[level]!.length > 0;
  }

  rejectWaiting(level: number, error: () => Error): void {
    for (const job of this.levels[level]!.splice(0)) job.reject(error());
  }

  descend(): void {
    this.levels.push([]);
  }

  /** Drops the deepest level, which must be empty, and lets the one above it go on. */
  ascend(): void {
    this.levels.pop();
    if (this.running === undefined) void this.serve();
  }

  /** Has the database stop the running job, if that belongs to `level` or a deeper one. */
  cancel(level: number): void {
    if (this.running === undefined || this.running < level) return;
    // A request that fails is no loss: the rollback that follows gives up on a connection that stays busy.
    this.cancelling ??= this.session.cancel?.().catch(() => {});
  }

  private async serve(): Promise<void> {
    for (let job; (job = this.levels.at(-1)!.shift());) {
      this.running = this.levels.length - 1;
      try {
        job.resolve(await job.run());
      } catch (error) {
        job.reject(error);
      }
      // A request to cancel must land before the next statement starts, or it could hit that one.
      if (this.cancelling) await this.cancelling;
      this.running = this.cancelling = undefined;
    }
  }
}
