import { all, Component, Container, forward, generic, lazy, named, optional, Resolver, token } from '@barbican/core';
import { Author, Book } from './fixtures/circular/author';
import { classes, classNamed, codesOf, ends, fields, rejected, settle, thrown, wire } from './fixtures/kit';

let log, A, B, C;
beforeEach(() => {
  log = [];
  [A, B, C] = classes('A B C', log);
});

describe('constructor cycles', () => {
  it('are reported once, from wherever they are entered, and construct nothing', () => {
    const container = new Container().register(wire(A, [B]), wire(B, [C]), wire(C, [B]));
    expect(thrown(() => container.resolve(A))).toMatchObject({ code: 'CYCLE', path: ['A', 'B', 'C', 'B'] });
    expect(thrown(() => container.resolve(C)).path).toEqual(['C', 'B', 'C']);
    expect(codesOf(container.diagnose().errors)).toEqual(['CYCLE']);
    expect(log).toEqual([]);
  });

  it('include a class that needs itself, and a ring of aliases', () => {
    expect(thrown(() => new Container().register(wire(A, [A])).resolve(A)).path).toEqual(['A', 'A']);
    const ring = new Container().register(Component.for(A).aliasOf(B), Component.for(B).aliasOf(A));
    expect(thrown(() => ring.resolve(A)).code).toBe('CYCLE');
  });

  it('are broken by lazy, unless a constructor calls it', () => {
    const container = new Container().register(wire(A, [lazy(B)]), wire(B, [A]));
    container.verify();
    expect(container.resolve(A).args[0]().args[0]).toBe(container.resolve(A));
    for (const lifestyle of ['singleton', 'scoped']) {
      const eager = new Container().register(
        Component.for(A)
          .usingFactory((b) => b(), [lazy(B)])
          .lifestyle(lifestyle),
        wire(B, [A], lifestyle),
      );
      expect(thrown(() => eager.createScope().resolve(A))).toMatchObject({ code: 'CYCLE', path: ['A', 'B', 'A'] });
    }
  });

  it('are shown in the direction of dependency', () => {
    const container = new Container().register(wire(A, [B]), wire(B, [C]), wire(C, [A]));
    expect(thrown(() => container.resolve(A)).path).toEqual(['A', 'B', 'C', 'A']);
  });

  it('include a ring of decorators that a list leads into', () => {
    const decorator = (name, next) => Component.for(A).implementedBy(B, [A]).named(name).dependsOn(A, named(A, next));
    const container = new Container().register(decorator('outer', 'x'), decorator('x', 'y'), decorator('y', 'x'));
    expect(thrown(() => container.resolveAll(A)).code).toBe('CYCLE');
  });
});

