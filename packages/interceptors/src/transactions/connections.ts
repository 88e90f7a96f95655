import { onAbort } from '../resilience/abort';
import { currentAttempt, type TransactionContext } from './context';
import type { DriverSession, TransactionDriver } from './driver';
import { acquireTimeout, singleConnection } from './errors';
import { TransactionState } from './state';
import { StatementQueue } from './statement-queue';
import type { TransactionMode } from './transaction';
import { resultOf, within } from './waiting';

/** Checks connections out of a driver, without ever waiting for good. */
export class Connections {
  constructor(
    private readonly name: string,
    private readonly driver: TransactionDriver<unknown>,
    private readonly acquireTimeoutMs: number,
  ) {}

  /** Runs one statement outside any transaction. */
  async borrow<T>(
    from: TransactionContext | undefined,
    statement: (client: unknown) => Promise<T>,
    sql: string | undefined,
  ): Promise<T> {
    const mayBegin = sql === undefined ? undefined : this.driver.screen?.(sql, false);
    const session = await this.checkOut(from, undefined, []);
    // A script with transactions of its own may commit one, even if it then fails, so no policy may repeat it.
    if (mayBegin) currentAttempt()?.countCommits(1);
    let suspect = false;
    try {
      return await statement(session.client);
    } catch (error) {
      // Such a script may also leave a transaction open, and so may a statement whose text is unknown.
      suspect = mayBegin !== false || !this.driver.classify(error);
      throw error;
    } finally {
      session.release(suspect);
    }
  }

  /** Begins a transaction. Whoever ends it gives the connection back. */
  async begin(
    from: TransactionContext | undefined,
    name: string,
    mode: TransactionMode,
    signals: readonly AbortSignal[],
  ): Promise<TransactionState> {
    const session = await this.checkOut(from, mode, signals);
    try {
      await this.bounded(session.begin(mode), signals);
    } catch (error) {
      session.release(true);
      throw error;
    }
    const { driver, acquireTimeoutMs } = this;
    return new TransactionState(name, { session, queue: new StatementQueue(session), driver, mode, acquireTimeoutMs });
  }

  private async checkOut(
    from: TransactionContext | undefined,
    mode: TransactionMode | undefined,
    signals: readonly AbortSignal[],
  ): Promise<DriverSession> {
    const held = from?.holder?.root;
    if (this.driver.singleConnection && held?.checkout.driver === this.driver && !held.ending) {
      throw singleConnection(this.name, held.name);
    }
    for (const signal of signals) if (signal.aborted) throw signal.reason;
    const arriving = this.driver.connect(mode);
    try {
      return await this.bounded(arriving, signals);
    } catch (error) {
      // Pools cannot forget a request, so the connection may still come.
      void resultOf(arriving).then((late) => late.ok && late.value.release(false));
      throw error;
    }
  }

  private bounded<T>(work: Promise<T>, signals: readonly AbortSignal[]): Promise<T> {
    const abortable =
      signals.length === 0
        ? work
        : new Promise<T>((resolve, reject) => void work.then(resolve, reject).then(onAbort(signals, reject)));
    return within(abortable, this.acquireTimeoutMs, () => acquireTimeout(this.name, this.acquireTimeoutMs));
  }
}
