export type { PgliteConnection, PgliteTransaction } from './connection';
export { pgliteDriver } from './driver';
