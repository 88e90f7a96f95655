import { Component, Container, generic, lazy, token } from '@barbican/core';
import { classes, codesOf, ends, wire } from './fixtures/kit';

const Store = token('Store');
const store = (name, key = Store) => Component.for(key).instance(name).named(name);
const decorator = (name, key = Store) =>
  Component.for(key)
    .usingFactory((inner) => `${name}(${inner})`, [key])
    .named(name);

/** What resolving gives when the selector chooses each of `names`. */
function choices(container, names, key = Store) {
  let wanted;
  container.addSelector(key, (candidates) => candidates.find(({ name }) => name === wanted));
  container.verify();
  return names.map((name) => ((wanted = name), container.resolve(key)));
}

describe("a selector's choice", () => {
  it.each(['transient', 'singleton'])('is wrapped by %s decorators, unless it is one of them', (lifestyle) => {
    const container = new Container().register(
      ['guard', 'log'].map((name) => decorator(name).lifestyle(lifestyle)),
      store('shared'),
      store('north'),
    );
    expect(choices(container, ['north', 'shared', 'nobody', 'log', 'north'])).toEqual([
      'guard(log(north))',
      'guard(log(shared))',
      'guard(log(shared))',
      'log(shared)',
      'guard(log(north))',
    ]);
    expect(container.resolveAll(Store)).toEqual(['guard(log(shared))', 'north']);
  });

  it('keeps a decorator of its own too', () => {
    const container = new Container().register(decorator('guard'), store('a'), decorator('cache'), store('b'));
    expect(choices(container, ['b', 'cache'])).toEqual(['guard(cache(b))', 'cache(b)']);
  });

  it('is wrapped by an open decorator', () => {
    const Repo = generic('Repo');
    const container = new Container().register(decorator('guard', Repo), store('a', Repo(1)), store('b', Repo(1)));
    expect(choices(container, ['b', 'a'], Repo(1))).toEqual(['guard(b)', 'guard(a)']);
  });

  it('is wrapped in a child, which shares what its parent alone provides', async () => {
    const log = [];
    const [Guard] = classes('Guard', log);
    const parent = new Container().register(Component.for(Store).implementedBy(Guard, [Store]), store('a'), store('b'));
    const child = parent.createChild();
    const [wrapped] = choices(child, ['b']);
    expect([wrapped.args, choices(parent, ['b'])[0] === wrapped]).toEqual([['b'], true]);
    await parent.dispose();
    expect(ends(log)).toEqual(['Guard']);
  });

  it('follows a replacement, and is held to the captive rule inside its decorator', () => {
    const container = new Container().register(decorator('guard').lifestyle('transient'), store('a'));
    container.register(
      Component.for(Store)
        .usingFactory(() => 'old')
        .named('b')
        .lifestyle('transient'),
    );
    expect(choices(container, ['b'])).toEqual(['guard(old)']);
    expect(container.replace(store('b')).resolve(Store)).toBe('guard(b)');

    const captive = new Container().register(decorator('guard'), store('a'), Component.for(Store).suppliedByScope());
    const [User] = classes('User');
    captive.register(wire(User, [lazy(Store)], 'scoped')).addSelector(Store, () => undefined);
    expect(codesOf(captive.diagnose().errors)).toEqual(['CAPTIVE_DEPENDENCY']);
  });
});

describe('an open decorator', () => {
  const Repo = generic('Repo');
  const warnings = (...items) => new Container().register(decorator('guard', Repo), items).diagnose().warnings;

  it('is warned about where it wraps only the first of several components', () => {
    expect(warnings(store('a', Repo(1)), store('b', Repo(1)))).toMatchObject([
      { code: 'PARTLY_DECORATED', message: expect.stringContaining('only the first component of Repo(1)') },
    ]);
    expect(warnings(store('a', Repo(1)), store('b', Repo(2)))).toEqual([]);
  });

  it('is not warned about for an open implementation that a closed one hides', () => {
    expect(warnings(store('a', Repo(1)), store('any', Repo))).toEqual([]);
  });
});
