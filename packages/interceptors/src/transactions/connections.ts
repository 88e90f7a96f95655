import type { Position } from './context';
import type { DriverSession, TransactionDriver } from './driver';
import { acquireTimeout, singleConnection } from './errors';
import { Line } from './line';
import type { TransactionMode } from './transaction';
import { Unit } from './unit';
import { resultOf, unwrap, within } from './waiting';

/** Checks connections out of a driver, without ever waiting for good. */
export class Connections {
  constructor(
    private readonly name: string,
    private readonly driver: TransactionDriver<unknown>,
    private readonly acquireTimeoutMs: number,
  ) {}

  /** Runs one statement outside any transaction. */
  async borrow<T>(from: Position | undefined, statement: (client: unknown) => Promise<T>): Promise<T> {
    const session = await this.checkOut(from);
    const result = await resultOf((async () => statement(session.client))());
    session.release(!result.ok);
    return unwrap(result);
  }

  /** Begins a transaction. Whoever ends it gives the connection back. */
  async begin(from: Position | undefined, name: string, mode: TransactionMode): Promise<Unit> {
    const session = await this.checkOut(from);
    try {
      await this.bounded(session.begin(mode));
    } catch (error) {
      session.release(true);
      throw error;
    }
    const { driver, acquireTimeoutMs } = this;
    return new Unit(name, { line: new Line(session), driver, mode, acquireTimeoutMs });
  }

  private async checkOut(from: Position | undefined): Promise<DriverSession> {
    if (this.driver.singleConnection && from?.holder && !from.holder.ending) {
      throw singleConnection(this.name, from.holder.name);
    }
    const arriving = this.driver.connect();
    try {
      return await this.bounded(arriving);
    } catch (error) {
      // Pools cannot forget a request, so the connection may still come.
      void resultOf(arriving).then((late) => late.ok && late.value.release(false));
      throw error;
    }
  }

  private bounded<T>(work: Promise<T>): Promise<T> {
    return within(work, this.acquireTimeoutMs, () => acquireTimeout(this.name, this.acquireTimeoutMs));
  }
}
