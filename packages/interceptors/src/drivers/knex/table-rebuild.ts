import { unsupported } from '../sql/dialect';
import type { SqliteClient } from '../sqlite/source';

const copiesTable = /^INSERT INTO "_knex_temp_alter\d*" SELECT .* FROM "([^"]+)";?$/s;
const dependentTables = `
  SELECT tables.name FROM sqlite_master AS tables, pragma_foreign_key_list(tables.name) AS keys, pragma_foreign_keys
  WHERE foreign_keys AND keys."table" = ? COLLATE NOCASE AND keys.on_delete NOT IN ('NO ACTION', 'RESTRICT')`;

/**
 * Knex alters an SQLite table by copying it and dropping the original, with foreign keys switched off. Inside a
 * transaction SQLite ignores that switch, so the drop would run every `ON DELETE` action of the rows that refer to it.
 */
export function refuseLossyRebuild(client: SqliteClient, sql: string): void {
  const table = copiesTable.exec(sql)?.[1];
  if (table === undefined) return;
  const [dependent] = client.prepare(dependentTables).all(table) as { name: string }[];
  if (!dependent) return;
  throw unsupported(
    `altering ${table} inside a transaction would make SQLite delete or change the rows of ${dependent.name} that refer to it.`,
    'Alter the table outside any transaction.',
  );
}
