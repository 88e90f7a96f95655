import {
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
  parameter,
  token,
  unlessCircular,
  value,
} from '@barbican/core';
import { classes, fail, fields, rejected, thrown, tokens, wire } from './fixtures/kit';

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

  it('leaves an open scope the instance that it has', () => {
    const container = new Container().register(wire(A, [], 'scoped'));
    const scope = container.createScope();
    const before = scope.resolve(A);
    container.contribute(fields({ extra: value(1) }));
    expect(scope.resolve(A)).toBe(before);
    expect(container.createScope().resolve(A).extra).toBe(1);
  });

  it('can give one component both a wrapper and a hook', () => {
    const container = new Container().register(wire(A, [], 'transient')).contribute((model) => {
      model.wrappers = [{ dependencies: [], wrap: (inner) => ({ inner }) }];
      model.onCreate = [(instance) => (instance.ready = true)];
    });
    expect(container.resolve(A)).toEqual({ inner: { args: [], ready: true } });
  });

  it('is not held back by the singletons of a child that has ended', async () => {
    const parent = new Container();
    const child = parent.createChild().register(A);
    child.resolve(A);
    await child.dispose();
    const contributor = jest.fn(transient);
    parent.contribute(contributor);
    expect(contributor).not.toHaveBeenCalled();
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

  it('does not keep a singleton that a listener resolved before it threw', () => {
    const container = new Container().register(A);
    const seen = [];
    container.on('created', () => seen.push(container.resolve(A)) === 1 && fail('no')());
    thrown(() => container.resolve(A));
    expect(container.resolve(A)).not.toBe(seen[0]);
  });

  it('notifies nobody of an instance whose constructor disposed its scope', () => {
    const listener = jest.fn();
    const create = () => (void scope.dispose(), { dispose() {} });
    const container = new Container().register(Component.for(Key).usingFactory(create).lifestyle('scoped'));
    ['created', 'destroyed'].forEach((event) => container.on(event, listener));
    const scope = container.createScope();
    expect([thrown(() => scope.resolve(Key)).code, listener.mock.calls]).toEqual(['DISPOSED', []]);
  });

  it('names the component whose destroyed listener failed', async () => {
    const container = new Container().register(wire(A).onDestroy(() => {}));
    container.on('destroyed', fail('no'));
    container.resolve(A);
    expect(await rejected(container.dispose())).toMatchObject({ code: 'DISPOSAL_FAILED', path: ['A'] });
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

  it('does not miss an item of a list that is left out', () => {
    const container = new Container().register(wire(A, [unlessCircular(B, Key)]), wire(B, [A]));
    container.verify();
    expect(container.resolve(A).args).toEqual([undefined]);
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

  it('gives a check the container that is being diagnosed', () => {
    const check = jest.fn(() => []);
    const parent = new Container().addCheck(check);
    const child = parent.createChild();
    [parent, child].forEach((container) => container.verify());
    expect(check.mock.calls.map(([container]) => [parent, child].indexOf(container))).toEqual([0, 1]);
  });

  it('says where a value that does not fit was written, until another takes its place', () => {
    const container = new Container().register(wire(A, [parameter('port', Number)]));
    container.contribute((model) => model.setParameter('port', 'eighty', 'It is set in app.yaml:4.'));
    expect(thrown(() => container.resolve(A)).message).toMatch(/It is set in app.yaml:4.$/);
    container.contribute((model) => model.setParameter('port', 'ninety'));
    expect(thrown(() => container.resolve(A)).message).not.toContain('app.yaml');
  });

  it('lets a token provide itself, unless something else does', async () => {
    const dispose = jest.fn();
    const fallback = jest.fn((container) => ({ container, dispose }));
    const Own = token('Own', { fallback });
    const container = new Container().register(wire(A, [Own]));
    container.verify();
    expect(fallback).not.toHaveBeenCalled();
    expect(container.resolve(A).args[0].container).toBe(container);
    await container.dispose();
    expect(dispose).not.toHaveBeenCalled();

    const other = new Container().register(wire(A, [Own]));
    other.verify();
    expect(other.register(Component.for(Own).instance('mine')).resolve(A).args).toEqual(['mine']);
    expect(thrown(() => token('Own', { fallback: 1 })).code).toBe('INVALID_REGISTRATION');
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
