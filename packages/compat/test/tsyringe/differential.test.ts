/** Written programs, which must do the same on tsyringe and on the emulation. */
import { Container, token } from '@barbican/core';
import { freshEmulation, handOvers, logsOf, original, type Bench } from './harness';

const tiers = Object.entries({ direct: undefined, ...handOvers });

function same(name: string, program: (bench: Bench) => unknown) {
  it.each(tiers)(`${name} (%s)`, async (_tier, handOver) => {
    const { expected, actual } = await logsOf(program, handOver);
    expect(expected).not.toEqual([]);
    expect(actual).toEqual(expected);
  });
}

const fail = (message) => () => {
  throw new RangeError(message);
};

it('has the same exports', () => {
  const emulation = freshEmulation();
  expect(Object.keys(emulation).sort()).toEqual(Object.keys(original).sort());
  expect({ ...emulation.Lifecycle }).toEqual({ ...original.Lifecycle });
});

describe('decorators', () => {
  same('as the compiler applies them', ({ t, c, note }) => {
    @t.singleton()
    class Clock {}
    @t.scoped(t.Lifecycle.ContainerScoped, 'Basket')
    class Basket {}
    @t.scoped(t.Lifecycle.ResolutionScoped)
    class Trace {}
    @t.injectable({ token: ['Plugin', 'Other'] })
    @t.registry([{ token: 'Plugin', useClass: Trace, options: { lifecycle: t.Lifecycle.Singleton } }])
    @t.registry()
    class Plugin {}
    @t.injectable({ token: 'Shop' })
    class Shop {
      constructor(
        readonly clock: Clock,
        readonly traces: Trace,
        readonly again: Trace,
        @t.inject('Basket') readonly basket,
        @t.injectAll('Plugin') readonly plugins,
        @t.inject('none', { isOptional: true }) readonly none = 'default',
        readonly builtIn: Map<string, string>,
      ) {}
      ignored(@t.inject('nothing') _argument) {}
    }
    for (const container of [c, c, c.createChildContainer()]) note(() => container.resolve('Shop'));
    note(() => [Shop, Plugin, Basket].map((type) => c.isRegistered(type)));
  });

  same('inheritance', ({ t, c, note }) => {
    class Clock {}
    @t.injectable()
    class Base {
      constructor(
        readonly clock: Clock,
        @t.inject('name') readonly name,
      ) {}
    }
    class Undecorated extends Base {}
    @t.injectable()
    class Decorated extends Base {}
    @t.injectable()
    class Own extends Decorated {
      constructor(@t.inject('name') name) {
        super(null, `${name}!`);
      }
    }
    c.registerInstance('name', 'Ada');
    for (const type of [Undecorated, Decorated, Own]) note(() => c.resolve(type));
  });

  same('with no emitted types, or applied late', ({ t, c, note }) => {
    class Manual {
      constructor(
        readonly first,
        readonly second,
        readonly third,
      ) {}
    }
    c.registerInstance('name', 'Ada').register(Manual, Manual);
    t.inject('name')(Manual, undefined, 1);
    note(() => c.resolve('name'));
    t.injectable()(Manual);
    note(() => c.resolve(Manual));
    note(() => new (t.autoInjectable()(Manual))());
  });

  same('autoInjectable', ({ t, c, define, note }) => {
    const Twice = define('Twice');
    Twice.prototype.transform = (value) => [value, value];
    const parameters = ['a', [t.injectAll('a')], [t.injectWithTransform('a', Twice)]];
    const Auto = define('Auto', parameters, { decorator: t.autoInjectable() });
    note(() => new Auto());
    c.registerInstance('a', 1);
    for (const args of [[], [5], [undefined, 6, 7, 8]]) note(() => new Auto(...args).args);
    note(() => c.resolve(Auto).args);
  });
});

