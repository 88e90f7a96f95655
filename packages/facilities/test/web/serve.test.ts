import { once } from 'node:events';
import { createServer } from 'node:http';
import { Component, Container, lazy, named, token } from '@barbican/core';
import { HealthCheck, start } from '@barbican/facilities';
import { WebServer } from '@barbican/facilities/node';
import createExpress from 'express';
import { coded, stage } from '../startable-parts';
import { applications } from './applications';
import { call, gate, pause } from './client';
import { listen } from './frameworks';

let container, service, all;
beforeEach(() => void ({ container, service, all } = stage()));
afterEach(() => container.dispose());

const get = (path) => call(container.resolve(WebServer).server, path);

describe.each(applications)('serve() for $name', (framework) => {
  const { create, controller, handler, requestScope, scopeOf, serve } = framework;
  const appWith = (routes, before = undefined) => create([requestScope(container)], routes, before);
  const boot = (app, options = {}) => start(container.install(serve(app, { port: 0, ...options })));

  class Pages {
    field = handler(() => 'a field');
    home(...args) {
      return handler(() => 'home')(...args);
    }
  }

  it('listens on loopback after every other startable, and stops before them', async () => {
    const listening = [];
    const note = () => listening.push(container.resolve(WebServer).server.listening);
    container.register(Component.for(Pages).lifestyle('scoped'), service('Db', [], { start: note, stop: note }));
    const host = await boot(appWith({ '/': controller(Pages, 'home'), '/field': controller(Pages, 'field') }));
    const { url, server } = container.resolve(WebServer);
    expect(url).toBe(`http://127.0.0.1:${server.address().port}`);
    expect([(await get('/')).text, (await get('/field')).text]).toEqual(['home', 'a field']);
    await host.stop();
    expect(listening).toEqual([false, false]);
  });

  it('takes the key of an application, which may ask for request scopes as it is built', async () => {
    const [App, Path] = [token('App'), token('Path')];
    container.register(
      Component.for(Path)
        .usingFactory((request) => framework.header(request, 'host'), [framework.HttpRequest])
        .lifestyle('scoped'),
      Component.for(App).usingFactory(() => appWith({ '/': controller(Pages, 'home') })),
      Pages,
    );
    await boot(App);
    expect((await get('/')).text).toBe('home');
  });

  it('lets middleware provide a value to the scope of a request', async () => {
    const [User, Page] = [token('User'), token('Page')];
    container.register(
      Component.for(User).suppliedByScope(),
      Component.for(Page)
        .usingFactory((user) => ({ show: handler(() => user) }), [User])
        .lifestyle('scoped'),
    );
    await boot(appWith({ '/': controller(Page, 'show') }, (request) => scopeOf(request).provide(User, 'ada')));
    expect((await get('/')).text).toBe('ada');
    expect(() => scopeOf({})).toThrow(coded('NO_SCOPE', 'Install requestScope(container)'));
    expect(() => scopeOf(undefined)).toThrow(coded('INVALID_ARGUMENT'));
  });

  describe('checks the routes before it listens, and', () => {
    // These tests add Fastify's routes in a plugin, where verify() cannot see them.
    const routesLoadLate = framework.name === 'Fastify';

    it('reports every missing key and method at once, and leaves nothing running', async () => {
      const [Page, Report] = [token('Page'), token('Report')];
      container.register(Component.for(Pages).lifestyle('scoped'), service('Db'));
      container.register(
        Component.for(Report)
          .named('good')
          .instance({ show() {} }),
        Component.for(Report).named('bad').instance({}),
      );
      const routes = {
        '/a': controller(Page, 'show'),
        '/b': controller(Pages, 'hom'),
        '/c': controller(named(Pages, 'other'), 'home'),
        '/d/:name': controller(Report, 'show', { nameParam: 'name' }),
        '/e/:name': controller(token('Chart'), 'show', { nameParam: 'name' }),
        '/f': controller(Page, 'show'),
        '/': controller(Pages, 'home'),
      };
      const error = await boot(appWith(routes)).catch((thrown) => thrown);
      expect(error.code).toBe(routesLoadLate ? 'START_FAILED' : 'VERIFICATION_FAILED');
      const { errors } = error.cause ?? error;
      expect(errors).toHaveLength(5);
      expect(errors).toEqual(
        expect.arrayContaining([
          coded('NOT_REGISTERED', 'controller(Page) → Page'),
          coded('INVALID_CONTROLLER', 'Pages has no method "hom"'),
          coded('NOT_REGISTERED', 'other'),
          coded('INVALID_CONTROLLER', 'bad'),
          coded('NOT_REGISTERED', 'Chart'),
        ]),
      );
      const { server } = await container.resolveAsync(WebServer);
      expect([server.listening, all('stopped')]).toEqual([false, routesLoadLate ? ['Db'] : []]);
    });

    it('refuses controllers that would have no scope', async () => {
      container.register(Pages);
      await expect(boot(create([], { '/': controller(Pages, 'home') }))).rejects.toEqual(
        coded(routesLoadLate ? 'START_FAILED' : 'VERIFICATION_FAILED', 'NO_SCOPE'),
      );
    });

    it('uses the container that requestScope was given, and ignores other applications', async () => {
      create([], { '/': controller(token('Elsewhere'), 'show') });
      await boot(create([requestScope(container.createChild().register(Pages))], { '/': controller(Pages, 'home') }));
      expect((await get('/')).text).toBe('home');
    });

    it('describes their controllers', async () => {
      container.register(Pages);
      await boot(appWith({ '/': controller(Pages, 'home') }));
      const { annotations } = container.describe().components.find(({ label }) => label === 'WebServer');
      expect(annotations).toEqual({ startable: true, controllers: ['Pages'] });
    });
  });

  it('fails the start when its port is in use', async () => {
    const { port } = (await listen(createServer())).address();
    container.register(service('Db'));
    await expect(boot(appWith({}), { port })).rejects.toMatchObject({
      path: ['WebServer'],
      cause: { code: 'EADDRINUSE' },
    });
    expect(all('stopped')).toEqual(['Db']);
    expect(() => container.resolve(WebServer).url).toThrow('has no url until it has started');
  });

  describe('probes', () => {
    const probes = { live: '/livez', ready: '/readyz' };
    const [PASSED, FAILED] = [
      { status: 200, text: '{"healthy":true}' },
      { status: 503, text: '{"healthy":false}' },
    ];

    it('follow the health checks, reveal no error, and pass the application by', async () => {
      const [check, before] = [jest.fn(), jest.fn()];
      class Db {
        @HealthCheck() ping() {
          return check();
        }
      }
      container.register(Db);
      await boot(appWith({ '/readyzz': handler(() => 'a route') }, before), { probes });
      expect(await get('/readyz?verbose')).toEqual(PASSED);
      const warned = jest.spyOn(console, 'warn').mockImplementation(() => {});
      check.mockRejectedValue(new Error('the password is wrong'));
      expect([await get('/readyz'), await get('/readyz'), await get('/livez')]).toEqual([FAILED, FAILED, PASSED]);
      check.mockReset();
      expect([await get('/readyz'), await get('/readyz')]).toEqual([PASSED, PASSED]);
      expect(warned.mock.calls).toEqual([
        ['The health check Db.ping is failing.', new Error('the password is wrong')],
        ['The health check Db.ping passes again.'],
      ]);
      expect(before).not.toHaveBeenCalled();
      expect((await get('/readyzz')).text).toBe('a route');
      expect((await call(container.resolve(WebServer).server, '/livez', { json: {} })).status).toBe(404);
    });

    it('fail readiness as soon as the stop begins, while requests are still served for drainDelayMs', async () => {
      const timers = jest.spyOn(globalThis, 'setTimeout');
      const host = await boot(appWith({ '/': handler(() => 'served') }), { probes, drainDelayMs: 20_000 });
      const stopping = host.stop();
      expect([await get('/readyz'), await get('/livez'), (await get('/')).text]).toEqual([FAILED, PASSED, 'served']);

      jest.spyOn(console, 'error').mockImplementation(() => {});
      host.fail(new Error('crashed'));
      expect(await get('/livez')).toEqual(FAILED);
      timers.mock.calls.find(([, delay]) => delay === 20_000)[0]();
      await stopping;
    });
  });

  it.each([
    [[undefined], 'or the key of one, but got undefined'],
    [[{}], 'or the key of one, but got an object'],
    [[token('App'), { prot: 80 }], 'has no option "prot"'],
    [[token('App'), { port: 65_536 }], 'got 65536 for port'],
    [[token('App'), { host: '' }], 'got a string for host'],
    [[token('App'), { probes: true }], 'got a boolean for probes'],
    [[token('App'), { probes: { ready: 'readyz' } }], 'for probes'],
    [[token('App'), { probes: { live: '/a', ready: '/a' } }], 'two different paths'],
    [[token('App'), { drainDelayMs: Infinity }], 'got Infinity for drainDelayMs'],
    [[token('App'), { drainTimeoutMs: -1 }], 'got -1 for drainTimeoutMs'],
  ])('refuses bad arguments (%#)', (args, problem) => {
    expect(() => serve(...args)).toThrow(coded('INVALID_ARGUMENT', problem));
  });
});

