import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, parameter } from '@barbican/core';
import { Startable } from '@barbican/facilities';
import { Logger } from '@barbican/interceptors';
import { Transactional } from '@barbican/interceptors/transactions';
import { Schema } from '../database/schema';
import { DeliveryJobs } from './delivery-job';
import { Outbox } from './outbox';

/** Empties the outbox, one email at a time. Any number of instances may share a database. */
@Startable()
@Injectable({ deps: [Schema, Outbox, DeliveryJobs, Logger, parameter('pollMs', Number)] })
export class DeliveryWorker {
  /** Whether the last look at the outbox went well. */
  healthy = true;

  private readonly stopping = new AbortController();
  private working: Promise<void> | undefined;

  constructor(
    _schema: Schema, // Depending on it is what makes this start after it.
    private readonly outbox: Outbox,
    private readonly jobs: DeliveryJobs,
    private readonly log: Logger,
    private readonly pollMs: number,
  ) {}

  start(): void {
    this.working = this.work(this.stopping.signal);
    this.log.info({ component: 'DeliveryWorker' }, 'started');
  }

  /** Lets the delivery in hand finish. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.working;
    this.log.info({ component: 'DeliveryWorker' }, 'stopped');
  }

  /** Whether there was anything to deliver. If the process dies halfway, the entry is unlocked and sent again. */
  @Transactional()
  async deliverNext(): Promise<boolean> {
    const entry = await this.outbox.claimNext();
    if (!entry) return false;
    const job = this.jobs.create(entry);
    await job.run().finally(() => this.jobs.release(job));
    return true;
  }

  private async work(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      try {
        const delivered = await this.deliverNext();
        this.healthy = true;
        if (delivered) continue;
      } catch (err) {
        this.healthy = false;
        this.log.error({ component: 'DeliveryWorker', err }, 'could not use the outbox');
      }
      // Stopping cuts the wait short, by rejecting it.
      await sleep(this.pollMs, undefined, { signal }).catch(() => {});
    }
  }
}
