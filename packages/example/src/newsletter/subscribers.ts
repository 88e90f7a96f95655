import { Injectable } from '@barbican/core';
import { Logged } from '@barbican/interceptors';
import { Db } from '../database/db';

export interface Subscriber {
  email: string;
  name?: string | null;
}

@Injectable({ deps: [Db] })
export class Subscribers {
  constructor(private readonly db: Db) {}

  /** Whether the subscriber is new. Signing up again changes nothing. */
  @Logged()
  async add({ email, name = null }: Subscriber, signedUpFrom: string): Promise<boolean> {
    const { rows } = await this.db.query(
      `INSERT INTO subscribers (email, name, signed_up_from) VALUES (lower($1), $2, $3)
       ON CONFLICT DO NOTHING RETURNING email`,
      [email, name, signedUpFrom],
    );
    return rows.length > 0;
  }

  async all(): Promise<Subscriber[]> {
    const { rows } = await this.db.query<Subscriber>('SELECT email, name FROM subscribers ORDER BY email');
    return rows;
  }
}
