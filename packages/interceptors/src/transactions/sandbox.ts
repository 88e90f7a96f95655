import { BarbicanError } from '@barbican/core';
import { invalid } from '../options';
import { contextOf } from './context';
import type { DriverSession, TransactionDriver } from './driver';
import { isDriver } from './installer';
import type { TransactionState } from './state';
import { StatementQueue } from './statement-queue';
import { resultOf, within } from './waiting';

/** A driver whose work is never stored. See {@link sandboxed}. */
export interface Sandbox<Connection> extends TransactionDriver<Connection> {
  /** Undoes all the work so far, and frees the connection. Call it after each test. */
  reset(): Promise<void>;
}

/** How long `reset` waits for the rollback before it closes the connection, which rolls back too. */
const rollbackTimeoutMs = 5000;

/**
 * Wraps a driver for tests, so that nothing is stored. Everything runs on one connection, inside one outer transaction.
 * Each transaction becomes a savepoint that commits, rolls back and runs its hooks as usual.
 *
 * @example
 * ```ts
 * const Db = token<PgConnection>('Db');
 * const sandbox = sandboxed(pgDriver(pool));
 * container.install(transactions({ connection: Db, driver: sandbox }));
 * afterEach(() => sandbox.reset());
 * ```
 */
export function sandboxed<Connection>(driver: TransactionDriver<Connection>): Sandbox<Connection> {
  if (!isDriver(driver)) throw invalid('sandboxed() takes a driver.', 'Call sandboxed(pgDriver(pool)).');
  let outer: Promise<OuterTransaction> | undefined;

  function open(): Promise<OuterTransaction> {
    const opening = OuterTransaction.begin(driver);
    // A database that was down may be up for the next statement.
    opening.catch(() => outer === opening && (outer = undefined));
    return opening;
  }

  const sandbox: Sandbox<Connection> = {
    kind: driver.kind,
    defaultIsolation: driver.defaultIsolation,
    createConnection: (router) => driver.createConnection(router),
    onBegin: (transaction) => driver.onBegin?.(transaction),
    detach: (router) => driver.detach?.(router),
    classify: (error) => driver.classify(error),
    screen: (sql) => driver.screen?.(sql, true) ?? false,
    async connect(mode) {
      const holder = contextOf(sandbox)?.holder;
      return (await (outer ??= open())).lend(holder, mode !== undefined);
    },
    async reset() {
      const ending = outer;
      outer = undefined;
      const opened = ending && (await resultOf(ending));
      if (opened?.ok) await opened.value.rollBack();
    },
  };
  return sandbox;
}

/** The one real transaction of a sandbox. It lends its connection to one user at a time, inside a savepoint. */
class OuterTransaction {
  private readonly queue = new StatementQueue({});
  private savepoints = 0;
  private lostBy: unknown;

  private constructor(private readonly session: DriverSession) {}

  static async begin(driver: TransactionDriver<unknown>): Promise<OuterTransaction> {
    const session = await driver.connect({});
    try {
      await session.begin({});
      return new OuterTransaction(session);
    } catch (error) {
      session.release(true);
      throw error;
    }
  }

  /** A transaction that the caller has stepped out of has the connection, so the turn is taken in its queue. */
  lend(holder: TransactionState | undefined, forTransaction: boolean): Promise<DriverSession> {
    while (holder && !holder.open) holder = holder.parent;
    const [queue, level] = holder ? [holder.checkout.queue, holder.level] : [this.queue, 0];
    return new Promise((grant, refuse) => {
      const turn = async (): Promise<void> => {
        if (holder?.aborted) await this.recover(holder);
        const name = `sandbox_${++this.savepoints}`;
        await this.execute(`SAVEPOINT ${name}`);
        const keep = await new Promise<boolean>((end) => grant(this.sessionIn(name, forTransaction, end)));
        await this.leave(name, keep);
      };
      queue.run(level, turn).catch(refuse);
    });
  }

  async rollBack(): Promise<void> {
    this.lostBy = new BarbicanError('TRANSACTION_CLOSED', 'the sandbox was reset while this work was running.');
    if (this.queue.busy) await this.session.cancel?.().catch(() => {});
    const rollback = await resultOf(within(this.session.rollback(), rollbackTimeoutMs, () => new Error('Too slow.')));
    this.session.release(!rollback.ok);
  }

  private sessionIn(name: string, forTransaction: boolean, end: (keep: boolean) => void): DriverSession {
    const { session } = this;
    const lostBy = (): unknown => this.lostBy ?? session.lostBy;
    let keep = !forTransaction;
    return {
      client: session.client,
      get lostBy() {
        return lostBy();
      },
      endsTransaction: (error) => session.endsTransaction?.(error) === true && Boolean((this.lostBy ??= error)),
      // Savepoints of one name replace each other in MySQL, and several transactions may have theirs open here.
      execute: (sql) => this.execute(`${sql}_${name}`),
      begin: () => this.execute(`SAVEPOINT barbican_0_${name}`),
      commit: async () => (keep = lostBy() === undefined),
      rollback: async () => {},
      cancel: session.cancel && (() => session.cancel!()),
      release: (suspect) => end(keep && !suspect),
    };
  }

  /** PostgreSQL runs nothing in an aborted transaction. The holder cannot commit now, so its work is undone early. */
  private async recover(holder: TransactionState): Promise<void> {
    holder.doom('one of its statements failed', holder.aborted!.error);
    await holder.checkout.session.execute(`ROLLBACK TO SAVEPOINT ${holder.savepoint}`);
  }

  private async leave(name: string, keep: boolean): Promise<void> {
    // After a plain statement that failed, PostgreSQL refuses the release.
    if (keep && (await resultOf(this.execute(`RELEASE SAVEPOINT ${name}`))).ok) return;
    try {
      await this.execute(`ROLLBACK TO SAVEPOINT ${name}`);
      await this.execute(`RELEASE SAVEPOINT ${name}`);
    } catch (error) {
      // The outer transaction is gone, and what followed would be stored for good.
      this.lostBy ??= error;
    }
  }

  private execute(sql: string): Promise<unknown> {
    return this.lostBy === undefined ? this.session.execute(sql) : Promise.reject(this.lostBy);
  }
}
