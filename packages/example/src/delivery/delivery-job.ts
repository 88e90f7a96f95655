import { Injectable, parameter, token } from '@barbican/core';
import { Logger } from '@barbican/interceptors';
import { EmailSender } from './email-sender';
import { Outbox, type OutboxEntry } from './outbox';

/** One attempt to send one email. Its entry comes from the caller, and the rest from the container. */
@Injectable({ lifestyle: 'transient', deps: [parameter<OutboxEntry>('entry'), EmailSender, Outbox, Logger] })
export class DeliveryJob {
  constructor(
    private readonly entry: OutboxEntry,
    private readonly sender: EmailSender,
    private readonly outbox: Outbox,
    private readonly log: Logger,
  ) {}

  async run(): Promise<void> {
    const { id, ...email } = this.entry;
    try {
      await this.sender.send(email);
    } catch (err) {
      this.log.error({ id, err }, 'could not send');
      return this.outbox.postpone(id);
    }
    await this.outbox.markSent(id);
  }
}

/** A typed factory: the container implements this interface. See app.ts. */
export interface DeliveryJobs {
  create(entry: OutboxEntry): DeliveryJob;
  release(job: DeliveryJob): Promise<void>;
}
export const DeliveryJobs = token<DeliveryJobs>('DeliveryJobs');
