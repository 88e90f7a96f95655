// Prints how much the heap grows over 100,000 jobs, and over 100,000 messages on one connection. Needs --expose-gc.
import { once } from 'node:events';
import { Component, Container, token } from '@barbican/core';
import { start, startable } from '@barbican/facilities';
import { controller, HttpRequest, requestScope, scopeOf, serve } from '@barbican/facilities/fastify';
import { jobOf, runInScope, WebServer } from '@barbican/facilities/node';
import websockets from '@fastify/websocket';
import { fastify } from 'fastify';
import { WebSocket } from 'ws';

let disposed = 0;
class Db {
  start() {}
}
class Task {
  async work() {}
  dispose() {
    disposed++;
  }
}
class Message extends Task {}
class Chat {
  join(socket, request) {
    socket.on('message', async () => {
      const scope = scopeOf(request).createScope();
      await runInScope(scope, () => scope.resolve(Message).work());
      await scope.dispose();
      if (disposed % 1000 === 0) socket.send('more');
    });
  }
}

const Work = token('Work');
const container = new Container().register(
  Chat,
  Component.for(Db).with(startable()),
  Component.for(Task).implementedBy(Task, [Db]).lifestyle('scoped'),
  Component.for(Message).implementedBy(Message, [HttpRequest]).lifestyle('scoped'),
  Component.for(Work).usingFactory((work) => work, [jobOf(Task, 'work')]),
);
const app = fastify().register(requestScope(container)).register(websockets);
app.register(async (plugin) => plugin.get('/', { websocket: true }, controller(Chat, 'join')));
await start(container.install(serve(app, { port: 0 })));

const client = new WebSocket(container.resolve(WebServer).url.replace('http', 'ws'));
await once(client, 'open');

async function growthOver(thousand) {
  const heapAfter = async (rounds) => {
    for (let round = 0; round < rounds; round++) await thousand();
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  };
  const before = await heapAfter(5);
  return (await heapAfter(100)) - before;
}

const jobs = await growthOver(() => Promise.all(Array.from({ length: 1000 }, container.resolve(Work))));
const messages = await growthOver(async () => {
  const target = disposed + 1000;
  for (let sent = 0; sent < 1000; sent++) client.send('hello');
  while (disposed < target) await once(client, 'message');
});
console.log(JSON.stringify({ jobs, messages, disposed }));
client.close();
await container.dispose();
