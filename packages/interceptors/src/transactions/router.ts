import { readOptions } from '../options';
import type { Call } from './call';
import type { Connections } from './connections';
import { contextOf, type TransactionContext } from './context';
import type { StatementRouter } from './driver';
import { transactionRules, type CallRequest } from './options';
import type { Transaction } from './transaction';
import { promised } from './waiting';

/** What a router needs of its database. */
interface Destination {
  readonly name: string;
  readonly driver: object;
  readonly connections: Connections;
  run<T>(request: CallRequest<T>, from: TransactionContext | undefined): Promise<T>;
}

/**
 * Makes the router of a database. One that is tied to a call sends to that call from anywhere, except from the calls
 * that it has made.
 */
export function createRouter(database: Destination, tiedTo?: Call): StatementRouter<unknown> {
  const context = (): TransactionContext | undefined => {
    const here = contextOf(database.driver);
    return !tiedTo || here?.call?.isWithin(tiedTo) ? here : { call: tiedTo, holder: tiedTo.state };
  };
  return {
    get current(): Transaction | undefined {
      return context()?.call;
    },
    send: (statement, sql) =>
      promised(() => {
        const from = context();
        return from?.call ? from.call.send(statement, sql) : database.connections.borrow(from, statement, sql);
      }),
    async transaction(work, { manual = false, ...mode } = {}) {
      const name = `${database.name}.transaction()`;
      const given = { ...mode, propagation: 'nested' as const };
      const options = readOptions(given, transactionRules, name, 'INVALID_ARGUMENT');
      const inside = (call: Call | undefined) => {
        call!.state.manual = manual;
        return work(createRouter(database, call), call!);
      };
      return database.run({ name, options, work: inside }, context());
    },
  };
}
