import { Injectable } from '@barbican/core';
import { Logged } from '@barbican/interceptors';
import { Transactional } from '@barbican/interceptors/transactions';
import { Outbox } from '../delivery/outbox';
import { Editions, type Draft } from './editions';
import { Subscribers, type Subscriber } from './subscribers';

export interface Publication {
  edition: number;
  recipients: number;
}

/** A draft that cannot be sent to every subscriber. */
export class UnfitDraft extends Error {}

@Injectable({ deps: [Subscribers, Editions, Outbox] })
export class Newsletter {
  constructor(
    private readonly subscribers: Subscribers,
    private readonly editions: Editions,
    private readonly outbox: Outbox,
  ) {}

  /** Stores an edition and one email for each subscriber: all of them, or none. The worker sends them later. */
  @Logged()
  @Transactional()
  async publish(draft: Draft): Promise<Publication> {
    const edition = await this.editions.add(draft);
    const subscribers = await this.subscribers.all();
    for (const subscriber of subscribers) {
      const text = personalise(draft.body, subscriber);
      await this.outbox.add(edition, { to: subscriber.email, subject: draft.subject, text });
    }
    return { edition, recipients: subscribers.length };
  }
}

function personalise(body: string, { name }: Subscriber): string {
  return body.replaceAll('{name}', () => {
    if (!name) throw new UnfitDraft('the body uses {name}, and a subscriber has none');
    return name;
  });
}
