import { Injectable } from '@barbican/core';
import { Startable } from '@barbican/facilities';
import { Logger } from '@barbican/interceptors';
import { Transactional } from '@barbican/interceptors/transactions';
import { Db } from './db';

/** Each entry takes the schema one version further. Add to the end, and never edit one that has been released. */
const migrations = [
  `CREATE TABLE subscribers (
     email text PRIMARY KEY,
     name text,
     signed_up_from text NOT NULL
   )`,
  `CREATE TABLE editions (
     id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     subject text NOT NULL,
     body text NOT NULL
   )`,
  `CREATE TABLE outbox (
     id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     edition_id integer NOT NULL REFERENCES editions,
     recipient text NOT NULL,
     subject text NOT NULL,
     body text NOT NULL,
     failures integer NOT NULL DEFAULT 0,
     due_at timestamptz NOT NULL DEFAULT now(),
     sent_at timestamptz
   )`,
  'CREATE INDEX outbox_unsent ON outbox (due_at, id) WHERE sent_at IS NULL',
];

/** Brings the database up to date. The worker and the server start once that is done. */
@Startable()
@Injectable({ deps: [Db, Logger] })
export class Schema {
  constructor(
    private readonly db: Db,
    private readonly log: Logger,
  ) {}

  async start(): Promise<void> {
    const applied = await this.migrate();
    this.log.info({ applied }, 'started');
  }

  @Transactional()
  async migrate(): Promise<number> {
    // Instances that start together take turns here. The lock ends with the transaction.
    await this.db.query("SELECT pg_advisory_xact_lock(hashtext('newsletter schema'))");
    await this.db.query('CREATE TABLE IF NOT EXISTS schema_versions (version integer PRIMARY KEY)');
    const { rows: done } = await this.db.query('SELECT version FROM schema_versions');

    const pending = migrations.slice(done.length);
    for (const [index, sql] of pending.entries()) {
      await this.db.query(sql);
      await this.db.query('INSERT INTO schema_versions VALUES ($1)', [done.length + index + 1]);
    }
    return pending.length;
  }
}
