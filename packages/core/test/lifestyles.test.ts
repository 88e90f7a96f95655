import {
  all,
  boundTo,
  Component,
  Container,
  defineDependency,
  lazy,
  named,
  pooled,
  token,
  value,
} from '@barbican/core';
import { classes, codesOf, ends, fail, gate, rejected, settle, thrown, tokens, wire } from './fixtures/kit';

const [A, B, C, Shared] = classes('A B C Shared');
const factoryOf = (key) => defineDependency({ targets: [key], create: (resolver) => () => resolver.resolve(key) });

describe('singleton, transient and scoped', () => {
  it('shares a singleton everywhere, a scoped one in its scope, and a transient nowhere', () => {
    const container = new Container().register(A, wire(B, [], 'scoped'), wire(C, [], 'transient'));
    const [one, two] = [container.createScope(), container.createScope()];
    const distinct = (key) => new Set([one, one, two, two].map((scope) => scope.resolve(key))).size;
    expect([A, B, C].map(distinct)).toEqual([1, 2, 4]);
  });

  it('refuses a scoped component outside a scope', () => {
    const container = new Container().register(wire(A, [B], 'transient'), wire(B, [], 'scoped'));
    container.createScope().resolve(A);
    expect(thrown(() => container.resolve(A))).toMatchObject({ code: 'NO_SCOPE', path: ['A', 'B'] });
    container.verify();
  });

  it.each([
    ['directly', B],
    ['in a list', all(B)],
    ['lazily', lazy(B)],
    ['through a factory', factoryOf(B)],
  ])('refuses a singleton or pooled component that reaches a scoped one %s', (_, dependency) => {
    for (const lifestyle of ['singleton', pooled()]) {
      const container = new Container().register(
        wire(A, [dependency], lifestyle),
        wire(B, [C], 'transient'),
        wire(C, [Shared], 'perResolve'),
        wire(Shared, [], 'scoped'),
      );
      const expected = { code: 'CAPTIVE_DEPENDENCY', path: ['A', 'B', 'C', 'Shared'] };
      expect(container.diagnose().errors).toMatchObject([expected]);
      expect(thrown(() => container.createScope().resolve(A))).toMatchObject(expected);
    }
  });

  it('finds a captive through a cycle of lazy transients', () => {
    const container = new Container().register(
      wire(A, [B]),
      wire(B, [lazy(C)], 'transient'),
      wire(C, [lazy(B), Shared], 'transient'),
      wire(Shared, [], 'scoped'),
    );
    expect(container.diagnose().errors).toMatchObject([
      { code: 'CAPTIVE_DEPENDENCY', path: ['A', 'B', 'C', 'Shared'] },
    ]);
  });

  it('finds a captive from every point of a long lazy ring', () => {
    const ring = classes('R0 R1 R2 R3 R4');
    for (const entry of ring) {
      const container = new Container().register(
        ring.map((type, index) =>
          wire(type, [lazy(ring[(index + 1) % ring.length]), index === 0 ? Shared : value(0)], 'transient'),
        ),
        wire(Shared, [], 'scoped'),
        wire(A, [entry]),
      );
      expect(codesOf(container.diagnose().errors)).toEqual(['CAPTIVE_DEPENDENCY']);
    }
  });

  it('blames only the singleton that holds a captive, and only once', () => {
    const container = new Container().register(
      wire(A, [B]),
      wire(B, [C, Shared]),
      wire(C, [], 'scoped'),
      wire(Shared, [], 'scoped'),
    );
    expect(container.diagnose().errors).toMatchObject([
      {
        code: 'CAPTIVE_DEPENDENCY',
        path: ['A', 'B', 'C'],
        message: expect.stringContaining('B (singleton) would outlive C'),
      },
    ]);
  });
});

