import {
  all,
  annotation,
  Component,
  Container,
  defineDependency,
  exactly,
  generic,
  Inject,
  Injectable,
  lazy,
  named,
  OnInit,
  optional,
  parameter,
  token,
  unlessCircular,
  value,
} from '@barbican/core';
import { classes, codesOf, fields, thrown, tokens, wire } from './fixtures/kit';

const [A, B, C] = classes('A B C');
const [Key, Logger] = tokens('Key Logger');

describe('contribute', () => {
  const transient = (model) => (model.lifestyle = 'transient');

  it('applies to components before and after it, in children and closed generics too', () => {
    const Repo = generic('Repo');
    const container = new Container().register(
      A,
      Component.for(Repo).implementedBy(C),
      Component.for(Key).instance({}),
    );
    const child = container.createChild().register(B);
    container
      .addCheck(() => [])
      .register(wire(class User {}, [Repo(A)]))
      .verify();
    container.contribute(transient).register(C);
    for (const key of [A, B, C, Repo(A), Repo(B)]) expect(child.resolve(key)).not.toBe(child.resolve(key));
    expect(container.components(Key)[0].lifestyle).toBe('singleton');
    expect(container.components(Repo(A))[0].closes).toBe(container.components(Repo)[0]);
  });

  it('refuses to change a singleton that has been resolved, and then changes nothing', () => {
    const container = new Container().register(A, wire(B, [parameter('n')]).dependsOn({ n: 1 }));
    container.resolve(B);
    expect(thrown(() => container.contribute(transient)).code).toBe('INVALID_REGISTRATION');
    container.register(C).contribute((model) => model.label === 'B' && model.setParameter('n', 1));
    for (const key of [A, C]) expect(container.resolve(key)).toBe(container.resolve(key));
  });

  it('refuses a model that an option has broken', () => {
    for (const option of [
      (model) => (model.lifestyle = 'scopd'),
      fields({ x: 'Key' }),
      (model) => model.implementWith({}),
    ]) {
      expect(thrown(() => new Container().register(A).contribute(option)).code).toBe('INVALID_REGISTRATION');
    }
  });
});

describe('implementWith', () => {
  @Injectable({ provides: Key, name: 'smtp', lifestyle: 'transient', deps: [parameter('host')] })
  class Smtp {
    @Inject(value('field')) field;
    constructor(public host) {}
    @OnInit() connect() {
      this.connected = true;
    }
  }
  const swapped = (...types) => {
    const container = new Container().register(
      Component.for(Smtp)
        .dependsOn({ host: 'h' })
        .onCreate((one) => (one.hooked = true)),
    );
    for (const type of types) container.contribute((model) => model.implementWith(type));
    return container.resolve(named(Key, 'smtp'));
  };

  it("keeps the services, the name and the registration's options, and drops the old class's decorators", () => {
    class Plain {
      constructor(public address) {}
    }
    expect({ ...swapped(A, Smtp, Plain) }).toEqual({ hooked: true, address: 'h' });
  });

  it('lets a subclass inherit, and a decorated class speak for itself', () => {
    class Fixed extends Smtp {}
    @Injectable({ deps: [value('own')] })
    class Own extends A {}
    expect({ ...swapped(Fixed) }).toEqual({ host: 'h', field: 'field', connected: true, hooked: true });
    expect(swapped(B).args).toEqual(['h']);
    expect(swapped(Own).args).toEqual(['own']);
    expect(swapped(Smtp)).toBeInstanceOf(Smtp);
  });

  it('reports a class that needs more than the old one had', () => {
    class Greedy {
      constructor(_a, _b) {}
    }
    expect(thrown(() => swapped(Greedy)).code).toBe('MISSING_METADATA');
  });
});

