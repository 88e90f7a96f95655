// One route on a real server. The requests come from another process, so the CPU time is the server's alone.

import assert from 'node:assert/strict';
import { decorate, decorateMethod } from '../subjects/source.mjs';
import { program } from './program.mjs';

const define = `
  const sessions = { opened: 0, disposed: 0 };
  class Database { name = 'main'; }
  class Logger {}
  class Session {
    constructor(database) { this.database = database; this.number = ++sessions.opened; }
    dispose() { sessions.disposed++; }
  }
  class Repository {
    constructor(session) { this.session = session; }
    find(id) { return { id, database: this.session.database.name, session: this.session.number }; }
  }
  class Orders {
    constructor(repository, session, logger) { this.repository = repository; this.session = session; this.logger = logger; }
    async show(request) {
      if (this.session !== this.repository.session || !this.logger) throw new Error('wrongly wired');
      return this.repository.find(request.params.id);
    }
  }`;

const scoped = (name, deps) => decorate(name, `Injectable({ lifestyle: 'scoped', deps: [${deps}] })`);
const nestScoped = (name, decorator, deps) =>
  decorate(name, `${decorator}({ scope: Scope.REQUEST })`, `Reflect.metadata('design:paramtypes', [${deps}])`);

// Each entrant's `serve` declares `app`, a Fastify instance with the route on it.
const entrants = [
  {
    subject: 'barbican',
    imports: `
      import { Container, Injectable } from '@barbican/core';
      import { start } from '@barbican/facilities';
      import { controller, requestScope, serve } from '@barbican/facilities/fastify';`,
    serve: `
      ${scoped('Session', 'Database')}
      ${scoped('Repository', 'Session')}
      ${scoped('Orders', 'Repository, Session, Logger')}
      const app = fastify();
      const container = new Container().register(Database, Logger, Session, Repository, Orders);
      app.register(requestScope(container));
      app.get('/orders/:id', controller(Orders, 'show'));`,
    listen: `start(container.install(serve(app, { port: 0, probes: { live: '/livez', ready: '/readyz' } })))`,
  },
  {
    subject: 'hand',
    imports: '',
    serve: `
      const database = new Database(), logger = new Logger();
      const app = fastify();
      app.get('/orders/:id', async (request) => {
        const session = new Session(database);
        try {
          return await new Orders(new Repository(session), session, logger).show(request);
        } finally {
          session.dispose();
        }
      });`,
  },
  {
    subject: 'fastify-awilix',
    imports: `import { fastifyAwilixPlugin } from '@fastify/awilix'; import { asClass, createContainer } from 'awilix';`,
    serve: `
      const container = createContainer({ injectionMode: 'CLASSIC' }).register({
        database: asClass(Database).singleton(),
        logger: asClass(Logger).singleton(),
        session: asClass(Session).scoped().disposer((session) => session.dispose()),
        repository: asClass(Repository).scoped(),
        orders: asClass(Orders).scoped(),
      });
      const app = fastify();
      app.register(fastifyAwilixPlugin, { container });
      app.get('/orders/:id', (request) => request.diScope.resolve('orders').show(request));`,
  },
  {
    // Nest disposes no request-scoped provider. The route does it, which costs less than an interceptor would.
    subject: 'nest',
    imports: `
      import 'reflect-metadata';
      import { Controller, Get, Injectable, Module, Req, Scope } from '@nestjs/common';
      import { NestFactory } from '@nestjs/core';
      import { FastifyAdapter } from '@nestjs/platform-fastify';`,
    serve: `
      class Routes extends Orders {
        async route(request) {
          try {
            return await this.show(request);
          } finally {
            this.session.dispose();
          }
        }
      }
      Req()(Routes.prototype, 'route', 0);
      ${decorateMethod('Routes', 'route', `Get('orders/:id')`)}
      ${nestScoped('Session', 'Injectable', 'Database')}
      ${nestScoped('Repository', 'Injectable', 'Session')}
      ${nestScoped('Routes', 'Controller', 'Repository, Session, Logger')}
      class App {}
      ${decorate('App', 'Module({ controllers: [Routes], providers: [Database, Logger, Session, Repository] })')}
      const app = fastify();
      await (await NestFactory.create(App, new FastifyAdapter(app), { logger: false })).init();`,
  },
];

export const fastify = {
  id: 'fastify',
  title: 'Fastify request, server side',
  kind: 'throughput',
  warmUpMs: 1_500,
  batchMs: 20,
  sampleMs: 80,
  entrants,
  program: ({ imports, serve, listen = `app.listen({ host: '127.0.0.1', port: 0 })` }) =>
    program(`import { fastify } from 'fastify'; import { startClient } from '../harness/client.mjs'; ${imports}`, [
      {
        define,
        register: `${serve}
          await ${listen};
          const send = startClient(app.server.address().port, '/orders/');`,
        operation: `async function (count, kept) {
          const bodies = await send(count, kept.length);
          bodies.forEach((body, index) => (kept[index] = { body, sessions }));
        }`,
      },
    ]),
  check(answers) {
    const orders = answers.map(({ body }) => JSON.parse(body));
    for (const [index, { id, database }] of orders.entries()) assert.deepEqual([id, database], [`${index}`, 'main']);
    assert.equal(new Set(orders.map(({ session }) => session)).size, orders.length, 'each request must have a session');
    const { opened, disposed } = answers[0].sessions;
    assert.equal(disposed, opened, 'each session must be disposed once');
  },
};
