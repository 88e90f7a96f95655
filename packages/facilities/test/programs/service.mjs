// A small service for the tests of run(). Its argument picks how it misbehaves.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Component, Container } from '@barbican/core';
import { startable } from '@barbican/facilities';
import { run } from '@barbican/facilities/node';

const mode = process.argv[2];

class Db {
  start() {
    console.log('db started');
  }
  stop() {
    console.log('db stopping');
    if (mode === 'hanging-stop') return new Promise(() => {});
  }
  dispose() {
    console.log('db disposed');
  }
}

class Server {
  #http = createServer(async (_, response) => {
    console.log('request began');
    await once(this.#http, 'draining');
    response.setHeader('connection', 'close').end('finished');
  });

  async start() {
    if (mode === 'failing-start') throw new Error('no port for us');
    await once(this.#http.listen(0, '127.0.0.1'), 'listening');
    console.log(`listening on ${this.#http.address().port}`);
  }

  async stop() {
    const closed = once(this.#http.close(), 'close');
    this.#http.emit('draining');
    await closed;
    console.log('server stopped');
  }
}

const container = new Container().register(Component.for(Db).with(startable()));
if (mode !== 'no-server') container.register(Component.for(Server).implementedBy(Server, [Db]).with(startable()));
await run(container);
console.log('done');
