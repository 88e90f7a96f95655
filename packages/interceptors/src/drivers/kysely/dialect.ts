import { BarbicanError } from '@barbican/core';
import type { CompiledQuery, DatabaseConnection, Dialect, Driver, QueryResult } from 'kysely';
import type { StatementRouter } from '../../transactions/driver';
import type { Isolation, TransactionMode } from '../../transactions/transaction';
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
  constructor(
    router: StatementRouter<Client>,
    private readonly source: Source<Client>,
    private readonly backend: Backend<Client>,
  ) {
    super(router);
  }

  /** Kysely 0.27 lets a transaction be used after its end. The connection stays tied to it, so that this is refused. */
  override async begin(mode: TransactionMode): Promise<void> {
    await super.begin(mode);
    this.base = this.router;
  }

  executeQuery<R>(query: CompiledQuery, options?: { signal?: AbortSignal }): Promise<QueryResult<R>> {
    const signal = options?.signal;
    // Kysely has already told the caller that a statement which was aborted while it waited is off.
    const execute = async (client: Client) => (signal?.aborted ? { rows: [] } : this.backend.execute(client, query));
    return this.send(signal ? this.cancellable(execute) : execute, query.sql) as Promise<QueryResult<R>>;
  }

  /** Kysely calls this for `inflightQueryAbortStrategy: 'cancel query'`. */
  cancelQuery(): Promise<void> {
    return this.cancel(this.source);
  }

  async *streamQuery<R>(query: CompiledQuery, chunkSize: number): AsyncIterableIterator<QueryResult<R>> {
    if (!Number.isInteger(chunkSize) || chunkSize < 1) {
      throw new BarbicanError('INVALID_ARGUMENT', 'the chunk size of stream() must be a whole number, 1 or more.');
    }
    const { backend } = this;
    if (!backend.stream) return yield await this.send((client) => backend.execute(client, query) as never, query.sql);
    for await (const rows of backend.stream(this.router, query, chunkSize)) yield { rows: rows as R[] };
  }
}
