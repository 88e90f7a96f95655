export { sqliteDriver, type SqliteConnection } from './driver';
export type { SqliteRunResult } from './source';