describe('registration', () => {
  same('the short forms', ({ c, define, note }) => {
    const [A, B, C] = ['A', 'B', 'C'].map((name) => define(name));
    c.registerSingleton(A).registerSingleton('b', A).registerSingleton(B, A).registerSingleton(C, 'ignored');
    c.registerType('type', A)
      .registerType('alias', 'type')
      .registerSingleton('cached', 'alias')
      .registerInstance('', 0);
    for (const token of [A, 'b', B, C, 'type', 'alias', 'cached', '']) note(() => [c.resolve(token), c.resolve(token)]);
    note(() => c.registerSingleton('alone'));
  });

  same('values of every kind, which are not looked into', ({ c, note }) => {
    for (const value of [0, '', false, null, undefined, Promise.resolve(), Date, { dispose: fail('disposed') }]) {
      const child = c.createChildContainer().register('value', { useValue: value });
      note(() => child.resolve('value') === value);
      child.clearInstances();
      note(() => child.isRegistered('value'));
    }
  });

  same('what is refused', ({ t, c, note }) => {
    note(() => c.register('a', { useValue: 1 }, { lifecycle: t.Lifecycle.Singleton }));
    note(() => c.register('a', { useFactory: () => 1 }, { lifecycle: t.Lifecycle.ResolutionScoped }));
    note(() => c.register('a', { useToken: 'b' }).register('b', { useToken: 'c' }).register('c', { useToken: 'a' }));
    note(() => t.delay(undefined));
  });

  same('the tests for providers', ({ t, note }) => {
    const tests = [t.isValueProvider, t.isClassProvider, t.isTokenProvider, t.isFactoryProvider, t.isNormalToken];
    const providers = [{ useValue: 0 }, { useValue: null }, { useClass: Date }, { useToken: '' }, { useFactory: Date }];
    for (const given of [...providers, 'name', Symbol()]) note(() => tests.map((test) => test(given)));
  });

  same('a token that a constructor registers for a later parameter', ({ c, define, note }) => {
    const Setup = define('Setup', [], { onNew: () => c.registerInstance('late', 'here') });
    note(() => c.resolve(define('App', [Setup, define('User', ['late'])])));
  });

  same('a factory that registers, and resolves in a child', ({ c, define, note }) => {
    const [Clock, Job] = [define('Clock'), define('Job', ['id'])];
    let id = 0;
    c.registerSingleton(Clock).register('job', {
      useFactory(asked) {
        asked.registerInstance(`seen ${++id}`, id);
        return asked.createChildContainer().registerInstance('id', id).resolve(Job);
      },
    });
    const App = define('App', [Clock, 'job', Clock, 'job']);
    for (const container of [c, c.createChildContainer().registerInstance('other', 1), c])
      note(() => container.resolve(App));
  });

  same('the caching factories', ({ t, c, define, note }) => {
    let calls = 0;
    const counting = () => (calls++ % 2 ? calls : null);
    for (const factory of [t.instanceCachingFactory(counting), t.instancePerContainerCachingFactory(counting)]) {
      note(() => [c, c, c, c.createChildContainer()].map((container) => factory(container)));
    }
    const [A, B] = [define('A'), define('B')];
    for (const useCaching of [undefined, false]) {
      const answers = [true, true, false, true];
      const useFactory = t.predicateAwareClassFactory(() => answers.shift(), A, B, useCaching);
      c.register('either', { useFactory });
      note(() => [1, 2, 3, 4].map(() => c.resolve('either')));
    }
  });
});

describe('failures', () => {
  same('a missing token or type', ({ t, c, define, note }) => {
    class Undecorated {
      constructor(readonly needed) {}
    }
    @t.injectable()
    class Named {
      constructor(
        readonly first: Map<string, string>,
        readonly second: string,
      ) {}
    }
    c.register('alias', { useToken: 'missing' }).register('class', Undecorated);
    for (const token of ['missing', Symbol('missing'), 'alias', 'class', Undecorated, Named, Object, undefined, {}]) {
      note(() => c.resolve(token));
      note(() => c.resolve(define('Outer', [define('Built'), define('Inner', [[t.inject(token)]])])));
    }
    note(() => c.resolveAll('missing'));
    note(() => c.resolveAll('class'));
    note(() => c.resolve(define('List', [[t.injectAll('missing')]])));
  });

  same('a constructor or factory that throws, and a second try', ({ c, define, note }) => {
    let isBroken = true;
    const Flaky = define('Flaky', [], { onNew: () => isBroken && fail('one\ntwo')() });
    c.registerSingleton(Flaky).register('factory', { useFactory: (asked) => asked.resolve(Flaky) });
    const tokens = [Flaky, 'factory', define('A', [define('B'), Flaky]), define('C', [define('D', ['factory'])])];
    for (isBroken of [true, false]) for (const token of tokens) note(() => c.resolve(token));
  });

  same('classes that share a name', ({ c, define, note }) => {
    const Broken = define('Same', [], { onNew: fail('broken') });
    note(() => c.resolve(define('Same', [define('Other'), define('Same', [Broken])])));
    note(() => c.resolve(define('Same', [define('Same')], { onNew: fail('outer') })));
  });

  same("a factory that throws one of Barbican's errors", ({ c, define, note }) => {
    c.register('foreign', { useFactory: () => new Container().resolve(token('Missing')) });
    note(() => c.resolve(define('Page', ['foreign'])));
  });

  same('a callback that throws', ({ c, define, note }) => {
    const A = define('A');
    c.afterResolution(A, fail('callback'), { frequency: 'Once' });
    for (const token of [A, define('B', [A])]) note(() => c.resolve(token));
  });
});

