import type { StatementRouter } from '../../transactions/driver';
import { fitsCursor } from '../sql/postgres';
import { VirtualConnection } from '../sql/virtual-connection';
import type { PgClient } from './source';

let cursors = 0;

/**
 * Reads a statement's rows in chunks. An SQL cursor frees the connection between them, so the loop that reads it can
 * run statements of its own. A cursor needs a transaction, so outside one it gets its own.
 */
export async function* pgRows<Row>(
  router: StatementRouter<PgClient>,
  sql: string,
  values: readonly unknown[] = [],
  chunkSize = 100,
): AsyncGenerator<Row[]> {
  const connection = new VirtualConnection(router);
  const send = async (text: string, parameters: readonly unknown[] = []): Promise<Row[]> =>
    (await connection.send((client) => client.query(text, [...parameters]), text)).rows;

  // The server finishes a statement that writes before it gives the first row, so there is nothing to read in steps.
  if (!fitsCursor(sql)) return yield await send(sql, values);

  if (!router.current) await connection.begin();
  const transaction = connection.router.current;
  const cursor = `barbican_cursor_${++cursors}`;
  let declared = false;
  try {
    await send(`DECLARE ${cursor} NO SCROLL CURSOR FOR ${sql}`, values);
    declared = true;
    for (let rows; (rows = await send(`FETCH ${chunkSize} FROM ${cursor}`)).length > 0;) yield rows;
  } catch (error) {
    declared = false;
    await connection.rollback();
    throw error;
  } finally {
    // The end of a transaction closes its cursors. Closing fails only if the transaction has, and must not hide why.
    if (connection.depth > 0) await connection.commit();
    else if (declared && !transaction?.closed) await send(`CLOSE ${cursor}`).catch(() => {});
  }
}
