import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, parameter } from '@barbican/core';
import { Startable } from '@barbican/facilities';
import { Logger } from '@barbican/interceptors';
import { Transactional } from '@barbican/interceptors/transactions';
import { Schema } from '../database/schema';
import { DeliveryJobs } from './delivery-job';
import { Outbox } from './outbox';

/** Empties the outbox, one email at a time. Any number of instances may share a database. */
@Startable({ run: 'work', after: [Schema] })
@Injectable({ deps: [Outbox, DeliveryJobs, Logger, parameter('pollMs', Number)] })
export class DeliveryWorker {
  constructor(
    private readonly outbox: Outbox,
    private readonly jobs: DeliveryJobs,
    private readonly log: Logger,
    private readonly pollMs: number,
  ) {}

  /** The host fires `signal` to stop it, and waits for the delivery in hand. */
  async work(signal: AbortSignal): Promise<void> {
    this.log.info({}, 'started');
    while (!signal.aborted) {
      // A database that is away may come back. An error that escaped from here would stop the service.
      const delivered = await this.deliverNext().catch((err) => this.log.error({ err }, 'could not use the outbox'));
      if (!delivered) await sleep(this.pollMs, undefined, { signal }).catch(() => {});
    }
    this.log.info({}, 'stopped');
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
}
