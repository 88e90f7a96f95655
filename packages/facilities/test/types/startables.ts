import { Component, Injectable } from '@barbican/core';
import { Startable, startable, Validate } from '@barbican/facilities';

@Startable()
@Injectable()
export class Worker {
  @Validate() check(): void {}
  async start(_signal: AbortSignal): Promise<void> {}
}

@Startable({ start: 'listen', stop: 'close' })
export class Server {
  port = 0;
  listen(): void {}
  close(): void {}
}

@Startable({ stop: 'end' })
export abstract class Pool {
  abstract end(): void;
}

// @ts-expect-error there is no start method
@Startable()
export class Idle {
  begin(): void {}
}

// @ts-expect-error the method is misspelt
@Startable({ start: 'lisen' })
export class Misspelt {
  listen(): void {}
}

// @ts-expect-error it belongs on a method
@Validate()
export class Misplaced {}

Component.for(Worker).with(startable());
Component.for(Server).with(startable({ start: 'listen', stop: 'close' }));
// @ts-expect-error the method is misspelt
Component.for(Server).with(startable({ start: 'lisen' }));
// @ts-expect-error that is not a method
Component.for(Server).with(startable({ stop: 'port' }));