describe('serve()', () => {
  const [{ create, serve }] = applications;

  it('takes its settings as parameters, which may be text and are verified', async () => {
    const withPort = (port) =>
      new Container().install(serve(create([], {}))).contribute((model) => model.setParameter('port', port));
    expect(withPort('eighty').diagnose().errors).toEqual([coded('INVALID_PARAMETER', '"port"')]);
    await start((container = withPort('0')));
    expect(container.resolve(WebServer).url).not.toMatch(':3000');
  });

  it('runs several servers under their names, and again after a stop', async () => {
    for (const name of ['public', 'admin']) {
      container.install(serve(create([], { '/': (_request, response) => response.send(name) }), { port: 0, name }));
    }
    await (await start(container)).stop();
    await start(container);
    expect((await call(container.resolve(named(WebServer, 'admin')).server, '/')).text).toBe('admin');
  });

  it('checks the controllers of route parameters', async () => {
    const [{ controller, requestScope }] = applications;
    const app = create([requestScope(container)], {}).param('id', controller(token('Loader'), 'load'));
    await expect(start(container.install(serve(app, { port: 0 })))).rejects.toEqual(
      coded('VERIFICATION_FAILED', 'Loader'),
    );
  });

  it('checks the controllers of mounted Express applications at any depth, and calls none of their code', async () => {
    const [{ controller, requestScope }] = applications;
    const called = jest.fn((_request, _response, next) => next());
    const withRoute = (name) =>
      createExpress()
        .set('query parser', called)
        .use(called)
        .get('/', controller(token(name), 'show'))
        .use((_error, _request, _response, _next) => called());
    const app = createExpress()
      .use('/empty', createExpress())
      .use('/admin', withRoute('Admin').use(requestScope(container)).use(withRoute('Inner')))
      .use('/api', createExpress.Router().use('/v1', withRoute('Api')));

    const { errors } = container.install(serve(app, { port: 0 })).diagnose();
    expect(errors.map(({ message }) => /nothing provides (\w+)/.exec(message)[1]).sort()).toEqual([
      'Admin',
      'Api',
      'Inner',
    ]);
    await pause();
    expect(called).not.toHaveBeenCalled();
  });

  it('serves a mounted Express application that it has checked', async () => {
    const [{ controller, requestScope }] = applications;
    const Page = token('Page');
    container.register(Component.for(Page).instance({ show: (request, response) => response.send(request.baseUrl) }));
    const admin = createExpress().get('/', controller(Page, 'show'));
    await start(
      container.install(serve(createExpress().use(requestScope(container)).use('/admin', admin), { port: 0 })),
    );
    expect((await get('/admin')).text).toBe('/admin');
  });

  it('checks the routes of a Fastify application that is ready already, and refuses an unknown version', async () => {
    const [, fastify] = applications;
    const ready = fastify.create([fastify.requestScope(container)], { '/': fastify.controller(token('Page'), 'show') });
    await ready.ready();
    const future = Object.defineProperty(fastify.create([], {}), 'version', { value: '6.0.0' });
    const startWith = (app) => start(new Container().install(fastify.serve(app, { port: 0 })));
    await expect(startWith(ready)).rejects.toEqual(coded('VERIFICATION_FAILED', 'nothing provides Page'));
    await expect(startWith(future)).rejects.toEqual(coded('START_FAILED', 'Install Fastify 4 or 5'));
  });

  it("verifies a Fastify application's own routes before it has loaded, unless a child may serve them", () => {
    const [, fastify] = applications;
    const app = fastify
      .create([fastify.requestScope(container)], {})
      .get('/', fastify.controller(token('Page'), 'show'));
    container.install(fastify.serve(app));
    expect(container.diagnose().errors).toEqual([coded('NOT_REGISTERED', 'controller(Page) → Page')]);
    app.register(fastify.requestScope(container.createChild()));
    expect(container.diagnose().errors).toEqual([]);
  });

  it('describes no controllers for an application that has to be built first', () => {
    const { components } = container.install(serve(token('App'))).describe();
    expect(components.find(({ label }) => label === 'WebServer').annotations.controllers).toBeNull();
  });

  it('refuses a startable that a controller uses and that needs the server, until it takes that lazily', async () => {
    const [{ controller, requestScope }] = applications;
    const startWith = (server) => {
      const { container: own, key, plain, service: startable } = stage();
      container = own.register(startable('Hub', [server]), plain('Page', ['Hub']));
      return start(
        own.install(serve(create([requestScope(own)], { '/': controller(key('Page'), 'show') }), { port: 0 })),
      );
    };
    await expect(startWith(WebServer)).rejects.toEqual(coded('VERIFICATION_FAILED', 'Inject lazy(WebServer)'));
    expect((await startWith(lazy(WebServer))).state).toBe('running');
  });

  it('refuses a key that gives no application', async () => {
    const App = token('App');
    container.register(Component.for(App).instance({})).install(serve(App));
    await expect(start(container)).rejects.toThrow('serve() needs an Express application');
  });

  it('fails the host when its server does', async () => {
    const printed = jest.spyOn(console, 'error').mockImplementation(() => {});
    await start(container.install(serve(create([], {}), { port: 0 })));
    const { server } = container.resolve(WebServer);
    server.emit('error', new Error('too many open files'));
    await once(server, 'close');
    expect(printed.mock.calls).toEqual([[coded('HOST_FAILED', 'too many open files')]]);
  });

  it('runs the checks once for probes that overlap', async () => {
    const slow = gate();
    class Db {
      @HealthCheck({ timeoutMs: Infinity }) ping() {
        return slow.pass();
      }
    }
    await start(
      container.register(Db).install(serve(create([], {}), { port: 0, probes: { ready: '/ready', live: '/live' } })),
    );
    const { server } = container.resolve(WebServer);
    let arrived = 0;
    const { emit } = server;
    server.emit = (...args) => (
      args[0] === 'request' && ++arrived === 2 && setImmediate(slow.open),
      emit.apply(server, args)
    );
    const answers = await Promise.all([get('/ready'), get('/ready')]);
    expect([answers.map(({ status }) => status), slow.waiting]).toEqual([[200, 200], 1]);
  });
});