describe('values that a scope supplies', () => {
  const Request = token('Request');
  const container = new Container().register(Component.for(Request).suppliedByScope(), wire(A, [Request], 'scoped'));

  it('gives each scope its own, and never disposes it', async () => {
    const request = { dispose: jest.fn() };
    const scope = container.createScope().provide(Request, request);
    expect(scope.resolve(A).args).toEqual([request]);
    expect(container.createScope().provide(Request, undefined).resolve(A).args).toEqual([undefined]);
    await scope.dispose();
    expect(request.dispose).not.toHaveBeenCalled();
  });

  it('fails until it is provided', () => {
    const scope = container.createScope();
    expect(thrown(() => scope.resolve(A))).toMatchObject({ code: 'NO_SCOPE', path: ['A', 'Request'] });
    expect(scope.provide(Request, 1).resolve(A).args).toEqual([1]);
  });

  it('refuses a second value, and a key that is not supplied by scopes', () => {
    const scope = container.createScope().provide(Request, 1);
    expect(thrown(() => scope.provide(Request, 2)).code).toBe('INVALID_REGISTRATION');
    expect(thrown(() => scope.provide(A, 2)).code).toBe('INVALID_REGISTRATION');
  });
});

describe('perResolve', () => {
  it('shares within one resolve, lazily too, and not between two', () => {
    const container = new Container().register(
      wire(A, [Shared, B, lazy(Shared), factoryOf(Shared)], 'transient'),
      wire(B, [Shared], 'transient'),
      wire(Shared, [], 'perResolve'),
    );
    const [shared, b, later, create] = container.resolve(A).args;
    expect(b.args[0]).toBe(shared);
    expect(later()).toBe(shared);
    expect(create()).not.toBe(shared);
    expect(container.resolve(A).args[0]).not.toBe(shared);
  });

  it.each([['singleton'], ['scoped'], [pooled()]])('starts anew below a component that is %p', (lifestyle) => {
    const container = new Container().register(
      wire(A, [Shared, B], 'transient'),
      wire(B, [Shared, Shared], lifestyle),
      wire(Shared, [], 'perResolve'),
    );
    const [shared, { args }] = container.createScope().resolve(A).args;
    expect(args[0]).toBe(args[1]);
    expect(args[0]).not.toBe(shared);
  });

  it('shares among the items of resolveAll, until the last is released', async () => {
    const log = [];
    const [One, Two, Work] = classes('One Two Work', log);
    const Item = token('Item');
    const container = new Container().register(
      [One, Two].map((type) => Component.for(Item).implementedBy(type, [Work]).lifestyle('transient')),
      Component.for(Item).instance('singleton'),
      wire(Work, [], 'perResolve'),
    );
    const [one, two] = container.resolveAll(Item);
    expect(one.args[0]).toBe(two.args[0]);
    await container.release(one);
    expect(ends(log)).toEqual(['One']);
    await container.release(two);
    expect(ends(log)).toEqual(['One', 'Two', 'Work']);
  });

  it('starts anew with each call of a factory', () => {
    const container = new Container().register(
      wire(A, [Shared, factoryOf(B)], 'transient'),
      wire(B, [Shared], 'transient'),
      wire(Shared, [], 'perResolve'),
    );
    const [own, create] = container.resolve(A).args;
    expect(new Set([own, create().args[0], create().args[0]]).size).toBe(3);
  });
});

describe('boundTo', () => {
  const View = token('View');
  const view = (type, deps, name) =>
    Component.for(View, type).implementedBy(type, deps).named(name).lifestyle('transient');

  it('shares below the outermost consumer that provides the key', () => {
    const container = new Container().register(
      wire(A, [B, B], 'transient'),
      view(B, [named(View, 'inner'), lazy(Shared)], 'outer'),
      view(C, [Shared], 'inner'),
      wire(Shared, [], boundTo(View)),
    );
    const [first, second] = container.resolve(A).args.map(({ args: [inner, later] }) => [inner.args[0], later()]);
    expect(first[0]).toBe(first[1]);
    expect(second[0]).toBe(second[1]);
    expect(first[0]).not.toBe(second[0]);
    container.verify();
  });

  it('binds to an outer consumer that needs it only through an inner one', () => {
    const container = new Container().register(
      view(B, [C, C], 'outer'),
      view(C, [Shared], 'inner'),
      wire(Shared, [], boundTo(View)),
    );
    const [left, right] = container.resolve(B).args;
    expect(left.args[0]).toBe(right.args[0]);
  });

  it('binds to a singleton, and ends with what it is bound to', async () => {
    const log = [];
    const [Page, Model] = classes('Page Model', log);
    const container = new Container().register(wire(Page, [Model, Model]), wire(Model, [], boundTo(Page)));
    container.verify();
    container.resolve(Page);
    await container.dispose();
    expect(log).toEqual(['+Model', '+Page', '-Page', '-Model']);
  });

  it.each([
    ['with no such consumer', [wire(A, [Shared], 'transient')]],
    ['across a singleton', [view(A, [B], 'a'), wire(B, [Shared])]],
  ])('fails %s', (_, registrations) => {
    const container = new Container().register(registrations, wire(Shared, [], boundTo(View)));
    expect(thrown(() => container.resolve(A)).code).toBe('NO_SCOPE');
    expect(codesOf(container.diagnose().errors)).toEqual(['NO_SCOPE']);
  });

  it('does not reach across a factory, nor into a lazy root', () => {
    const container = new Container().register(view(A, [factoryOf(Shared)], 'a'), wire(Shared, [], boundTo(View)));
    expect(codesOf(container.diagnose().errors)).toEqual(['NO_SCOPE']);
    expect(thrown(container.resolve(A).args[0]).code).toBe('NO_SCOPE');
    expect(thrown(container.resolve(lazy(Shared))).code).toBe('NO_SCOPE');
  });

  it('asks nothing of a singleton above the consumer that it is bound to', () => {
    const container = new Container().register(
      wire(A, [B]),
      wire(B, [Shared, Shared], 'transient'),
      wire(Shared, [], boundTo(B)),
    );
    container.verify();
    const [first, second] = container.resolve(A).args[0].args;
    expect(first).toBe(second);
  });
});

