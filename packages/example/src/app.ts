import { join } from 'node:path';
import { Component, Container } from '@barbican/core';
import { creates, releases, typedFactory } from '@barbican/facilities';
import { configuration } from '@barbican/facilities/config';
import { installersIn } from '@barbican/facilities/node';
import { Logger, loggerPerComponent } from '@barbican/interceptors';
import { pino } from 'pino';
import { database } from './database/installer';
import { DeliveryJob, DeliveryJobs } from './delivery/delivery-job';
import { DeliveryWorker } from './delivery/delivery-worker';
import { Mailer } from './delivery/mailer';
import { Outbox } from './delivery/outbox';
import { Editions } from './newsletter/editions';
import { Newsletter } from './newsletter/newsletter';
import { Subscribers } from './newsletter/subscribers';
import { web } from './web/installer';

const home = join(__dirname, '..');

export interface Settings {
  /** The section of `environments` in barbican.yaml to apply. */
  environment?: string;
  env?: NodeJS.ProcessEnv;
}

/** Describes the whole service and constructs none of it, so `barbican verify src/app.ts` needs no database. */
export default async function createContainer({ environment, env = process.env }: Settings = {}): Promise<Container> {
  return new Container()
    .register(
      Component.for(Logger).usingFactory(() => pino()),
      [Newsletter, Subscribers, Editions],
      [Outbox, DeliveryWorker, DeliveryJob, Mailer],
      typedFactory(DeliveryJobs, { create: creates(DeliveryJob, 'entry'), release: releases() }),
    )
    .install(
      loggerPerComponent(),
      database(env.DATABASE_URL),
      web,
      await configuration(join(home, 'barbican.yaml'), { environment, env }),
      ...(await installersIn(join(home, 'plugins'))),
    );
}
