import { BarbicanError, defineDependency, dependencyName, isDependency } from '@barbican/core';
import type { Dependency, Scope } from '@barbican/core';
import { invalidArgument, invalidRegistration, kindOf } from '../bad-input';
import { currentScope } from './current-scope';

/** Calls `work` with `scope` as the current scope, for it and for everything that it starts. Disposes nothing. */
export function runInScope<T>(scope: Scope, work: () => T): T {
  if (typeof scope?.provide !== 'function' || typeof work !== 'function') {
    throw invalidArgument(
      `runInScope() needs a scope and a function, but got ${kindOf(scope)} and ${kindOf(work)}.`,
      'Call it as runInScope(container.createScope(), () => …).',
    );
  }
  return currentScope.run(scope, work);
}

/** A `() => T` that resolves `dependency` in the current scope at each call, so that a singleton may hold it. */
export function ambient<T>(dependency: Dependency<T>): Dependency<() => T> {
  if (!isDependency(dependency)) {
    throw invalidRegistration(
      `ambient() needs a key or another dependency, but got ${kindOf(dependency)}.`,
      'If a circular import leaves it undefined, pass forward(() => key).',
    );
  }

  const name = `ambient(${dependencyName(dependency)})`;
  const read = (): T => {
    const scope = currentScope.getStore();
    if (scope) return scope.resolve(dependency);
    throw new BarbicanError(
      'NO_SCOPE',
      `${name} was called where no scope is current.\n` +
        '  Call it while handling a request, or inside runInScope(scope, () => …).',
      { path: [name] },
    );
  };
  return defineDependency({ name, targets: [{ dependency, captive: false }], create: () => read });
}
