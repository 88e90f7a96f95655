import { BarbicanError, defineDependency, dependencyName, isDependency, isKey } from '@barbican/core';
import type { Dependency, Scope } from '@barbican/core';
import { invalidArgument, invalidRegistration, kindOf } from '../bad-input';
import { bindMethods, currentScope, isGenerator } from './current-scope';

/**
 * Calls `work` with `scope` as the current scope, and returns its result. `ambient` functions read that scope, in
 * `work` and in everything that it starts. If `work` returns a generator, the generator keeps the scope too. You still
 * have to dispose the scope.
 *
 * @example
 * ```ts
 * await using scope = container.createScope().provide(Tenant, 'acme');
 * await runInScope(scope, () => reports.send());
 * ```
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
 * Injects a function that resolves `dependency` in the current scope each time it is called. This is how a singleton
 * uses a scoped component, such as the request.
 *
 * The function throws `NO_SCOPE` outside a scope. With `optional(key)` it returns `undefined` there, and also in a
 * scope that was given no value for `key`.
 *
 * @example
 * ```ts
 * Component.for(Audit).implementedBy(Audit, [ambient(HttpRequest)]); // constructor(request: () => HttpRequest)
 * ```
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
