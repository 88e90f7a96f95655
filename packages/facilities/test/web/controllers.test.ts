import { Component, Container, named, token } from '@barbican/core';
import { call } from './client';
import { frameworks } from './frameworks';

describe.each(frameworks)('controllers in $name', (framework) => {
  const { controller, handler, requestScope } = framework;
  const Page = token('Page');
  const page = (text) => ({ show: handler(() => text) });
  const serve = (container, routes) => framework.serve({ scopes: [requestScope(container)], routes });
  const failure = (pattern) => ({ status: 500, text: expect.stringMatching(pattern) });

  it.each([
    ['singleton', ['1', '2']],
    ['scoped', ['1', '1']],
    ['transient', ['1', '1']],
  ] as const)('follow the %s lifestyle', async (lifestyle, expected) => {
    class Counter {
      #count = 0;
      next(...args) {
        return handler(() => `${++this.#count}`)(...args);
      }
    }
    const container = new Container().register(Component.for(Counter).lifestyle(lifestyle));
    const server = await serve(container, { '/': controller(Counter, 'next') });
    expect([(await call(server, '/')).text, (await call(server, '/')).text]).toEqual(expected);
  });

  it('may be built asynchronously, and be asked for by any dependency', async () => {
    const container = new Container().register(
      Component.for(Page).instance(page('home')),
      Component.for(Page)
        .named('slow')
        .usingAsyncFactory(async () => page('worth the wait'))
        .lifestyle('scoped'),
    );
    const server = await serve(container, { '/': controller(named(Page, 'slow'), 'show') });
    expect((await call(server, '/')).text).toBe('worth the wait');
  });

  describe('picked by name', () => {
    let container, server;
    beforeEach(async () => {
      container = new Container().register(
        Component.for(Page).instance(page('nameless')),
        Component.for(Page).named('home').instance(page('welcome')),
        Component.for(Page).named('à propos').instance(page('about us')),
        Component.for(Page)
          .named('broken')
          .usingFactory(page, [token('Missing')]),
        Component.for(token('Admin')).named('admin').instance(page('private')),
      );
      const byName = controller(Page, 'show', { nameParam: 'page' });
      server = await serve(container, { '/pages/:page': byName, '/pages': byName });
    });

    it('get the component that the route names', async () => {
      const paths = ['/pages/home', '/pages/%C3%A0%20propos', '/pages/home'];
      const answers = await Promise.all(paths.map((path) => call(server, path)));
      expect(answers.map(({ text }) => text)).toEqual(['welcome', 'about us', 'welcome']);
    });

    it.each(['/pages/missing', '/pages/admin', '/pages/constructor', '/pages/undefined', '/pages'])(
      'answer %s with the framework’s 404, and ask no loader',
      async (path) => {
        const loader = jest.fn();
        container.addLoader(loader);
        expect(await call(server, path)).toEqual({ status: 404, text: expect.stringMatching(/Cannot GET|Not Found/) });
        expect(loader).not.toHaveBeenCalled();
      },
    );

    it('answer with a 500, not a 404, when the named one has broken wiring', async () => {
      expect(await call(server, '/pages/broken')).toEqual(failure(/^NOT_REGISTERED.*Missing/));
    });

    it('include one that is registered while the server runs', async () => {
      expect((await call(server, '/pages/news')).status).toBe(404);
      container.register(Component.for(Page).named('news').instance(page('fresh')));
      expect((await call(server, '/pages/news')).text).toBe('fresh');
    });
  });

  it.each([page('home'), undefined])('say which method is missing', async (instance) => {
    const container = new Container().register(Component.for(Page).usingFactory(() => instance));
    const server = await serve(container, { '/': controller(Page, 'shw') });
    expect(await call(server, '/')).toEqual(failure(/^INVALID_CONTROLLER: Page has no method "shw"/));
  });

  it('say so when requestScope is not installed', async () => {
    const server = await framework.serve({ scopes: [], routes: { '/': controller(Page, 'show') } });
    expect(await call(server, '/')).toEqual(failure(/^NO_SCOPE.*Install requestScope\(container\)/s));
  });

  it.each([
    [[undefined, 'show'], 'got undefined and a string'],
    [[Page], 'got an object and undefined'],
    [[Page, 'show', 'page'], 'got a string for its options'],
    [[Page, 'show', { name: 'page' }], 'has no option "name"'],
    [[Page, 'show', { nameParam: true }], 'must name a route parameter'],
    [[named(Page, 'home'), 'show', { nameParam: 'page' }], 'a token or a class'],
  ])('refuse bad arguments (%#)', (args, problem) => {
    expect(() => controller(...args)).toThrow(new RegExp(`^INVALID_ARGUMENT: .*${problem}`));
  });
});
