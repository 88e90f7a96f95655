import {
  autoRegister,
  boundTo,
  Component,
  Container,
  defineDependency,
  forward,
  generic,
  Injectable,
  lazy,
  named,
  parameter,
  Resolver,
  token,
  value,
} from '@barbican/core';
import { classes, codesOf, fields, thrown, wire } from './fixtures/kit';

// Each test makes a mistake, reads the advice, and then does just what the advice says.

let A, B, C;
beforeEach(() => ([A, B, C] = classes('A B C')));
const Key = token('Key');
const adviceOf = (act) => thrown(act).message.split('\n').at(-1).trim();
const containerOf = (...items) => new Container().register(items);
const factoryOf = (key, method = 'resolve') =>
  defineDependency({ targets: [key], create: (resolver) => () => resolver[method](key) });

describe('for what nothing provides', () => {
  /** Runs the registration that the advice spells out. It is parsed, since one run of this suite forbids `eval`. */
  function follow(advice, names) {
    const [, target, code] = /(container|parent)\.register\((.*?)\)(?:[.,](?: |$))/.exec(advice);
    const calls = [...code.matchAll(/\.(\w+)\("?([^)"]*)"?\)/g)];
    const made = calls.reduce((on, [, method, argument]) => on[method](names[argument] ?? argument), Component);
    names[target].register(calls.length > 0 ? made : names[code]);
  }

  it.each([
    ['a class', () => B],
    ['an @Injectable class', () => (Injectable()(B), B)],
    ['a token', () => Key],
    ['a class under a name', () => named(B, 'spare')],
    ['an @Injectable class under a name', () => (Injectable()(B), named(B, 'spare'))],
    ['a token under a name', () => named(Key, 'spare')],
  ])('registers %s, in the container that its consumer belongs to', (_, dependency) => {
    for (const asChild of [false, true]) {
      const parent = containerOf(wire(A, [dependency()]));
      const container = asChild ? parent.createChild() : parent;
      follow(
        adviceOf(() => container.resolve(A)),
        { container, parent, B, Key, '…': B },
      );
      expect(container.resolve(A).args[0]).toBeInstanceOf(B);
    }
  });

  it('does not construct a base class when its subclass is registered', () => {
    class Derived extends B {}
    const container = containerOf(wire(A, [B]), Derived);
    follow(
      adviceOf(() => container.resolve(A)),
      { container, B, Derived },
    );
    expect(container.resolve(A).args[0]).toBe(container.resolve(Derived));
  });

  it('gives the container itself, or a Resolver, and never a new container', () => {
    const container = containerOf(wire(A, [Container]), wire(B, [Resolver]));
    const advice = adviceOf(() => container.resolve(A));
    expect(advice).toMatch(/Resolver.*Component\.for\(Container\)\.instance\(container\)/);
    container.register(Component.for(Container).instance(container));
    expect(container.resolve(A).args[0]).toBe(container);
    expect(container.resolve(B).args[0].resolve(A)).toBe(container.resolve(A));
  });

  it.each([Map, Promise, Object, AbortSignal])('gives a built-in such as %p a token', (type) => {
    expect(adviceOf(() => containerOf(wire(A, [type])).resolve(A))).toMatch(/is built in: depend on a token.*instance/);
    expect(containerOf(wire(A, [Key]), Component.for(Key).instance(type)).resolve(A).args).toEqual([type]);
  });

  it('installs autoRegister', () => {
    Injectable()(B);
    const container = containerOf(wire(A, [B]));
    expect(adviceOf(() => container.resolve(A))).toContain('install autoRegister()');
    expect(container.install(autoRegister()).resolve(A).args[0]).toBeInstanceOf(B);
  });

  it.each([
    ['in the parent', (parent) => parent.register(C)],
    ['its consumers in the child', (_, child) => child.register(wire(A, [B]), wire(B, [C]))],
  ])('registers %s, for what only a child has', (words, fix) => {
    const parent = containerOf(wire(A, [B]), wire(B, [C]));
    const child = parent.createChild().register(C);
    expect(adviceOf(() => child.resolve(A))).toContain(words);
    fix(parent, child);
    expect(child.resolve(A).args[0].args[0]).toBeInstanceOf(C);
  });

  it('lists both keys of a class that only implements another', () => {
    const container = containerOf(wire(A, [B]), Component.for(Key).implementedBy(B));
    expect(adviceOf(() => container.resolve(A))).toContain('list both in Component.for()');
    const fixed = containerOf(wire(A, [B]), Component.for(Key, B).implementedBy(B));
    expect(fixed.resolve(A).args[0]).toBe(fixed.resolve(Key));
  });

  it('registers what a decorator wraps after it', () => {
    const container = containerOf(Component.for(Key).implementedBy(A, [Key]));
    expect(adviceOf(() => container.resolve(Key))).toContain('Register the component that it decorates');
    expect(container.register(Component.for(Key).instance(1)).resolve(Key).args).toEqual([1]);
  });

  it('names a component', () => {
    expect(adviceOf(() => containerOf(A).resolve(named(A, 'x')))).toContain('.named()');
    expect(containerOf(Component.for(A).named('x')).resolve(named(A, 'x'))).toBeInstanceOf(A);
  });
});

describe('for a bad key', () => {
  it.each([['Users'], [Symbol('Users')]])('makes a token in place of %p', (key) => {
    for (const use of [() => new Container().resolve(key), () => Component.for(key), () => wire(A, [key])])
      expect(adviceOf(use)).toContain("token<T>('Name')");
    expect(adviceOf(() => wire(A, [key]))).toContain('value()');
    const Users = token('Users');
    const container = containerOf(Component.for(Users).instance(1), wire(A, [Users, value(key)]));
    expect(container.resolve(A).args).toEqual([1, key]);
  });

  it('looks a circular import up late', () => {
    const module = {};
    expect(adviceOf(() => wire(A, [module.B]))).toContain('depend on forward(() => it)');
    expect(adviceOf(() => named(module.B, 'b'))).toContain('inside forward(() => …)');
    const consumer = wire(A, [forward(() => module.B), forward(() => named(module.B, 'b'))]);
    module.B = B;
    expect(containerOf(consumer, Component.for(B).named('b')).resolve(A).args).toEqual([new B(), new B()]);
  });

  it('asks for a member of a generic family', () => {
    const Repo = generic('Repo');
    const container = containerOf(Component.for(Repo).implementedBy(A));
    expect(thrown(() => container.resolve(Repo)).message).toContain('as in Repo(User)');
    expect(container.resolve(Repo(B))).toBeInstanceOf(A);
  });
});

describe('for cycles and lifestyles', () => {
  it.each(['singleton', 'scoped', 'transient', 'perResolve'])('breaks a cycle of %s components', (lifestyle) => {
    const works = (b) => containerOf(wire(A, [B], lifestyle), b).diagnose().errors.length === 0;
    const advice = adviceOf(() => containerOf(wire(A, [B], lifestyle), wire(B, [A], lifestyle)).resolve(A));
    expect([advice.includes('lazy()'), works(wire(B, [lazy(A)], lifestyle))]).toEqual([true, true]);
    expect(advice.includes('field')).toBe(works(wire(B, [], lifestyle).with(fields({ a: A }))));
  });

  it('frees a captive', () => {
    const app = (lifestyle) => containerOf(wire(A, [B], lifestyle), wire(B, [], 'scoped')).createScope();
    expect(adviceOf(() => app('singleton').resolve(A))).toContain('Make A scoped or transient');
    for (const lifestyle of ['scoped', 'transient']) expect(app(lifestyle).resolve(A)).toBeInstanceOf(A);
  });

  it('chooses anew through a factory', () => {
    const app = (dependency) => containerOf(wire(A, [dependency]), B).addSelector(B, () => undefined);
    expect(adviceOf(() => app(B).resolve(A))).toContain('factoryOf(B)');
    expect(app(factoryOf(B)).resolve(A).args[0]()).toBeInstanceOf(B);
  });

  it('resolves in a scope, and so does the component that asked', () => {
    const app = (lifestyle) => containerOf(wire(A, [Resolver], lifestyle), wire(B, [], 'scoped'));
    const ask = (lifestyle) => app(lifestyle).createScope().resolve(A).args[0].resolve(B);
    expect(adviceOf(() => app('singleton').resolve(B))).toBe('Resolve from container.createScope().');
    expect(app('singleton').createScope().resolve(B)).toBeInstanceOf(B);
    expect(adviceOf(() => ask('singleton'))).toContain('resolve A from a scope, as a scoped or transient');
    expect([ask('scoped'), ask('transient')]).toEqual([new B(), new B()]);
  });

  it('resolves a bound component below its consumer', () => {
    const container = containerOf(wire(A, [B], 'transient'), wire(B, [], boundTo(A)));
    expect(adviceOf(() => container.resolve(B))).toContain('Resolve it as a dependency of such a consumer');
    expect(container.resolve(A).args).toEqual([new B()]);
  });

  it.each([
    ['register', []],
    ['replace', [Component.for(Key).instance('fixed')]],
  ])('lets a scope supply a key, by %s()', (method, others) => {
    const container = containerOf(others);
    expect(adviceOf(() => container.createScope().provide(Key, 1))).toContain(`container.${method}(`);
    container[method](Component.for(Key).suppliedByScope());
    expect(adviceOf(() => container.createScope().resolve(Key))).toContain('scope.provide(Key, …)');
    expect(container.createScope().provide(Key, 1).resolve(Key)).toBe(1);
  });

  it('awaits an async component, in a child too', async () => {
    const slow = () => Component.for(Key).usingAsyncFactory(async () => 1);
    const child = containerOf(slow()).createChild();
    expect(adviceOf(() => child.resolve(Key))).toMatch(/resolveAsync\(\).*warmUp\(\)/);
    await child.warmUp();
    expect([child.resolve(Key), await containerOf(slow()).resolveAsync(Key)]).toEqual([1, 1]);

    const get = (dependency) =>
      containerOf(slow().lifestyle('transient'), wire(A, [dependency]))
        .resolve(A)
        .args[0]();
    expect(adviceOf(() => get(lazy(Key)))).toContain('Give A an async factory method');
    expect(await get(factoryOf(Key, 'resolveAsync'))).toBe(1);
  });
});

describe('for values and names', () => {
  it('gives a parameter its value', () => {
    const form = () => wire(A, [parameter('title')], 'transient');
    expect(adviceOf(() => containerOf(form()).resolve(A))).toMatch(/dependsOn\(\{ title: … \}\).*arguments/);
    expect(containerOf(form().dependsOn({ title: 1 })).resolve(A).args).toEqual([1]);
    expect(containerOf(form()).resolve(A, { title: 2 }).args).toEqual([2]);
  });

  it('replaces a namesake', () => {
    const container = containerOf(Component.for(Key).instance(1).named('x'));
    const second = Component.for(Key).instance(2).named('x');
    expect(adviceOf(() => container.register(second))).toContain('container.replace()');
    expect(container.replace(second).resolveAll(Key)).toEqual([2]);
  });

  it.each([
    ['Register it with usingFactory()', (one) => one.instance({}), (one) => one.usingFactory(() => ({}))],
    ['Remove externallyOwned().', (one) => one.implementedBy(A).externallyOwned(), (one) => one.implementedBy(A)],
  ])('gets a hook to run: %s', async (advice, mistake, fix) => {
    const hook = jest.fn();
    const app = (source) => containerOf(source(Component.for(Key)).onDestroy(hook));
    expect(app(mistake).diagnose().warnings[0].message).toContain(advice);
    const container = app(fix);
    container.resolve(Key);
    await container.dispose();
    expect([codesOf(app(fix).diagnose().warnings), hook.mock.calls.length]).toEqual([[], 1]);
  });
});
