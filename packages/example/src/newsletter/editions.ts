import { Injectable } from '@barbican/core';
import { Logged } from '@barbican/interceptors';
import { Db } from '../database/db';

export interface Draft {
  subject: string;
  /** `{name}` stands for each subscriber's name. */
  body: string;
}

@Injectable({ deps: [Db] })
export class Editions {
  constructor(private readonly db: Db) {}

  /** Gives the new edition's id. */
  @Logged()
  async add({ subject, body }: Draft): Promise<number> {
    const sql = 'INSERT INTO editions (subject, body) VALUES ($1, $2) RETURNING id';
    const { rows } = await this.db.query<{ id: number }>(sql, [subject, body]);
    return rows[0]!.id;
  }
}