describe('addResolver', () => {
  it('answers before the registry, once for each plan, and is told the consumer', () => {
    const resolver = jest.fn((dependency, consumer) =>
      dependency === Logger && consumer ? value(consumer.label) : undefined,
    );
    const container = new Container().register(Component.for(Logger).instance('root'), wire(A, [Logger], 'transient'));
    expect(container.resolve(A).args).toEqual(['root']);
    container.addResolver(resolver);
    expect([container.resolve(A).args, container.resolve(A).args, container.resolve(Logger)]).toEqual([
      ['A'],
      ['A'],
      'root',
    ]);
    expect(resolver.mock.calls.filter(([, consumer]) => consumer)).toHaveLength(1);
  });

  it('may itself resolve the key that it answers', () => {
    const container = new Container().register(
      Component.for(Logger).usingFactory((_) => 'root', [B]),
      B,
      wire(A, [Logger, B]),
    );
    container.addResolver((dependency, consumer) =>
      dependency === Logger ? value(`${container.resolve(Logger)}/${consumer?.label}`) : undefined,
    );
    expect(container.resolve(A).args[0]).toMatch(/^root.*\/A$/);
  });

  it("answers lists and names, is verified, and gives way to a child's", () => {
    const parent = new Container().addResolver((d) =>
      d.kind === 'all' ? value('list') : d.kind === 'named' ? Logger : undefined,
    );
    const child = parent
      .createChild()
      .register(wire(A, [all(Key), optional(named(Key, 'x'))]), wire(B, [named(Key, 'x')]));
    expect(child.diagnose().errors).toMatchObject([{ path: ['B', 'Logger'] }]);
    expect(child.addResolver((d) => (d.kind === 'all' ? value('own') : undefined)).resolve(A).args).toEqual([
      'own',
      undefined,
    ]);
  });

  it('is asked again, after any registration, where it had no answer', () => {
    const container = new Container().register(wire(A, [Key]));
    container.addResolver((dependency) => (dependency === Key && container.has(B) ? B : undefined));
    thrown(() => container.resolve(A));
    expect(container.register(B).resolve(A).args).toEqual([expect.any(B)]);
  });

  it('is reported with a path when it throws, beside the other faults', () => {
    const cause = new Error('no settings');
    const container = new Container()
      .register(wire(A, [Key, Logger]))
      .addCheck(() => {})
      .addResolver((dependency) => {
        if (dependency === Key) throw cause;
      });
    expect(thrown(() => container.resolve(A))).toMatchObject({ code: 'INVALID_REGISTRATION', path: ['A'], cause });
    expect(codesOf(container.diagnose().errors)).toEqual(['INVALID_REGISTRATION', 'NOT_REGISTERED']);
  });

  it('is told off for answering with a plain value', () => {
    expect(thrown(() => new Container().addResolver(() => 25).resolve(Key)).message).toContain('value()');
  });
});

describe('addSelector', () => {
  let tenant;
  const tenants = (...more) =>
    new Container()
      .register(
        ['a', 'b'].map((name) => Component.for(Key).instance(name).named(name)),
        more,
      )
      .addSelector(Key, (candidates) => candidates.find(({ name }) => name === tenant));
  const each = (act) => ['b', 'a', 'b', 'nobody'].map((one) => ((tenant = one), act()));

  it('chooses at each resolve, or leaves it to the usual order', () => {
    const container = tenants(wire(A, [Key, named(Key, 'b'), all(Key)], 'transient'));
    expect(each(() => container.resolve(Key))).toEqual(['b', 'a', 'b', 'a']);
    expect(each(() => container.resolve(A).args.join())).toEqual(['b,b,a,b', 'a,b,a,b', 'b,b,a,b', 'a,b,a,b']);
  });

  it('may not be held by a singleton, which a factory can work around', () => {
    const factory = defineDependency({ targets: [B], create: (resolver) => () => resolver.resolve(B).args[0] });
    const container = tenants(
      wire(A, [B]),
      wire(B, [Key], 'transient'),
      wire(C, [factory]),
      wire(class Lazy {}, [lazy(Key)]),
      wire(class Scoped {}, [Key], 'scoped'),
    );
    expect(container.diagnose().errors.map(({ code, path }) => `${code} ${path[0]}`)).toEqual([
      'CAPTIVE_DEPENDENCY A',
      'CAPTIVE_DEPENDENCY Lazy',
    ]);
    expect(each(container.resolve(C).args[0])).toEqual(['b', 'a', 'b', 'a']);
  });

  it('fails for a broken candidate only when it is chosen', () => {
    const candidate = (name, dependency) =>
      Component.for(Key).implementedBy(B, [dependency]).named(name).lifestyle('transient');
    const container = tenants(
      candidate('broken', Logger),
      candidate('open', parameter('n')),
      wire(A, [Key], 'transient'),
    );
    expect(codesOf(container.diagnose().errors)).toEqual(['NOT_REGISTERED', 'MISSING_PARAMETER']);
    expect(each(() => container.resolve(A).args[0])).toEqual(['b', 'a', 'b', 'a']);
    tenant = 'broken';
    expect(thrown(() => container.resolve(A))).toMatchObject({ code: 'NOT_REGISTERED', path: ['A', 'B', 'Logger'] });
    tenant = 'open';
    expect(thrown(() => container.resolve(Key)).code).toBe('MISSING_PARAMETER');
  });

  it('is told off for choosing something that is no candidate', () => {
    tenant = 'nobody';
    expect(
      thrown(() =>
        tenants()
          .addSelector(Key, () => 'b')
          .resolve(Key),
      ).message,
    ).toContain('not one of its candidates');
  });
});

