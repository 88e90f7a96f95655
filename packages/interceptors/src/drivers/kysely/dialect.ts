import { BarbicanError } from '@barbican/core';
import type { CompiledQuery, DatabaseConnection, Dialect, Driver, QueryResult } from 'kysely';
import type { StatementRouter } from '../../transactions/driver';
import type { Isolation } from '../../transactions/transaction';
import type { Source } from '../sql/dialect';
import { VirtualConnection } from '../sql/virtual-connection';
import type { Backend } from './backends';

/** Kysely's dialect over a router. However Kysely comes to begin a transaction, it does so here. */
export function routedDialect<Client>(
  router: StatementRouter<Client>,
  source: Source<Client>,
  backend: Backend<Client>,
): Dialect {
  const nothing = async (): Promise<void> => {};
  const driver: Driver = {
    acquireConnection: async () => new KyselyConnection(router, source, backend),
    beginTransaction: (connection: KyselyConnection<Client>, { isolationLevel, accessMode }) =>
      connection.begin({ isolation: isolationLevel as Isolation, readOnly: accessMode && accessMode !== 'read write' }),
    commitTransaction: (connection: KyselyConnection<Client>) => connection.commit(),
    rollbackTransaction: (connection: KyselyConnection<Client>) => connection.rollback(),
    init: nothing,
    releaseConnection: nothing,
    destroy: nothing,
  };
  return Object.assign(backend.dialect(), { createDriver: () => driver });
}

export class KyselyConnection<Client> extends VirtualConnection<Client> implements DatabaseConnection {
  /** The client that is running this connection's statement, and the request to cancel that, if one was made. */
  private running: { readonly client: Client; cancelling?: Promise<unknown> } | undefined;

  constructor(
    router: StatementRouter<Client>,
    private readonly source: Source<Client>,
    private readonly backend: Backend<Client>,
  ) {
    super(router);
  }

  executeQuery<R>(query: CompiledQuery, options?: { signal?: AbortSignal }): Promise<QueryResult<R>> {
    const { signal } = options ?? {};
    const execute = (client: Client) =>
      signal ? this.executeUnlessAborted(client, query, signal) : this.backend.execute(client, query);
    return this.send(execute, query.sql) as Promise<QueryResult<R>>;
  }

  /** Kysely calls this for `inflightQueryAbortStrategy: 'cancel query'`. */
  async cancelQuery(): Promise<void> {
    const { running } = this;
    if (running) await (running.cancelling = this.source.cancel?.(running.client));
  }

  async *streamQuery<R>(query: CompiledQuery, chunkSize: number): AsyncIterableIterator<QueryResult<R>> {
    if (!Number.isInteger(chunkSize) || chunkSize < 1) {
      throw new BarbicanError('INVALID_ARGUMENT', 'the chunk size of stream() must be a whole number, 1 or more.');
    }
    const { backend } = this;
    if (!backend.stream) return yield await this.send((client) => backend.execute(client, query) as never, query.sql);
    for await (const rows of backend.stream(this.router, query, chunkSize)) yield { rows: rows as R[] };
  }

  private async executeUnlessAborted(client: Client, query: CompiledQuery, signal: AbortSignal): Promise<unknown> {
    // Kysely has already told the caller that a statement which was still waiting is off.
    if (signal.aborted) return { rows: [] };
    const running = (this.running = { client } as NonNullable<typeof this.running>);
    try {
      return await this.backend.execute(client, query);
    } finally {
      this.running = undefined;
      // A request to cancel must land before the client's next statement starts.
      await running.cancelling?.catch(() => {});
    }
  }
}