describe('pooled', () => {
  function pool(options, recycle = () => {}) {
    const log = [];
    let count = 0;
    class Connection {
      id = count++;
      recycle() {
        log.push(`recycle ${this.id}`);
        return recycle();
      }
      dispose() {
        log.push(`dispose ${this.id}`);
      }
    }
    const container = new Container().register(
      wire(Connection, [], pooled(options)),
      wire(A, [Connection], 'transient'),
    );
    return { container, log, Connection, built: () => count };
  }

  it('lends each borrower its own, and lends it again once it is returned', async () => {
    const { container, log, Connection } = pool({ max: 2 });
    const [first, second] = [container.resolve(A), container.resolve(Connection)];
    expect(first.args[0]).not.toBe(second);
    await container.release(first);
    await container.release(first);
    expect(log).toEqual(['recycle 0']);
    expect(container.resolve(Connection)).toBe(first.args[0]);
  });

  it('builds the initial ones at the first borrowing', () => {
    const { container, Connection, built } = pool({ initial: 3, max: 3 });
    expect(built()).toBe(0);
    container.resolve(Connection);
    expect(built()).toBe(3);
    expect(new Set([1, 2, 3].map(() => container.resolve(Connection).id))).toEqual(new Set([1, 2, 3]));
  });

  it('disposes what overflows at once, and the rest with the container', async () => {
    const { container, log, Connection } = pool({ max: 1 });
    const scope = container.createScope();
    scope.resolve(Connection);
    scope.resolve(Connection);
    void scope.dispose();
    expect(log).toEqual(['recycle 1', 'recycle 0', 'dispose 0']);
    container.resolve(Connection);
    await container.dispose();
    expect(log.slice(3)).toEqual(['recycle 1', 'dispose 1']);
  });

  it('does not lend an instance until it has been recycled', async () => {
    const recycling = gate();
    const { container, Connection } = pool({}, () => recycling.opened);
    const first = container.resolve(Connection);
    const released = container.release(first);
    expect(container.resolve(Connection)).not.toBe(first);
    recycling.open();
    await released;
    expect(container.resolve(Connection)).toBe(first);
  });

  it.each([
    [
      'throws',
      () => {
        throw new Error('dirty');
      },
    ],
    ['rejects', () => Promise.reject(new Error('dirty'))],
  ])('discards an instance whose recycle() %s', async (_, recycle) => {
    const { container, log, Connection } = pool({}, recycle);
    const error = await rejected(container.release(container.resolve(Connection)));
    expect(error.errors).toEqual([new Error('dirty')]);
    expect(log).toEqual(['recycle 0', 'dispose 0']);
    expect(container.resolve(Connection).id).toBe(1);
  });

  it('gets an instance back when its borrower fails to build', () => {
    const { container, Connection } = pool({});
    container.register(
      Component.for(B).usingFactory(() => {
        throw new Error('no');
      }, [Connection]),
    );
    thrown(() => container.resolve(B));
    expect(container.resolve(Connection).id).toBe(0);
  });

  it('ends an instance that has borrowed itself, when the pool is full', async () => {
    const log = [];
    const [Loop] = classes('Loop', log);
    const container = new Container().register(wire(Loop, [lazy(Loop)], pooled({ max: 1 })));
    const first = container.resolve(Loop);
    await container.release(first);
    expect(first.args[0]()).toBe(first);
    container.resolve(Loop);
    await container.dispose();
    expect(ends(log)).toEqual(['Loop', 'Loop']);
  });

  it('does not wait for itself when a failed lazy call gives back the very instance that made it', async () => {
    const log = [];
    const [Loop, User] = classes('Loop User', log);
    const container = new Container().register(
      wire(Loop, [lazy(User)], pooled({ max: 1 })),
      wire(User, [Loop, Loop], 'transient').onCreate(settle),
    );
    const first = container.resolve(Loop);
    await container.release(first);
    expect(thrown(first.args[0]).code).toBe('ASYNC_REQUIRED');
    await container.dispose();
    expect(ends(log)).toEqual(['User', 'Loop', 'Loop']);
  });

  it('pools async components', async () => {
    let count = 0;
    const container = new Container().register(
      Component.for(A)
        .usingAsyncFactory(async () => ({ id: count++ }))
        .lifestyle(pooled({ initial: 2, max: 2 })),
    );
    const borrowed = await Promise.all([1, 2, 3].map(() => container.resolveAsync(A)));
    expect(borrowed.map(({ id }) => id).sort()).toEqual([0, 1, 2]);
  });
});

