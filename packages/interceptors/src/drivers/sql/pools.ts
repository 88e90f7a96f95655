import { invalid } from '../../options';
import { isMysqlPool } from '../mysql/source';
import { isPgPool } from '../pg/source';
import { isSqliteDatabase } from '../sqlite/source';
import type { Dialect } from './dialect';

/** Tells which database a pool is for, for the libraries that work on all three. */
export function databaseOf(caller: string, pool: unknown): Dialect['name'] {
  if (isPgPool(pool)) return 'PostgreSQL';
  if (isMysqlPool(pool)) return 'MySQL';
  if (isSqliteDatabase(pool)) return 'SQLite';
  throw invalid(
    `${caller}() takes a pg Pool, a mysql2 pool or an SQLite database.`,
    `Call ${caller}(new pg.Pool(…)), ${caller}(mysql.createPool(…)) or ${caller}(new Database(…)).`,
  );
}
