import { token } from '@barbican/core';

/** What pg and PGlite have in common. A query runs in the caller's transaction, if there is one. */
export interface Db {
  query<Row extends object>(sql: string, values?: unknown[]): Promise<{ rows: Row[] }>;
}
export const Db = token<Db>('Db');
