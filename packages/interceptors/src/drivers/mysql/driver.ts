import type { Pool } from 'mysql2/promise';
import { invalid } from '../../options';
import type { TransactionDriver } from '../../transactions/driver';
import { sqlDriver } from '../sql/dialect';
import { isMysqlPool, mysqlSource, type MysqlPool } from './source';
import { mysqlStatements } from './statements';

/** `query` and `execute`, as in `mysql2/promise`. They run in the caller's transaction if there is one, else on the pool. */
export type MysqlConnection = Pick<Pool, 'query' | 'execute'>;

/**
 * Makes a transaction driver for a pool from `mysql2` or `mysql2/promise`. Its handle is a {@link MysqlConnection}.
 *
 * @example
 * ```ts
 * const Db = token<MysqlConnection>('Db');
 * container.install(transactions({ connection: Db, driver: mysqlDriver(pool) }));
 * ```
 */
export function mysqlDriver(pool: MysqlPool): TransactionDriver<MysqlConnection> {
  if (!isMysqlPool(pool)) throw invalid('mysqlDriver() takes a mysql2 pool.', 'Call mysqlDriver(mysql.createPool(…)).');
  return sqlDriver('mysql2', mysqlSource(pool), (router) => mysqlStatements(router) as MysqlConnection);
}
