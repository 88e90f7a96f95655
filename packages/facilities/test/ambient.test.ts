import { setImmediate as tick } from 'node:timers/promises';
import { Component, Container, Injectable, token } from '@barbican/core';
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

it('is verified, and is no captive dependency', () => {
  expect(container.diagnose().errors).toEqual([]);
  expect(new Container().register(Audit).diagnose().errors).toMatchObject([{ code: 'NOT_REGISTERED' }]);
});

it('refuses bad arguments', () => {
  expect(() => ambient(undefined)).toThrow(/^INVALID_REGISTRATION: ambient\(\) needs a key/);
  for (const args of [[], [container, () => {}], [scopeOf('ada')]]) {
    expect(() => runInScope(...args)).toThrow(/^INVALID_ARGUMENT: runInScope\(\) needs a scope and a function/);
  }
});