describe('delay', () => {
  same('breaks a cycle, and builds at the first use', ({ t, c, define, note, log }) => {
    const A = define('A', [[t.inject(t.delay(() => B))]], { decorator: t.singleton() });
    const early = c.resolve(A);
    const B = define('B', [A]);
    log.push('not yet');
    const [b] = early.args;
    note(() => [b instanceof B, b.args[0] === early, 'args' in b, Object.keys(b), (b.more = 1), delete b.more]);
  });

  same('as a value, or scoped to a resolution, is not built by being looked at', ({ t, c, define, note, log }) => {
    const Heavy = define('Heavy');
    const Hen = define('Hen', ['egg', 'heavy'], { decorator: t.singleton() });
    const Egg = define('Egg', [Hen]);
    c.registerInstance('heavy', c.resolve(t.delay(() => Heavy)));
    c.register('egg', { useToken: t.delay(() => Egg) }, { lifecycle: t.Lifecycle.ResolutionScoped });
    const hen = c.resolve(Hen);
    log.push('not yet');
    note(() => hen);
  });

  same('as a token, an alias, a class and a list', ({ t, c, define, note, log }) => {
    const A = define('A');
    const later = t.delay(() => A);
    c.register('alias', { useToken: later }).registerSingleton('class', later);
    for (const container of [c, c.createChildContainer().register('alias', { useToken: later })]) {
      const results = [later, 'alias', 'class', 'class'].map((token) => container.resolve(token));
      results.push(container.resolveAll(later), container.resolve(define('List', [[t.injectAll(later)]])));
      log.push('not yet');
      note(() => results);
    }
  });
});

describe('disposal', () => {
  same('takes a dispose() with no parameters, even in a field, and awaits them together', async ({ c, note, log }) => {
    const child = c.createChildContainer();
    class Slow {
      dispose = async () => {
        log.push('slow begins');
        await new Promise((resolve) => setTimeout(resolve));
        log.push('slow ends');
      };
    }
    class Quick {
      dispose() {
        log.push('quick');
      }
    }
    class Other {
      dispose(_reason) {
        log.push('other');
      }
      [Symbol.dispose]() {
        log.push('symbol');
      }
    }
    child.register('made', { useFactory: () => new Quick() }).registerInstance('given', new Quick());
    for (const token of [Slow, Quick, Other, 'made', 'given']) child.resolve(token);
    await child.dispose();
    for (const method of ['register', 'registerSingleton', 'resolve', 'resolveAll', 'isRegistered', 'reset']) {
      note(() => child[method]('a', 'b'));
    }
  });

  same('rejects with what a disposer throws', async ({ c, log }) => {
    const child = c.createChildContainer();
    child.resolve(
      class {
        dispose = fail('stuck');
      },
    );
    log.push(await child.dispose().catch(String));
  });
});

same('hot code, in the global container and in a child for each call', async ({ t, c, define, log, show }) => {
  const Clock = define('Clock', [], { decorator: t.singleton() });
  const Trace = define('Trace', [], { decorator: t.scoped(t.Lifecycle.ResolutionScoped) });
  const Unit = define('Unit', ['user'], { decorator: t.scoped(t.Lifecycle.ContainerScoped), disposable: true });
  const Handler = define('Handler', [Clock, Trace, Trace, Unit, Unit, 'user']);
  c.registerInstance('user', 'nobody');
  for (let call = 0; call < 1100; call++) {
    const child = c.createChildContainer().registerInstance('user', call);
    log.push(show([c.resolve(Handler), child.resolve(Handler)]));
    await child.dispose();
  }
});
