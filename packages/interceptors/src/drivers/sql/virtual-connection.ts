import { AsyncResource } from 'node:async_hooks';
import type { StatementRouter } from '../../transactions/driver';
import type { TransactionMode } from '../../transactions/transaction';

/** A nested call that stays open until the library ends it. */
interface NestedCall<Client> {
  readonly router: StatementRouter<Client>;
  readonly context: AsyncResource;
  /** Lets the call return or throw, and settles as it does. */
  end(commit: boolean): Promise<void>;
}

/** Thrown inside a nested call to have it roll back. */
const undo = new Error('The library rolled its transaction back.');

/**
 * What a library gets in place of a pooled connection. It holds none: each statement finds its own way through the
 * router. The library's begin, commit and rollback open and end a `nested` call, to which its statements are then tied.
 */
export class VirtualConnection<Client> implements Pick<StatementRouter<Client>, 'send'> {
  private readonly calls: NestedCall<Client>[] = [];

  constructor(private readonly base: StatementRouter<Client>) {}

  get router(): StatementRouter<Client> {
    return this.calls.at(-1)?.router ?? this.base;
  }

  /** How many transactions and savepoints the library has open on it. */
  get depth(): number {
    return this.calls.length;
  }

  send<T>(statement: (client: Client) => Promise<T>, sql?: string): Promise<T> {
    return this.router.send(statement, sql);
  }

  begin(mode?: TransactionMode): Promise<void> {
    return new Promise((begun, refused) => {
      const hold = (router: StatementRouter<Client>) =>
        new Promise<void>((resolve, reject) => {
          const end = (commit: boolean) => (commit ? resolve() : reject(undo), call);
          this.calls.push({ router, context: new AsyncResource('LibraryTransaction'), end });
          begun();
        });
      const call: Promise<void> = this.router.transaction(hold, mode);
      call.catch(refused);
    });
  }

  /** Runs the library's callback inside the open call, so that transactional methods and the injected handle join it. */
  run<T>(work: () => T | PromiseLike<T>): Promise<T> {
    // Awaited inside, because a returned query builder only runs when something calls its `then`.
    const awaited = async (): Promise<T> => await work();
    return this.calls.at(-1)?.context.runInAsyncScope(awaited) ?? awaited();
  }

  /** Rejects if the work could not be kept. Either way the call has ended, so that a rollback would end the one around it. */
  async commit(): Promise<void> {
    await this.calls.pop()?.end(true);
  }

  /** It never rejects, since the library has an error of its own to give. */
  async rollback(): Promise<void> {
    await this.calls
      .pop()
      ?.end(false)
      .catch(() => {});
  }
}