describe.each(['singleton', 'scoped'])('field cycles among %s components', (lifestyle) => {
  const scopeOf = (...registrations) => new Container().register(registrations).createScope();
  const pair = () => [wire(A, [], lifestyle).with(fields({ b: B })), wire(B, [], lifestyle).with(fields({ a: A }))];

  it.each([0, 1])('work from end %i', async (end) => {
    const scope = scopeOf(...pair());
    scope.resolve([A, B][end]);
    expect(scope.resolve(A).b).toBe(scope.resolve(B));
    expect(scope.resolve(B).a).toBe(scope.resolve(A));
    expect(log).toHaveLength(2);
  });

  it.each([0, 1])('work from end %i when one side is a constructor, and end consumer first', async (end) => {
    const container = new Container().register(
      wire(A, [B], lifestyle),
      wire(B, [C], lifestyle).with(fields({ a: A })),
      wire(C, [], 'transient'),
    );
    const scope = container.createScope();
    scope.resolve([A, B][end]);
    expect(scope.resolve(A).args[0].a).toBe(scope.resolve(A));
    await container.dispose();
    expect(ends(log)).toEqual(['A', 'B', 'C']);
  });

  it.each([0, 1])('dispose the transients of a member after all members, from end %i', async (end) => {
    const [a, b] = pair();
    const container = new Container().register(
      [a, b].map((one) => one.with(fields({ c: C, later: lazy(C) }))),
      wire(C, [], 'transient'),
    );
    container.createScope().resolve([A, B][end]);
    await container.dispose();
    expect(ends(log).slice(2)).toEqual(['C', 'C']);
  });

  it('work through an alias, a list and a field of its own', () => {
    const Alias = token('Alias');
    const scope = scopeOf(
      wire(A, [], lifestyle).with(fields({ self: A, list: all(B) })),
      wire(B, [Alias], lifestyle),
      Component.for(Alias).aliasOf(A),
    );
    const a = scope.resolve(Alias);
    expect([a.self === a, a.list[0].args[0] === a]).toEqual([true, true]);
  });

  it('fill every field before any init hook, and give partners the wrapped instance', () => {
    const wrap = (model) => (model.wrappers = [{ dependencies: [], wrap: (raw) => ({ raw }) }]);
    const [a, b] = pair();
    const seen = [];
    const scope = scopeOf(
      a.with(wrap).onCreate((raw) => seen.push(raw.b.a.raw === raw)),
      b.onCreate((raw) => seen.push(raw.a.raw.b === raw)),
    );
    expect(scope.resolve(B).a).toBe(scope.resolve(A));
    expect(seen).toEqual([true, true]);
  });

  it('are built once when async and entered from both ends, and seen by nobody before they are ready', async () => {
    const [a, b] = pair();
    const ready = (raw) => settle().then(() => (raw.ready = true));
    const scope = scopeOf(a.onCreate(ready), b.onCreate(ready));
    expect(thrown(() => scope.resolve(A)).code).toBe('ASYNC_REQUIRED');
    const both = await Promise.all(
      [A, B].map((key) => scope.resolveAsync(key).then((one) => one.ready && (one.a ?? one.b).ready)),
    );
    expect([both, log.length]).toEqual([[true, true], 2]);
  });

  it('may have an async factory in them', async () => {
    const scope = scopeOf(
      Component.for(A)
        .usingAsyncFactory(async (b) => new A(b), [B])
        .lifestyle(lifestyle),
      pair()[1],
    );
    expect(thrown(() => scope.resolve(B))).toMatchObject({ code: 'ASYNC_REQUIRED', path: ['B', 'A'] });
    expect((await scope.resolveAsync(B)).a.args[0]).toBe(scope.resolve(B));
  });

  it.each([
    [
      'throws',
      () => {
        throw new Error('no');
      },
    ],
    ['rejects', () => Promise.reject(new Error('no'))],
  ])('are all disposed and built anew if one hook %s', async (_, broken) => {
    const [a, b] = pair();
    const scope = scopeOf(a, b.onCreate(jest.fn().mockImplementationOnce(broken)));
    expect((await rejected(scope.resolveAsync(A))).path).toEqual(['A', 'B']);
    expect(ends(log).sort()).toEqual(['A', 'B']);
    expect(scope.resolve(A).b.a).toBe(scope.resolve(A));
    expect(log).toHaveLength(6);
  });

  it('take in a late member beside one that is built', () => {
    const container = new Container().register(wire(A, [], lifestyle).with(fields({ b: optional(B) })));
    const scope = container.createScope();
    const a = scope.resolve(A);
    container.register(wire(B, [A], lifestyle));
    expect(scope.resolve(B).args[0]).toBe(a);
  });

  it('share the fault of any member', () => {
    const [a, b] = pair();
    const scope = scopeOf(a, b.with(fields({ missing: C })));
    expect([A, B].map((key) => thrown(() => scope.resolve(key)).path)).toEqual([
      ['A', 'B', 'C'],
      ['B', 'C'],
    ]);
  });
});

it('refuses a field cycle with a transient in it, and one that a singleton shares with a scoped component', () => {
  const errors = (first, second) =>
    codesOf(
      new Container()
        .register(wire(A, [], first).with(fields({ b: B })), wire(B, [], second).with(fields({ a: A })))
        .diagnose().errors,
    );
  expect([errors('transient', 'transient'), errors('singleton', 'transient'), errors('scoped', 'singleton')]).toEqual([
    ['CYCLE'],
    ['CYCLE'],
    ['CAPTIVE_DEPENDENCY'],
  ]);
});

it('resolves classes whose modules import each other', () => {
  const container = new Container().register(Author, Book);
  expect(container.resolve(Author).book.author).toBe(container.resolve(Author));
});

it('reports a forward() that still has nothing to give', () => {
  const container = new Container().register(wire(A, [forward(() => undefined)]));
  expect(container.describe().components[0].dependencies[0].dependency).toBe('forward(…)');
  expect(thrown(() => container.resolve(A)).code).toBe('INVALID_REGISTRATION');
});

