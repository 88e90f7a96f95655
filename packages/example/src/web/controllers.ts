import { Injectable } from '@barbican/core';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Draft } from '../newsletter/editions';
import { Newsletter, type Publication } from '../newsletter/newsletter';
import { Subscribers, type Subscriber } from '../newsletter/subscribers';
import { Visitor } from './visitor';

@Injectable({ lifestyle: 'scoped', deps: [Subscribers, Visitor] })
export class SubscribersController {
  constructor(
    private readonly subscribers: Subscribers,
    private readonly visitor: Visitor,
  ) {}

  async signUp({ body }: FastifyRequest<{ Body: Subscriber }>, reply: FastifyReply): Promise<{ email: string }> {
    const isNew = await this.subscribers.add(body, this.visitor.address);
    reply.code(isNew ? 201 : 200);
    return { email: body.email };
  }
}

@Injectable({ lifestyle: 'scoped', deps: [Newsletter] })
export class EditionsController {
  constructor(private readonly newsletter: Newsletter) {}

  async publish({ body }: FastifyRequest<{ Body: Draft }>, reply: FastifyReply): Promise<Publication> {
    const publication = await this.newsletter.publish(body);
    reply.code(201);
    return publication;
  }
}
