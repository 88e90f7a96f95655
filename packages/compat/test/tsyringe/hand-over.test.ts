/** Calls are served straight from the registrations at first. These are the reasons to plan them, and what must survive. */
import { Component, Injectable, OnInit, token } from '@barbican/core';
import { start } from '@barbican/facilities';
import { Intercept, interceptedBy } from '@barbican/interceptors';
import { Bench, freshEmulation, isPlanned } from './harness';

let bench: Bench;
beforeEach(() => (bench = new Bench(freshEmulation())));

const shout = { intercept: (call) => `${call.proceed()}!` };

/** Calls `action` until the emulation plans its calls, and gives up long after it should have. */
function heat(action) {
  for (let calls = 0; calls < 100_000 && !isPlanned(bench.t); calls++) action(calls);
}

it('plans nothing for the start of an application, whatever it registers', () => {
  const { t, c, define } = bench;
  const Clock = define('Clock', [], { decorator: t.singleton() });
  const Trace = define('Trace', [], { decorator: t.scoped(t.Lifecycle.ResolutionScoped) });
  const Job = define('Job', [Clock, Trace, 'id', [t.injectAll('Plugin')], [t.inject(t.delay(() => Clock))]]);
  c.register('Plugin', Clock).register('Plugin', { useToken: Trace });
  c.register('Job', { useFactory: (asked) => asked.createChildContainer().registerInstance('id', 1).resolve(Job) });
  c.afterResolution(Clock, () => {});
  expect(c.resolve('Job')).toBeInstanceOf(Job);
  expect(() => c.resolve('missing')).toThrow('unregistered');
  expect(isPlanned(t)).toBe(false);
});

describe('once hot', () => {
  it('plans, and keeps the singletons of each container', () => {
    const { t, c, define, log } = bench;
    const Clock = define('Clock', ['zone'], { decorator: t.singleton() });
    const Basket = define('Basket', [], { decorator: t.scoped(t.Lifecycle.ContainerScoped) });
    const Page = define('Page', [Clock, Basket]);
    const child = c.createChildContainer().registerInstance('zone', 'UTC');
    const [clock, basket] = child.resolve(Page).args;
    heat(() => child.resolve(Page));
    expect(isPlanned(t)).toBe(true);
    expect(c.resolve(Clock)).toBe(clock);
    expect(child.resolve(Basket)).toBe(basket);
    expect(log.filter((entry) => entry !== 'new Page')).toEqual(['new Clock', 'new Basket']);
  });

  it('plans though each call has a child of its own', () => {
    const { t, c, define } = bench;
    const Page = define('Page', ['user']);
    c.register(Page, {
      useFactory: (asked) => asked.createChildContainer().registerInstance('user', 1).resolve('user'),
    });
    heat(() => c.resolve(Page));
    expect(isPlanned(t)).toBe(true);
  });

  it('does not plan while calls register what they go on to use', () => {
    const { t, c, define } = bench;
    let child, user;
    const Page = define('Page', [define('Login', [], { onNew: () => child.registerInstance('user', user) }), 'user']);
    c.registerInstance('user', 'nobody');
    let stale = 0;
    heat((call) => {
      [child, user] = [c.createChildContainer(), call];
      if (child.resolve(Page).args[1] !== call) stale++;
    });
    expect([isPlanned(t), stale]).toEqual([false, 0]);
  });
});

