import { Injectable } from '@barbican/core';
import { HealthCheck } from '@barbican/facilities';
import { Logged } from '@barbican/interceptors';
import { Transactional } from '@barbican/interceptors/transactions';
import { Db } from '../database/db';
import type { Email } from './email-sender';

export interface OutboxEntry extends Email {
  id: number;
}

const MAX_FAILURES = 8;

/** The emails to send. They are rows, so they commit or roll back with whatever caused them. */
@Injectable({ deps: [Db] })
export class Outbox {
  constructor(private readonly db: Db) {}

  /** `/health` fails while this does. */
  @HealthCheck()
  async isReachable(): Promise<void> {
    await this.db.query('SELECT FROM outbox LIMIT 0');
  }

  @Logged()
  async add(edition: number, { to, subject, text }: Email): Promise<void> {
    const sql = 'INSERT INTO outbox (edition_id, recipient, subject, body) VALUES ($1, $2, $3, $4)';
    await this.db.query(sql, [edition, to, subject, text]);
  }

  /** Locks the next entry that is due, until the caller's transaction ends. Other instances pass over it. */
  @Transactional({ propagation: 'mandatory' })
  async claimNext(): Promise<OutboxEntry | undefined> {
    const { rows } = await this.db.query<OutboxEntry>(
      `SELECT id, recipient AS "to", subject, body AS text FROM outbox
       WHERE sent_at IS NULL AND due_at <= now() AND failures < $1
       ORDER BY due_at, id LIMIT 1 FOR UPDATE SKIP LOCKED`,
      [MAX_FAILURES],
    );
    return rows[0];
  }

  async markSent(id: number): Promise<void> {
    await this.db.query('UPDATE outbox SET sent_at = clock_timestamp() WHERE id = $1', [id]);
  }

  /** Puts an entry off for a minute, and for twice as long after each further failure. */
  async postpone(id: number): Promise<void> {
    await this.db.query(
      `UPDATE outbox SET failures = failures + 1, due_at = clock_timestamp() + interval '1 minute' * 2 ^ failures
       WHERE id = $1`,
      [id],
    );
  }
}
