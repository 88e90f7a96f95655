import { setImmediate as tick } from 'node:timers/promises';
import { Component, Container, Injectable, optional, token } from '@barbican/core';
import { ambient, runInScope } from '@barbican/facilities/node';

const User = token<string>('User');

@Injectable({ deps: [ambient(User)] })
class Audit {
  constructor(readonly user: () => string) {}
}

let container, audit;
const scopeOf = (user) => container.createScope().provide(User, user);

beforeEach(() => {
  container = new Container().register(Audit, Component.for(User).suppliedByScope());
  audit = container.resolve(Audit);
});

it('lets a singleton read each caller’s scope, across awaits', async () => {
  const read = (user) => runInScope(scopeOf(user), () => tick().then(audit.user));
  expect(await Promise.all([read('ada'), read('grace')])).toEqual(['ada', 'grace']);
});

it('uses the innermost scope, and goes back to the outer one even after a throw', () => {
  const seen = runInScope(scopeOf('ada'), () => {
    const fail = () => {
      throw new Error(audit.user());
    };
    expect(() => runInScope(scopeOf('grace'), fail)).toThrow('grace');
    return audit.user();
  });
  expect(seen).toBe('ada');
});

it('does not bind a singleton to the scope that first built it', () => {
  container = new Container().register(Audit, Component.for(User).suppliedByScope());
  const first = scopeOf('ada');
  audit = runInScope(first, () => first.resolve(Audit));
  expect(runInScope(scopeOf('grace'), audit.user)).toBe('grace');
});

it('leaves the scope open, and is DISPOSED once its owner has ended it', async () => {
  const scope = scopeOf('ada');
  await runInScope(scope, tick);
  expect(runInScope(scope, audit.user)).toBe('ada');
  await scope.dispose();
  expect(() => runInScope(scope, audit.user)).toThrow(/^DISPOSED/);
});

it('is NO_SCOPE where no scope is current', () => {
  expect(audit.user).toThrow('NO_SCOPE: ambient(User) was called where no scope is current.');
});

it('is undefined for an optional key, outside a scope or where the scope was given no value', () => {
  const Read = token('Read');
  const read = container
    .register(Component.for(Read).usingFactory((it) => it, [ambient(optional(User))]))
    .resolve(Read);
  expect([read(), runInScope(container.createScope(), read)]).toEqual([undefined, undefined]);
  expect(runInScope(scopeOf('ada'), read)).toBe('ada');
});

it('still fails for an optional component whose own dependency was given no value', () => {
  const [Read, Profile] = [token('Read'), token('Profile')];
  container.register(
    Component.for(Profile)
      .usingFactory((user) => ({ user }), [User])
      .lifestyle('scoped'),
    Component.for(Read).usingFactory((it) => it, [ambient(optional(Profile))]),
  );
  expect(() => runInScope(container.createScope(), container.resolve(Read))).toThrow(/^NO_SCOPE/);
});

it('sees the values of the outer scope from an inner one', () => {
  expect(runInScope(scopeOf('ada').createScope(), audit.user)).toBe('ada');
});

it('keeps the scope of a generator, whoever iterates over it or ends it', async () => {
  const seen = [];
  const events = runInScope(scopeOf('ada'), async function* () {
    try {
      for (;;) yield await tick().then(audit.user);
    } finally {
      seen.push(audit.user());
    }
  });
  await runInScope(scopeOf('grace'), async () => {
    for await (const user of events) if (seen.push(user, audit.user()) === 4) break;
  });
  expect(seen).toEqual(['ada', 'grace', 'ada', 'grace', 'ada']);

  const [first] = runInScope(scopeOf('ada'), function* () {
    yield audit.user();
  });
  expect(first).toBe('ada');
});

it('is verified, and is no captive dependency', () => {
  expect(container.diagnose().errors).toEqual([]);
  expect(new Container().register(Audit).diagnose().errors).toMatchObject([{ code: 'NOT_REGISTERED' }]);
});

it('says so when a key comes from a second copy of core', () => {
  jest.isolateModules(() => {
    const foreign = jest.requireActual('@barbican/core').token('User');
    expect(() => ambient(foreign)).toThrow(/a second copy of @barbican\/core.*npm dedupe/s);
  });
});

it('refuses bad arguments', () => {
  expect(() => ambient(undefined)).toThrow(/^INVALID_REGISTRATION: ambient\(\) needs a key/);
  for (const args of [[], [container, () => {}], [scopeOf('ada')]]) {
    expect(() => runInScope(...args)).toThrow(/^INVALID_ARGUMENT: runInScope\(\) needs a scope and a function/);
  }
});
