import { Component, Injectable } from '@barbican/core';
import { HealthCheck, Host, Startable, startable, Validate } from '@barbican/facilities';
import { jobOf } from '@barbican/facilities/node';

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

Component.for(Server).with(
  startable({ start: (server) => server.listen(), stop: (server, _signal) => server.close() }),
);
// @ts-expect-error the function is given the instance, which has no such method
Component.for(Server).with(startable({ start: (server) => server.lisen() }));

@Startable({ run: 'work', after: [Server] })
@Injectable({ deps: [Host] })
export class Loop {
  constructor(readonly host: Host) {}
  @HealthCheck({ timeoutMs: 500 }) isAlive(): void {}
  async work(_signal: AbortSignal): Promise<void> {}
}

@Startable({ start: (server: Server) => server.listen(), after: 'all' })
export class Last extends Server {}

// @ts-expect-error the method is misspelt
@Startable({ run: 'wrk' })
export class MisspeltLoop {
  work(): void {}
}

// @ts-expect-error with only `after`, there must be a start method
@Startable({ after: 'all' })
export class OnlyOrdered {
  work(): void {}
}

class Mail {
  send(_to: string): number {
    return 1;
  }
}

@Injectable({ deps: [jobOf(Mail, 'send')] })
export class Sender {
  constructor(readonly send: (to: string) => Promise<number>) {}
}

// @ts-expect-error the job takes a string
@Injectable({ deps: [jobOf(Mail, 'send')] })
export class WrongSender {
  constructor(readonly send: (to: number) => Promise<number>) {}
}

// @ts-expect-error there is no such method
jobOf(Mail, 'post');
