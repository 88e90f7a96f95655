// A web service for the tests of serve() under run(). Its arguments pick the framework, the port and how it misbehaves.
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Component, Container } from '@barbican/core';
import { start, startable } from '@barbican/facilities';
import { run, WebServer } from '@barbican/facilities/node';

const [name, mode = '', port = 0] = process.argv.slice(2);
const { controller, requestScope, serve } = await import(`@barbican/facilities/${name}`);

class Db {
  isOpen = false;
  handled = 0;
  start() {
    this.isOpen = true;
    // Something that would keep the process alive.
    setInterval(() => {}, 1000);
  }
  stop() {
    this.isOpen = false;
    console.log(`db stopping after ${this.handled} requests`);
    if (mode === 'hanging-stop') return new Promise(() => {});
  }
}

class Worker {
  work(signal) {
    return new Promise((resolve, reject) => {
      signal.addEventListener('abort', resolve);
      process.stdin.once('data', () => reject(new Error('the queue is gone')));
    });
  }
}

const { create, answer, stream } = {
  express: {
    create: async (scope) => (await import('express')).default().use(scope),
    answer: (text, _request, response) => void response.send(text),
    stream: (chunks, _request, response) => void Readable.from(chunks).pipe(response),
  },
  fastify: {
    create: async (scope) => (await import('fastify')).fastify().register(scope),
    answer: (text) => text,
    stream: (chunks) => Readable.from(chunks),
  },
  hono: {
    create: async (scope) => new (await import('hono')).Hono().use(scope),
    answer: (text, context) => context.text(text),
    stream: (chunks, context) => context.body(ReadableStream.from(chunks)),
  },
}[name];

class Orders {
  constructor(db) {
    this.db = db;
  }
  async list(...args) {
    await sleep(Math.floor(this.db.handled++ % 5));
    return answer(`${this.db.isOpen}`, ...args);
  }
  events(...args) {
    return stream(ticks(), ...args);
  }
  dispose() {
    if (!this.db.isOpen) console.error('a scope outlived the database');
  }
}

async function* ticks() {
  for (;;) yield await sleep(10, Buffer.from('data: tick\n\n'));
}

const container = new Container().register(
  Component.for(Db).with(startable()),
  Component.for(Worker).with(startable({ run: 'work', after: [Db] })),
  Component.for(Orders).implementedBy(Orders, [Db]).lifestyle('scoped'),
);
const app = await create(requestScope(container));
app.get('/orders', controller(Orders, 'list'));
app.get('/events', controller(Orders, 'events'));
container.install(serve(app, { port: Number(port), drainTimeoutMs: mode === 'streaming' ? 50 : 20_000 }));

const running = run(container, { deadlineMs: mode === 'hanging-stop' ? 1000 : 40_000 });
start(container).then(
  () => console.log(`listening on ${container.resolve(WebServer).url}`),
  () => {},
);
await running;
console.log('done');