describe('addLoader', () => {
  it('registers on a miss, in its own container, for verify() too', () => {
    const loader = jest.fn((key) => (key === B ? wire(B, [optional(Key)]) : undefined));
    const parent = new Container().addLoader(loader);
    const child = parent.createChild().register(wire(A, [B]));
    child.verify();
    expect(child.resolve(A).args[0]).toBe(parent.resolve(B));
    expect(loader).toHaveBeenCalledWith(B, { name: undefined, optional: false, consumer: child.components()[0] });
    expect(loader).toHaveBeenCalledWith(Key, { name: undefined, optional: true, consumer: parent.components()[0] });
  });

  it('shows what it registers to what was planned a moment before', () => {
    const container = new Container()
      .register(wire(A, [all(Logger), Key]))
      .addLoader(() => Component.for(Key, Logger).instance('loaded'));
    expect(container.resolve(A).args).toEqual([['loaded'], 'loaded']);
  });

  it('keeps nothing that does not answer the miss', () => {
    const container = new Container().addLoader(() => Component.for(Key).instance(1));
    expect(thrown(() => container.resolve(named(Key, 'x'))).code).toBe('NOT_REGISTERED');
    expect(thrown(() => container.resolve(Logger)).code).toBe('INVALID_REGISTRATION');
    expect(container.components()).toEqual([]);
  });
});

describe('events', () => {
  it('tells of components and instances, in children too, until it is told to stop', async () => {
    const log = [];
    const container = new Container().register(wire(C, [], 'transient'));
    container.resolve(C);
    const stops = ['registered', 'created', 'destroyed'].map((event) =>
      container.on(event, ({ component, instance }) =>
        log.push(`${event} ${component.label}${instance instanceof component.services[0] ? '!' : ''}`),
      ),
    );
    const child = container.createChild().register(wire(A, [B, C], 'scoped'), B);
    child.createScope().resolve(A);
    await container.release(container.resolve(C));
    await child.dispose();
    expect(log).toEqual([
      ...['registered A', 'registered B', 'created B!', 'created C!', 'created A!', 'created C!'],
      ...['destroyed C!', 'destroyed A!', 'destroyed C!', 'destroyed B!'],
    ]);
    [...stops, ...stops].forEach((stop) => stop());
    container.register(A).resolve(C);
    expect(log).toHaveLength(10);
  });

  it('does not call an instance or an alias created', () => {
    const created = jest.fn();
    const container = new Container().register(Component.for(Key).instance({}), Component.for(Logger).aliasOf(Key));
    container.on('created', created);
    container.resolve(Logger);
    expect(created).not.toHaveBeenCalled();
  });

  it('loses neither an instance nor a listener when one throws', async () => {
    const [dispose, second] = [jest.fn(), jest.fn()];
    const container = new Container();
    const fail = () => {
      throw new Error('listener');
    };
    for (const event of ['registered', 'created']) container.on(event, fail);
    container.on('registered', second);
    expect(() => container.register(wire(A).onDestroy(dispose), B)).toThrow('listener');
    expect(second).toHaveBeenCalledTimes(2);
    expect(thrown(() => container.resolve(A)).code).toBe('ACTIVATION_FAILED');
    await container.dispose();
    expect(dispose).toHaveBeenCalledTimes(1);
  });
});