describe('a lifestyle of your own', () => {
  function perTenant(current, heldBy = 'container') {
    const slots = new Map();
    const manage = () => (request) => slots.get(current()) ?? slots.set(current(), request.newSlot()).get(current());
    return { slots, lifestyle: { name: 'perTenant', heldBy, manage } };
  }

  it('decides who shares an instance and when it ends', async () => {
    const log = [];
    const [Cache] = classes('Cache', log);
    let tenant = 'a';
    const { slots, lifestyle } = perTenant(() => tenant);
    const container = new Container().register(wire(Cache, [], lifestyle));
    const first = container.resolve(Cache);
    expect([container.resolve(Cache), slots.get('a').instance]).toEqual([first, first]);
    tenant = 'b';
    expect(container.resolve(Cache)).not.toBe(first);
    expect(slots.get('a').clear()).toBeUndefined();
    expect([slots.get('a').clear(), slots.get('a').instance]).toEqual([undefined, undefined]);
    await container.dispose();
    expect(ends(log)).toEqual(['Cache', 'Cache']);
  });

  it('shares an async construction, and clears it once it is built', async () => {
    const building = gate();
    const dispose = jest.fn();
    const { slots, lifestyle } = perTenant(() => 'a');
    const container = new Container().register(
      Component.for(A)
        .usingAsyncFactory(() => building.opened)
        .lifestyle(lifestyle),
    );
    const both = Promise.all([container.resolveAsync(A), container.resolveAsync(A)]);
    const cleared = slots.get('a').clear();
    await settle();
    building.open({ dispose });
    await cleared;
    expect(new Set(await both).size).toBe(1);
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  it('is held to the captive rule by its holder', () => {
    const container = new Container().register(wire(A, [B]), wire(B, [], perTenant(() => 1, 'scope').lifestyle));
    expect(codesOf(container.diagnose().errors)).toEqual(['CAPTIVE_DEPENDENCY']);
  });

  it('is told off for giving something that is no slot', () => {
    const container = new Container().register(
      wire(A, [], { name: 'odd', heldBy: 'container', manage: () => () => ({}) }),
    );
    expect(thrown(() => container.resolve(A)).message).toContain('request.newSlot()');
  });

  it('clears a slot from inside its construction once that is over', async () => {
    const log = [];
    const [Cache] = classes('Cache', log);
    const { slots, lifestyle } = perTenant(() => 'a');
    let cleared;
    new Container()
      .register(wire(Cache, [], lifestyle).onCreate(() => void (cleared = slots.get('a').clear())))
      .resolve(Cache);
    expect(ends(log)).toEqual([]);
    await cleared;
    expect(ends(log)).toEqual(['Cache']);
  });

  it('does not let a clear that had to wait end the next instance', async () => {
    const log = [];
    const [Cache] = classes('Cache', log);
    const { slots, lifestyle } = perTenant(() => 'a');
    let cleared;
    const container = new Container().register(
      wire(Cache, [], lifestyle).onCreate(() => void (cleared ??= slots.get('a').clear())),
    );
    container.resolve(Cache);
    slots.get('a').clear();
    const next = container.resolve(Cache);
    await cleared;
    expect(container.resolve(Cache)).toBe(next);
    expect(log).toEqual(['+Cache', '-Cache', '+Cache']);
  });

  it('has nothing to clear when the construction that it waited for fails', async () => {
    const { slots, lifestyle } = perTenant(() => 'a');
    const container = new Container().register(
      Component.for(A)
        .usingAsyncFactory(() => settle().then(fail('no')))
        .lifestyle(lifestyle),
    );
    const failure = rejected(container.resolveAsync(A));
    await expect(slots.get('a').clear()).resolves.toBeUndefined();
    expect((await failure).code).toBe('ACTIVATION_FAILED');
  });
});

describe('child containers', () => {
  const [Setting] = tokens('Setting');
  const setting = (text) => Component.for(Setting).instance(text);

  it('shadows its parent, whose components get only its own dependencies', () => {
    const parent = new Container().register(setting('parent'), wire(A, [Setting], 'transient'));
    const child = parent.createChild().register(setting('child').asFallback(), wire(B, [Setting, A]));
    expect(child.resolve(B).args).toEqual(['child', { args: ['parent'] }]);
    expect([parent.resolve(Setting), parent.has(B), child.has(A)]).toEqual(['parent', false, true]);
  });

  it('lists its own components first, hides namesakes, and can decorate its parent', () => {
    const parent = new Container().register(setting('a').named('x'), setting('b').named('y'), setting('c'));
    const child = parent.createChild().register(setting('A').named('x'));
    expect(child.resolveAll(Setting)).toEqual(['A', 'b', 'c']);
    expect(child.resolve(named(Setting, 'y'))).toBe('b');
    const decorated = child
      .createChild()
      .register(Component.for(Setting).usingFactory((inner) => `<${inner}>`, [Setting]));
    expect(decorated.resolve(Setting)).toBe('<A>');
  });

  it('leaves singletons to the parent, and owns the transients that it resolved', async () => {
    const log = [];
    const [One, Many, Part] = classes('One Many Part', log);
    const parent = new Container().register(
      wire(One, [Part]),
      wire(Many, [One], 'transient'),
      wire(Part, [], 'transient'),
    );
    const child = parent.createChild();
    expect(child.resolve(Many).args[0]).toBe(parent.resolve(One));
    await child.dispose();
    expect(ends(log)).toEqual(['Many']);
    await parent.dispose();
    expect(ends(log)).toEqual(['Many', 'One', 'Part']);
  });

  it('sees what its parent registers later', () => {
    const parent = new Container().register(wire(A, [all(Setting)], 'transient'));
    const child = parent
      .createChild()
      .createChild()
      .register(wire(B, [A], 'transient'));
    expect(child.resolve(B).args[0].args).toEqual([[]]);
    parent.register(setting('late'));
    expect(child.resolve(B).args[0].args).toEqual([['late']]);
  });

  it('keeps the scoped components of a family apart', async () => {
    const parent = new Container().register(wire(A, [], 'scoped'));
    for (const Own of [B, C]) {
      const child = parent.createChild().register(wire(Own, [], 'scoped'));
      const scope = child.createScope();
      expect([scope.resolve(Own), scope.resolve(A)].map((one) => one.constructor)).toEqual([Own, A]);
      await child.dispose();
    }
  });

  it('keeps scoped components apart when children come and go', async () => {
    const parent = new Container().register(wire(A, [], 'scoped'));
    for (const type of [B, C, B]) {
      const child = parent.createChild().register(wire(type, [A, Shared], 'scoped'), Shared);
      const scope = child.createScope();
      const instance = scope.resolve(type);
      expect([instance, ...instance.args].map(({ constructor }) => constructor)).toEqual([type, A, Shared]);
      expect(scope.resolve(type)).toBe(instance);
      expect(scope.resolve(A)).toBe(instance.args[0]);
      await child.dispose();
    }
  });
});
