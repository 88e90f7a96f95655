export { pgDriver, type PgConnection } from './driver';