describe('depth', () => {
  function chain(length, lifestyle, link = (key) => key) {
    const types = Array.from({ length }, (_, index) => classNamed(`Level${index}`));
    const container = new Container().register(
      types.map((type, index) => wire(type, index ? [link(types[index - 1])] : [], lifestyle)),
    );
    return { container, top: types.at(-1) };
  }

  it.each(['singleton', 'transient', 'scoped', 'perResolve'])(
    'resolves 1,000 levels of %s components',
    async (lifestyle) => {
      for (const link of [(key) => key, all]) {
        for (const method of ['resolve', 'resolveAsync']) {
          const { container, top } = chain(1000, lifestyle, link);
          container.verify();
          expect(await container.createScope()[method](top)).toBeInstanceOf(top);
          await container.dispose();
        }
      }
    },
  );

  it.each([1001, 20_000])('refuses %i levels, once', (length) => {
    const { container, top } = chain(length, 'transient');
    expect(thrown(() => container.resolve(top)).code).toBe('TOO_DEEP');
    expect(codesOf(container.diagnose().errors)).toEqual(['TOO_DEEP']);
  });

  it('stops a constructor that resolves itself without end, but does not blame the graph for a runaway of its own', () => {
    const runaway = () => runaway() + 1;
    const container = new Container().register(
      Component.for(A)
        .usingFactory((resolver) => resolver.resolve(A), [Resolver])
        .lifestyle('transient'),
      Component.for(B)
        .usingFactory(() => container.resolve(B))
        .lifestyle('transient'),
      Component.for(C).usingFactory(runaway),
    );
    expect([A, B, C].map((key) => thrown(() => container.resolve(key)).code)).toEqual([
      'TOO_DEEP',
      'TOO_DEEP',
      'ACTIVATION_FAILED',
    ]);
  });

  it('refuses deep graphs that resolve one another, and disposes what they had built', () => {
    const { container, top } = chain(900, 'transient');
    const [first] = container.components();
    container.contribute((model) => model === first && (model.onCreate = [() => container.resolve(top)]));
    container.contribute((model) => model === first && (model.onDestroy = [() => log.push('-')]));
    container.contribute((model) => model === first && (model.onCreate = [() => log.push('+'), ...model.onCreate]));
    expect(thrown(() => container.resolve(top)).code).toBe('TOO_DEEP');
    expect(log.join('')).toMatch(/^\++-+$/);
    expect(ends(log).length * 2).toBe(log.length);
  });

  it('counts a field cycle as three levels, which is what it takes of the stack', () => {
    const deepest = (length) => {
      const { container, top } = chain(length, 'singleton');
      return () => container.contribute((model) => fields({ self: model.services[0] })(model)).resolve(top);
    };
    expect(deepest(333)().self).toBeDefined();
    expect(thrown(deepest(334)).code).toBe('TOO_DEEP');
  });

  it('stops loaders that never run out of things to load', () => {
    const container = new Container().addLoader((key) => Component.for(key).usingFactory((_) => 1, [token('Next')]));
    expect(thrown(() => container.resolve(token('First'))).code).toBe('TOO_DEEP');
  });

  it('stops a resolver that never runs out of generics to ask for', () => {
    const [Level, Next] = [generic('Level'), token('Next')];
    let count = 0;
    const container = new Container()
      .register(Component.for(Level).implementedBy(A, [Next]))
      .addResolver((dependency) => (dependency === Next ? Level(++count) : undefined));
    expect(thrown(() => container.resolve(Level(0))).code).toBe('TOO_DEEP');
  });

  it('is that of the deepest dependency, wherever it stands, and is reported where the limit is passed', () => {
    const { container, top } = chain(1000, 'transient');
    container.register(wire(A, [C, top, C]), wire(B, [A]), C);
    expect(container.diagnose().errors).toMatchObject([{ code: 'TOO_DEEP' }]);
    expect(thrown(() => container.resolve(A)).path).toEqual(['A', 'Level999']);
  });

  it('starts again below lazy', () => {
    const { container, top } = chain(1000, 'transient');
    expect(
      container
        .register(wire(A, [lazy(top)]))
        .resolve(A)
        .args[0](),
    ).toBeInstanceOf(top);
  });

  it('is the same for all members of a field cycle', () => {
    const { container, top } = chain(997, 'singleton');
    container.register(wire(A, [top]).with(fields({ b: B })), wire(B, [top]).with(fields({ a: A })));
    expect(container.resolve(A).b.a).toBeInstanceOf(A);
  });
});