describe("Barbican's decorators work though .barbican is never read", () => {
  class Greeter {
    @Intercept(shout)
    greet() {
      return 'hello';
    }
  }

  it.each([
    ['a class', () => ({ useClass: Greeter })],
    ['a subclass', () => ({ useClass: class extends Greeter {} })],
    ['a value', () => ({ useValue: new Greeter() })],
    ['a factory', () => ({ useFactory: () => new Greeter() })],
  ])('on %s, in any container', (_what, provider) => {
    const { c, define } = bench;
    const Page = define('Page', [define('Early'), Greeter]);
    const child = c.createChildContainer().register(Greeter, provider());
    expect(child.createChildContainer().resolve(Page).args[1].greet()).toBe('hello!');
  });

  it('on a class that is not registered', () => {
    expect(bench.c.resolve(bench.define('Page', [Greeter])).args[0].greet()).toBe('hello!');
  });

  it("when they are applied after tsyringe's", () => {
    const { t, c } = bench;
    @Injectable({ provides: token.for('Time') })
    @t.singleton()
    class Clock {}
    expect(c.resolve('Time')).toBe(c.resolve(Clock));
  });

  it('when a decorator in between has resolved something', () => {
    const { t, c, define } = bench;
    const Router = define('Router');
    @Intercept(shout)
    @((_type) => void c.resolve(Router))
    @t.singleton()
    class Home {
      title() {
        return 'home';
      }
    }
    expect(c.resolve(Home).title()).toBe('home!');
  });

  it('on a singleton that children share beside a container-scoped registration', () => {
    const { t, c, define } = bench;
    c.registerSingleton('Plugin', Greeter);
    c.register('Plugin', define('Basket'), { lifecycle: t.Lifecycle.ContainerScoped });
    expect(c.createChildContainer().resolveAll('Plugin')[0].greet()).toBe('hello!');
  });

  it('on a class that a callback registers, from the next request on', () => {
    const { c } = bench;
    c.registerInstance('Greeter', 'stub');
    c.beforeResolution('Greeter', () => c.registerSingleton('Greeter', Greeter), { frequency: 'Once' });
    expect([c.resolve('Greeter'), c.resolve('Greeter').greet()]).toEqual(['stub', 'hello!']);
  });

  it('within a call, whose singletons and resolution-scoped instances are built once', () => {
    const { t, c, define, log } = bench;
    const Clock = define('Clock', [], { decorator: t.singleton() });
    const Late = define('Late', [], { decorator: t.singleton() });
    const Trace = define('Trace', [], { decorator: t.scoped(t.Lifecycle.ResolutionScoped) });
    const Cache = define('Cache', [Clock, Trace, Late]);
    Cache.prototype.load = () => log.push('load');
    OnInit()(Cache.prototype, 'load', { value() {} });
    const App = define('App', [Clock, Trace, Cache, Trace, Late], { decorator: t.singleton() });
    expect(c.resolve(App)).toBe(c.resolve(App));
    expect(log).toEqual(['new Clock', 'new Trace', 'new Late', 'new Cache', 'load', 'new App']);
  });
});

describe('a cycle is reported with its path', () => {
  const cycle = (path) => expect.objectContaining({ code: 'CYCLE', message: expect.stringMatching(path) });

  it.each(['Transient', 'Singleton'])('between classes that are %s', (lifecycle) => {
    const { t, c, define } = bench;
    const options = { lifecycle: t.Lifecycle[lifecycle] };
    c.register('hen', define('Hen', ['egg']), options).register('egg', define('Egg', ['hen']), options);
    expect(() => c.resolve(define('Farm', ['hen']))).toThrow(cycle(/Hen.*Egg.*Hen/));
  });

  it('through a factory', () => {
    const { t, c, define } = bench;
    const Hen = define('Hen', ['egg'], { decorator: t.singleton() });
    c.register('egg', { useFactory: (asked) => asked.resolve(Hen) });
    expect(() => c.resolve(Hen)).toThrow(cycle(/Hen.*egg.*Hen/));
  });
});

describe('a singleton is built once', () => {
  it('if a callback has it planned and built first', () => {
    const { t, c, define, log } = bench;
    const Pool = define('Pool', [], { decorator: t.singleton() });
    const callback = jest.fn().mockImplementationOnce(() => c.barbican.resolve(Pool));
    c.beforeResolution(Pool, callback);
    expect(c.resolve(Pool)).toBe(callback.mock.results[0].value);
    expect(log).toEqual(['new Pool']);
  });

  it.each(['the global container', 'a child'])('if its own constructor asks for it, in %s', (where) => {
    const { c, define, log } = bench;
    const container = where === 'a child' ? c.createChildContainer() : c;
    const onNew = () => expect(() => container.resolve(App)).toThrow(expect.objectContaining({ code: 'CYCLE' }));
    const App = define('App', [], { onNew });
    expect(container.registerSingleton(App).resolve(App)).toBe(container.resolve(App));
    expect(log).toEqual(['new App']);
  });

  it('if its own constructor starts the application', async () => {
    const { t, c, define, log } = bench;
    let starting;
    const App = define('App', [], { decorator: t.singleton(), onNew: () => (starting = start(c.barbican)) });
    const app = c.resolve(App);
    await starting;
    expect(c.barbican.resolve(App)).toBe(app);
    expect(log).toEqual(['new App']);
  });

  it('and is an ordinary one after a first try that failed', () => {
    const { t, c, define } = bench;
    const onNew = jest.fn().mockImplementationOnce(() => c.barbican.resolve(token('Missing')));
    const App = define('App', [], { decorator: t.singleton(), onNew });
    expect(() => c.resolve(App)).toThrow('Missing');
    expect(c.resolve(App)).toBe(c.resolve(App));
    expect(c.barbican.isResolved(c.barbican.components(App)[0])).toBe(true);
  });
});

