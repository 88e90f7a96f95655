import { AsyncResource } from 'node:async_hooks';
import type { StatementRouter } from '../../transactions/driver';
import type { TransactionMode } from '../../transactions/transaction';
import type { Source } from './dialect';

/** A nested call that stays open until the library ends it. */
interface NestedCall<Client> {
  readonly router: StatementRouter<Client>;
  readonly context: AsyncResource;
  /** Lets the call return or throw, and settles as it does. */
  end(commit: boolean): Promise<void>;
}

/** The client that is running a statement, and the request to cancel that, if one was made. */
interface Running<Client> {
  readonly client: Client;
  cancelling?: Promise<unknown>;
}

/** Thrown inside a nested call to have it roll back. */
const undo = new Error('The library rolled its transaction back.');

/**
 * What a library gets in place of a pooled connection. It holds none: each statement finds its own way through the
 * router. The library's begin, commit and rollback open and end a `nested` call, to which its statements are then tied.
 */
export class VirtualConnection<Client> implements Pick<StatementRouter<Client>, 'send'> {
  private readonly calls: NestedCall<Client>[] = [];
  private running: Running<Client> | undefined;

  constructor(protected base: StatementRouter<Client>) {}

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

  begin(mode?: TransactionMode & { manual?: boolean }): Promise<void> {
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

  /** Runs `work` in the async context of the open call, so that transactional methods and the injected handle join it. */
  enter<T>(work: () => T): T {
    const call = this.calls.at(-1);
    return call ? call.context.runInAsyncScope(work) : work();
  }

  /** The same for the library's callback. It is awaited inside, because a query builder runs only when awaited. */
  run<T>(work: () => T | PromiseLike<T>): Promise<T> {
    return this.enter(async () => await work());
  }

  /** Rejects if the work could not be kept. The library then rolls back, as after a commit that a database refused. */
  async commit(): Promise<void> {
    await this.calls.at(-1)?.end(true);
    this.calls.pop();
  }

  /** It never rejects, since the library has an error of its own to give. */
  async rollback(): Promise<void> {
    await this.calls
      .pop()
      ?.end(false)
      .catch(() => {});
  }

  /** Makes a statement into one that `cancel` can stop while it runs. */
  cancellable<T>(statement: (client: Client) => Promise<T>): (client: Client) => Promise<T> {
    return async (client) => {
      const running: Running<Client> = (this.running = { client });
      try {
        return await statement(client);
      } finally {
        this.running = undefined;
        // A request to cancel must land before the client's next statement starts.
        await running.cancelling?.catch(() => {});
      }
    };
  }

  async cancel(source: Pick<Source<Client>, 'cancel'>): Promise<void> {
    const { running } = this;
    if (running) await (running.cancelling = source.cancel?.(running.client));
  }
}
