// Prisma's driver adapters, described by their shape, so that this entry needs none of Prisma's packages.

export interface Query {
  readonly sql: string;
}

export interface Queryable {
  queryRaw(query: Query): Promise<unknown>;
  executeRaw(query: Query): Promise<unknown>;
}

export interface AdapterTransaction extends Queryable {
  /** With `usePhantomQuery`, `commit` and `rollback` send their statements. Without it, they only tidy up. */
  readonly options: { readonly usePhantomQuery: boolean };
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

export interface Adapter extends Queryable {
  startTransaction(isolationLevel?: string): Promise<AdapterTransaction>;
  executeScript(script: string): Promise<void>;
  getConnectionInfo?(): unknown;
  underlyingDriver?(): unknown;
  dispose(): Promise<void>;
}

/** What `new PrismaPg(…)` and its like make. */
export interface AdapterFactory {
  readonly provider: string;
  readonly adapterName: string;
  connect(): Promise<Adapter>;
}

export function queryOf(sql: string): Query {
  return { sql, args: [], argTypes: [] } as Query;
}
