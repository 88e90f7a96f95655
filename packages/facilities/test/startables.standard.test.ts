import { Container, Injectable } from '@barbican/core';
import { start, Startable, Validate } from '@barbican/facilities';

it('validates, starts and stops classes with standard decorators', async () => {
  const log = [];

  @Startable({ start: 'connect' })
  class Db {
    connect() {
      log.push('connect');
    }
  }

  @Startable()
  @Injectable({ deps: [Db] })
  class Worker {
    @Validate() check() {
      log.push('check');
    }
    start() {
      log.push('start');
    }
    stop() {
      log.push('stop');
    }
  }

  const host = await start(new Container().register(Worker, Db));
  await host.stop();
  expect(log).toEqual(['check', 'connect', 'start', 'stop']);
});
