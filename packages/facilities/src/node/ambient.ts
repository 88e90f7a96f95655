import { BarbicanError, defineDependency, dependencyName, isDependency, isKey } from '@barbican/core';
import type { Dependency, Scope } from '@barbican/core';
import { invalidArgument, invalidRegistration, kindOf } from '../bad-input';
import { bindMethods, currentScope, isGenerator } from './current-scope';

/**
 * Calls `work` with `scope` as the current scope, for it and for everything that it starts. If it returns a generator,
 * that keeps the scope too, whoever iterates over it. Disposes nothing.
 */
export function runInScope<T>(scope: Scope, work: () => T): T {
  if (typeof scope?.provide !== 'function' || typeof work !== 'function') {
    throw invalidArgument(
      `runInScope() needs a scope and a function, but got ${kindOf(scope)} and ${kindOf(work)}.`,
      'Call it as runInScope(container.createScope(), () => …).',
    );
  }
  const result = currentScope.run(scope, work);
  return isGenerator(result) ? bindMethods(result, ['next', 'return', 'throw'], scope) : result;
}

/**
 * A `() => T` that resolves `dependency` in the current scope at each call, so that a singleton may hold it. With
 * `optional(key)`, it gives `undefined` outside a scope, or where the scope was given no value.
 */
export function ambient<T>(dependency: Dependency<T>): Dependency<() => T> {
  if (!isDependency(dependency)) {
    throw invalidRegistration(
      `ambient() needs a key or another dependency, but got ${kindOf(dependency)}.`,
      'If a circular import leaves it undefined, pass forward(() => key).',
    );
  }

  const name = `ambient(${dependencyName(dependency)})`;
  const isOptional = !isKey(dependency) && dependency.kind === 'optional';
  const read = (): T => {
    const scope = currentScope.getStore();
    if (isOptional) return (scope && resolveIfGiven(scope, dependency)) as T;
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

function resolveIfGiven<T>(scope: Scope, dependency: Dependency<T>): T | undefined {
  try {
    return scope.resolve(dependency);
  } catch (error) {
    // A longer path means that the component exists, and that something it needs is missing.
    const { code, path } = Object(error) as BarbicanError;
    if (code === 'NO_SCOPE' && path.length === 1) return undefined;
    throw error;
  }
}
