import { onAbort } from '../resilience/abort';
import { currentAttempt, type TransactionContext } from './context';
import type { DriverSession, TransactionDriver } from './driver';
import { acquireTimeout, singleConnection } from './errors';
import { TransactionState } from './state';
import { StatementQueue } from './statement-queue';
import type { TransactionMode } from './transaction';
import { promised } from './waiting';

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
    const session = await this.checkOut(from, undefined, [], (arrived) => arrived);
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
  begin(
    from: TransactionContext | undefined,
    name: string,
    mode: TransactionMode,
    signals: readonly AbortSignal[],
  ): Promise<TransactionState> {
    const { driver, acquireTimeoutMs } = this;
    return this.checkOut(from, mode, signals, (session) => {
      return new TransactionState(name, {
        session,
        queue: new StatementQueue(session),
        driver,
        mode,
        acquireTimeoutMs,
      });
    });
  }

  /** Gets a connection and, given a `mode`, begins a transaction on it. Each step may take `acquireTimeoutMs`. */
  private checkOut<T>(
    from: TransactionContext | undefined,
    mode: TransactionMode | undefined,
    signals: readonly AbortSignal[],
    resultFor: (session: DriverSession) => T,
  ): Promise<T> {
    const { name, driver, acquireTimeoutMs } = this;
    return new Promise((resolve, reject) => {
      const held = from?.holder?.root;
      if (driver.singleConnection && held?.checkout.driver === driver && !held.ending) {
        throw singleConnection(name, held.name);
      }
      for (const signal of signals) if (signal.aborted) throw signal.reason;

      let session: DriverSession | undefined;
      let isOver = false;
      /** Returns whether this is the first outcome. */
      const end = (): boolean => !isOver && (clearTimeout(timer), stopListening(), (isOver = true));
      const succeed = (): void => void (end() && resolve(resultFor(session!)));
      const fail = (error: unknown): void => void (end() && (reject(error), session?.release(true)));
      const timeOut = (): void => fail(acquireTimeout(name, acquireTimeoutMs));
      let timer = setTimeout(timeOut, acquireTimeoutMs);
      const stopListening = onAbort(signals, fail);

      promised(() => driver.connect(mode)).then((arrived) => {
        // Pools cannot forget a request, so the connection may come too late.
        if (isOver) return arrived.release(false);
        session = arrived;
        if (!mode) return succeed();
        // Not `refresh()`: under jsdom, a timer is a number.
        clearTimeout(timer);
        timer = setTimeout(timeOut, acquireTimeoutMs);
        promised(() => arrived.begin(mode)).then(succeed, fail);
      }, fail);
    });
  }
}