it('stops a list when its container is disposed', () => {
  const { c, define, log } = bench;
  c.register('Plugin', define('First', [], { onNew: () => c.dispose() })).register('Plugin', define('Second'));
  expect(() => c.resolveAll('Plugin')).toThrow('has been disposed');
  expect(log).toEqual(['new First']);
});

describe('reading .barbican after the start', () => {
  function boot({ t, c, define }: Bench) {
    const Clock = define('Clock', ['zone'], { decorator: t.singleton() });
    Clock.prototype.now = () => 'noon';
    const Page = define('Page', [Clock, define('Socket', [], { disposable: true })]);
    Page.prototype.title = () => 'home';
    c.registerInstance('zone', 'UTC');
    return { Clock, Page, page: c.resolve(Page) };
  }

  it('shows the graph that reading it first would have', () => {
    const graphOf = ({ c }) => {
      const { components } = c.barbican.describe();
      const labelOf = (id) => components.find((component) => component.id === id).label;
      return components.map(({ label, lifestyle, dependencies }) =>
        [label, lifestyle, ...dependencies.flatMap(({ targets }) => targets.map(labelOf))].join(' '),
      );
    };
    const early = new Bench(freshEmulation());
    void early.c.barbican;
    for (const each of [early, bench]) boot(each);
    expect(graphOf(bench)).toEqual(graphOf(early));
    expect(graphOf(bench)).toContain('Clock singleton zone');
  });

  it('refuses an interceptor for a singleton that exists, and applies one to a transient', () => {
    const { c } = bench;
    const { Clock, Page, page } = boot(bench);
    const intercepting = (type) => (model) => model.implementation === type && interceptedBy(shout)(model);
    expect(() => c.barbican.contribute(intercepting(Clock))).toThrow('Clock has already been resolved');
    c.barbican.contribute(intercepting(Page));
    expect(c.resolve(Page).title()).toBe('home!');
    expect(c.barbican.resolve(Clock)).toBe(page.args[0]);
  });

  it('disposes once what a native factory hands on', async () => {
    const { c, log } = bench;
    const { page } = boot(bench);
    const Socket = token('Socket');
    c.barbican.register(Component.for(Socket).usingFactory(() => page.args[1])).resolve(Socket);
    await c.dispose();
    expect(log.filter((entry) => entry === 'dispose')).toHaveLength(1);
  });

  it.each([
    ['a child has built', 1, ({ c }, Socket) => [(c = c.createChildContainer()).resolve(Socket), c]],
    ['a factory has made', 0, ({ c }, Socket) => [c.register('s', { useFactory: () => new Socket() }).resolve('s')]],
  ])('leaves alone what %s, when a native factory hands it on', async (_what, disposals, make) => {
    const { c, define, log } = bench;
    const [socket, child] = make(bench, define('Socket', [], { disposable: true }));
    const Socket = token('Socket');
    c.barbican.register(Component.for(Socket).usingFactory(() => socket)).resolve(Socket);
    await child?.dispose();
    await c.dispose();
    expect(log.filter((entry) => entry === 'dispose')).toHaveLength(disposals);
  });

  it('builds a singleton again after clearInstances()', () => {
    const { c } = bench;
    const { Clock, page } = boot(bench);
    c.barbican.verify();
    c.clearInstances();
    c.registerInstance('zone', 'CET');
    expect([page.args[0].args, c.resolve(Clock).args]).toEqual([['UTC'], ['CET']]);
  });
});