describe('unlessCircular', () => {
  it('is left out for what it needs itself, even where two conventions need each other', () => {
    const convention = (key) => fields({ [key.name]: unlessCircular(key, value(1)) });
    const container = new Container().register(A, wire(B, [lazy(C)]), C, wire(class Audit {}, [], 'transient'));
    const [
      ,
      ,
      ,
      {
        services: [Audit],
      },
    ] = container.components();
    container.contribute(convention(B)).contribute(convention(Audit)).verify();
    expect({ ...container.resolve(A) }).toEqual({
      args: [],
      B: [container.resolve(B), 1],
      Audit: [expect.any(Audit), 1],
    });
    for (const key of [B, C, Audit])
      expect([container.resolve(key).B, container.resolve(key).Audit]).toEqual([undefined, undefined]);
    expect(container.describe().components.map(({ dependencies }) => dependencies.length)).toEqual([2, 1, 0, 0]);
  });
});

describe('for facilities', () => {
  it('lists, inspects and resolves components', () => {
    const factory = defineDependency({ targets: [Logger], create: () => 1 });
    const container = new Container().register(
      wire(A, [lazy(B), parameter('n'), factory, value(1)]).with(fields({ c: C })),
      B,
      wire(B),
      C,
    );
    const [a, b, second, c] = container.components();
    expect(container.inspect(a)).toEqual({
      dependencies: [
        { component: b, deferred: true, field: false },
        { component: c, deferred: false, field: true },
      ],
      keys: [B, Logger, C],
      parameters: ['n'],
      error: expect.objectContaining({ code: 'MISSING_PARAMETER' }),
    });
    expect(container.resolve(exactly(second))).toBe(container.resolveAll(B)[1]);
    expect(new Container().inspect(a).error.code).toBe('NOT_REGISTERED');
  });

  it('keeps typed annotations, which can describe and check themselves', () => {
    const finding = { code: 'TOO_HEAVY', path: ['A'], message: 'A is too heavy.' };
    const Weight = annotation(
      'weight',
      (kilos) => `${kilos} kg`,
      (kilos) => (kilos > 9 ? finding : undefined),
    );
    const weigh = (kilos) => (model) => [Weight, annotation('hidden')].forEach((key) => model.annotate(key, kilos));
    const container = new Container().register(wire(A).with(weigh(10)), wire(B).with(weigh(1)), C);
    expect(container.components().map((one) => one.annotation(Weight))).toEqual([10, 1, undefined]);
    expect(container.describe().components).toMatchObject([
      { annotations: { weight: '10 kg' }, errors: [0] },
      { errors: [] },
      { annotations: {} },
    ]);
    expect(thrown(() => container.verify()).errors).toMatchObject([
      { code: 'TOO_HEAVY', message: 'TOO_HEAVY: A is too heavy.' },
    ]);
  });

  it('adds checks to a diagnosis', () => {
    const [error, warning] = ['E', 'W'].map((code) => ({ code, path: [], message: code }));
    const child = new Container().addCheck(() => [error, { ...warning, warning: true }]).createChild();
    expect(child.diagnose()).toEqual({ errors: [error], warnings: [warning] });
  });

  it('stops using a component that a consumer asked for exactly once it is replaced', () => {
    const container = new Container().register(
      Component.for(token('Old'), Key).instance(1),
      Component.for(Logger).instance(2),
    );
    container.register(wire(A, [exactly(container.components()[1])], 'transient')).verify();
    expect(thrown(() => container.replace(Component.for(Logger).instance(3)).resolve(A)).code).toBe('NOT_REGISTERED');
  });
});
