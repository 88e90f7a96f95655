import { all, Component, Container, defineDependency, lazy, named, optional, parameter, value } from '@barbican/core';
import { classes, codesOf, thrown, tokens, wire } from './fixtures/kit';

const [A, B, C] = classes('A B C');
const [Key, Logger] = tokens('Key Logger');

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

  it('is not asked about its own answer', () => {
    const container = new Container()
      .register(wire(A, [Key]))
      .addResolver((dependency) => (dependency === Key ? optional(Key) : undefined));
    expect(container.resolve(A).args).toEqual([undefined]);
  });

  it('is still asked about other keys while it resolves something', () => {
    const container = new Container().addResolver((dependency) =>
      value(dependency === Key ? `key with ${container.resolve(Logger)}` : 'logger'),
    );
    expect(container.resolve(Key)).toBe('key with logger');
  });

  it('is still asked about the same key for another consumer, as are the other resolvers', () => {
    const container = new Container().addResolver((dependency, consumer) =>
      dependency === Key ? value(`${consumer?.label ?? 'root'} > ${container.resolve(Key)}`) : undefined,
    );
    container.addResolver((dependency) => (dependency === Key ? value('last') : undefined));
    expect(container.register(wire(A, [Key])).resolve(A).args).toEqual(['A > root > last']);
  });

  it('may resolve the very component that is being planned', () => {
    let early;
    const container = new Container().register(wire(A, [Key], 'transient'), Component.for(Key).instance('registered'));
    container.addResolver((dependency) => {
      if (dependency === Key) early = container.resolve(A);
    });
    expect([container.resolve(A).args, early.args]).toEqual([['registered'], ['registered']]);
  });

  it('is not asked again after a registration that has nothing to do with the plan', () => {
    const asked = [];
    const container = new Container().register(wire(A, [B], 'transient'), B).addResolver((dependency, consumer) => {
      if (consumer) asked.push(dependency);
    });
    container.resolve(A);
    container.register(C).resolve(A);
    expect(asked).toEqual([B]);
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

  it('is named as the reason for a captive, however far down it is', () => {
    const container = tenants(wire(A, [B]), wire(B, [C], 'transient'), wire(C, [named(Key, 'a'), Key], 'transient'));
    expect(thrown(() => container.resolve(A)).message).toContain('A (singleton) would keep one choice of Key');
  });

  it('is not blamed when the captive is a candidate that is scoped', () => {
    const container = new Container()
      .register(wire(A, [named(Key, 'a'), Key]), Component.for(Key).implementedBy(B).named('a').lifestyle('scoped'))
      .addSelector(Key, () => undefined);
    expect(thrown(() => container.resolve(A)).message).toContain('A (singleton) would outlive');
  });

  it('is not blamed for the captive of another selector', () => {
    const factory = defineDependency({ targets: [Logger], create: () => undefined });
    const container = tenants(wire(A, [factory, Key]), Component.for(Logger).instance(1)).addSelector(
      Logger,
      () => undefined,
    );
    expect(thrown(() => container.resolve(A)).message).toContain('one choice of Key');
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

  it('is told off for a registration of another key', () => {
    const container = new Container().addLoader(() => Component.for(Key).instance(1));
    expect(thrown(() => container.resolve(Logger)).message).toContain('a loader was asked for Logger');
  });
});
