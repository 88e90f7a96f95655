// On SQLite, a query runner's transaction holds the only connection, and other work waits for it. The code that began
// the transaction would wait for itself, so it is told apart by its async context.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { DriverSession, StatementRouter } from '../../transactions/driver';
import { onlyReads } from '../../transactions/sql-text';
import { within } from '../../transactions/waiting';
import { unsupported } from '../sql/dialect';
import type { VirtualConnection } from '../sql/virtual-connection';

/** Work that was started in the same tick shares the context, and is right to wait. It gets this long. */
const graceMs = 1000;

/** Tracks the query runners of one data source on SQLite. */
export class OnlyConnection {
  private readonly begunHere = new AsyncLocalStorage<VirtualConnection<unknown>>();

  /** Notes that the running code, with all that it goes on to do, has begun a transaction on `connection`. */
  noteBegin(connection: VirtualConnection<unknown>): void {
    this.begunHere.enterWith(connection);
  }

  /** Sends that code's reads to its transaction, as TypeORM alone does. */
  senderFor(own: VirtualConnection<unknown>): Pick<StatementRouter<unknown>, 'send'> {
    return {
      send: (statement, sql) => {
        const holder = !own.router.current && this.holder;
        return (holder && onlyReads(sql) ? holder : own).send(statement, sql);
      },
    };
  }

  /** Refuses that code a connection. Its write would be lost, without a word, if the runner rolled back. */
  async bounded(arriving: Promise<DriverSession>): Promise<DriverSession> {
    if (!this.holder) return arriving;
    try {
      return await within(arriving, graceMs, heldByRunner);
    } catch (error) {
      void arriving.then((late) => late.release(false));
      throw error;
    }
  }

  private get holder(): VirtualConnection<unknown> | undefined {
    const connection = this.begunHere.getStore();
    return connection?.depth && !connection.router.current!.closed ? connection : undefined;
  }
}

function heldByRunner(): Error {
  return unsupported(
    "SQLite has only one connection, and a query runner's transaction holds it.",
    'Write through queryRunner.manager, or use dataSource.transaction(), which every repository joins.',
  );
}
