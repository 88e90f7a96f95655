import { app, project } from './workbench';

const labels = (entries) => entries.map(({ label }) => label);

describe('barbican unused', () => {
  const subject = () =>
    app(`
    const [Sender, Store, Cache] = [token('Sender'), generic('Store'), generic('Cache')];
    class Cli {}
    class Worker { start() {} stop() {} }
    class Audit { intercept(call) { return call.proceed(); } }
    class Clock {} class Smtp {} class Fax {} class SqlStore {} class LruCache {}
    class Hen {}
    class Egg {}
    container.register(
      plain(Cli, [Sender, Store(Cli)]).with(interceptedBy(Audit)),
      plain(Worker, [lazy(Clock)]).with(startable()),
      Component.for(Sender).implementedBy(Smtp), Component.for(Sender).implementedBy(Fax),
      Component.for(Store).implementedBy(SqlStore), Component.for(Cache).implementedBy(LruCache),
      Audit, Clock, plain(Hen, [lazy(Egg)]), plain(Egg, [Hen]),
    );`);
  const barbican = (...args) => subject().barbican(...args);

  it('lists what no root reaches: a loser, an open generic with no members, and a cycle of its own', async () => {
    expect(await barbican('unused', 'app.mjs', '--root', 'Cli')).toEqual({
      code: 0,
      stdout: [
        'No root reaches these',
        '  Fax       app.mjs:12',
        '  LruCache  app.mjs:12',
        '  Hen       app.mjs:13',
        '  Egg       app.mjs:14',
        '',
        '11 components, 2 roots: 4 unused.\n',
      ].join('\n'),
      stderr: '',
    });
  });

  it('takes several roots, and every provider of a service, and fails when it is strict', async () => {
    const { code, stdout } = await barbican(
      ...'unused app.mjs --root Cli --root Sender --root Egg --json --strict'.split(' '),
    );
    expect([code, labels(JSON.parse(stdout).unused)]).toEqual([1, ['LruCache']]);
  });

  it('offers the nearest name for a root that it does not know', async () => {
    const { code, stderr } = await barbican('unused', 'app.mjs', '--root', 'Wroker');
    expect([code, stderr]).toEqual([2, expect.stringContaining('Did you mean Worker?')]);
  });

  it('starts from checks, and from the controllers of routes that a factory will add', async () => {
    const subject = project({
      'app.cts': `import { Component, Container, token } from '@barbican/core';
        import { startable, Validate } from '@barbican/facilities';
        import { controller } from '@barbican/facilities/express';
        class Disk { @Validate() check() {} }
        class Orders { list() {} }
        class Dead {}
        const renamed = token('Pages');
        const routes = () => ({ start: () => [controller(Orders, 'list'), controller(renamed, 'show')], stop() {} });
        export default new Container().register(Disk, Orders, Dead, Component.for(token('Server')).usingFactory(routes).with(startable()));`,
    });
    const { roots, unused, unknownControllers } = JSON.parse(
      (await subject.barbican('unused', 'app.cts', '--json')).stdout,
    );
    expect([labels(roots), labels(unused), unknownControllers]).toEqual([
      ['Disk', 'Server', 'Orders'],
      ['Dead'],
      ['renamed'],
    ]);
  });

  it('starts from health checks, and from just the controllers that serve() serves', async () => {
    const subject = project({
      'app.cjs': `const { Component, Container, named, token } = require('@barbican/core');
        const { HealthCheck } = require('@barbican/facilities');
        const { controller, requestScope, serve } = require('@barbican/facilities/express');
        const express = require(${JSON.stringify(require.resolve('express'))});
        class Disk { check() {} }
        HealthCheck()(Disk.prototype, 'check');
        class Home { show() {} } class Old { show() {} } class Unserved { show() {} }
        const key = token('Page');
        const page = (type, name) => Component.for(key).implementedBy(type).named(name);
        const container = new Container().register(Disk, page(Home, 'home'), page(Old, 'old'), Unserved);
        const routes = express.Router().get('/', controller(named(key, 'home'), 'show'));
        express().get('/', controller(Unserved, 'show'));
        module.exports = container.install(serve(express().use(requestScope(container)).use('/pages', routes)));`,
    });
    const { roots, unused } = JSON.parse((await subject.barbican('unused', 'app.cjs', '--json')).stdout);
    expect([labels(roots), labels(unused)]).toEqual([
      ['Disk', 'WebServer', 'Home'],
      ['Old', 'Unserved'],
    ]);
  });

  it('asks for a root when there is none, and says where a Resolver leaves it unsure', async () => {
    const subject = project({
      'app.mjs': `import { Component, Container, lazy, Resolver } from '@barbican/core';
        class Router {} class Page {} class Dead {}
        const taking = (type) => Component.for(type).implementedBy(type, [lazy(Resolver)]);
        export default new Container().register(taking(Router), Page, taking(Dead));`,
    });
    expect(await subject.barbican('unused', 'app.mjs')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--root'),
    });
    expect((await subject.barbican('unused', 'app.mjs', '--root', 'Router')).stdout).toContain(
      'Unsure: these take a Resolver, and may resolve any of the above\n  Router  constructor parameter 0  app.mjs:2\n\n',
    );
  });
});
