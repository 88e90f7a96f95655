import {
  all,
  BarbicanError,
  dependencyName,
  isDependency,
  isKey,
  named,
  type Dependency,
  type Key,
  type Resolver,
  type Target,
} from '@barbican/core';
import { invalidRegistration, kindOf } from '../bad-input';

/** What one method of a typed factory does. `M` is the function that it becomes. */
export interface FactoryMethod<M> {
  /** What it may resolve, for `verify()`. */
  readonly targets: readonly Target[];
  /** Makes the method for one factory. */
  implement(resolver: Resolver): M;
}

/** One argument for each parameter name. Their types are left to the factory's interface. */
export type Arguments<Names extends readonly string[]> = { -readonly [I in keyof Names]: unknown };

const IMPORT_CYCLE = 'A key that is undefined here usually comes from a circular import.';

/** A factory method that resolves `product`. Its arguments fill the product's parameters of these names, in order. */
export function creates<T, const Names extends readonly string[]>(
  product: Dependency<T>,
  ...parameters: Names
): FactoryMethod<(...args: Arguments<Names>) => T> {
  return creating('creates', product, parameters);
}

/** Like {@link creates}, for a product whose construction has to be awaited. */
export function createsAsync<T, const Names extends readonly string[]>(
  product: Dependency<T>,
  ...parameters: Names
): FactoryMethod<(...args: Arguments<Names>) => Promise<T>> {
  return {
    targets: [targetOf('createsAsync', product, parameters)],
    implement:
      (resolver) =>
      (...args) =>
        resolver.resolveAsync(product, byName(parameters, args)),
  };
}

/** A factory method that resolves the component of `key` whose name is its first argument. */
export function selects<T>(key: Key<T>): FactoryMethod<(name: string) => T>;
/** A factory method that resolves the component of `key` whose name `nameOf` works out from its arguments. */
export function selects<T, A extends unknown[]>(
  key: Key<T>,
  nameOf: (...args: A) => string,
): FactoryMethod<(...args: A) => T>;
export function selects<T>(
  key: Key<T>,
  nameOf = (...args: unknown[]) => args[0],
): FactoryMethod<(...args: unknown[]) => T> {
  if (!isKey(key)) {
    throw invalidRegistration(`selects() needs a token or a class, but got ${kindOf(key)}.`, IMPORT_CYCLE);
  }
  if (typeof nameOf !== 'function') {
    throw invalidRegistration(
      `The second argument of selects(${key.name}) must be a function, but is ${kindOf(nameOf)}.`,
      'Pass (...args) => name. For a fixed name, use creates(named(key, name)).',
    );
  }

  // Plans are cached by the identity of a dependency, so each name keeps one.
  const known = new Map<unknown, Dependency<T>>();
  const select = (resolver: Resolver, name: unknown): T => {
    const dependency = known.get(name);
    if (dependency) return resolver.resolve(dependency);
    if (typeof name !== 'string' || name === '') throw noName(key, name);
    const first = named(key, name);
    const product = resolver.resolve(first);
    // Names may come off the wire. Only those that exist are kept, so that the map cannot grow without bound.
    known.set(name, first);
    return product;
  };

  return {
    targets: [{ dependency: all(key) }],
    implement:
      (resolver) =>
      (...args) =>
        select(resolver, nameOf(...args)),
  };
}

/** A factory method that disposes, now, a transient that the same factory made. It leaves anything else alone. */
export function releases(): FactoryMethod<(product: unknown) => Promise<void>> {
  return { targets: [], implement: (resolver) => (product) => resolver.release(product) };
}

/** {@link creates}, with mistakes blamed on `call`. */
export function creating<T>(
  call: string,
  product: Dependency<T>,
  parameters: readonly string[],
): FactoryMethod<(...args: readonly unknown[]) => T> {
  return {
    targets: [targetOf(call, product, parameters)],
    implement:
      (resolver) =>
      (...args) =>
        resolver.resolve(product, byName(parameters, args)),
  };
}

function targetOf(call: string, product: Dependency, parameters: readonly string[]): Target {
  if (!isDependency(product)) {
    throw invalidRegistration(
      `${call}() needs a key or another dependency, but got ${kindOf(product)}.`,
      `${IMPORT_CYCLE} Use forward(() => key) for that.`,
    );
  }
  for (const [index, name] of parameters.entries()) {
    const problem =
      typeof name !== 'string' || name === ''
        ? `got ${name === '' ? 'an empty string' : kindOf(name)} for a parameter's name`
        : parameters.indexOf(name) < index && `names the parameter "${name}" twice`;
    if (problem) {
      throw invalidRegistration(
        `${call}(${dependencyName(product)}) ${problem}.`,
        `Give one name for each argument, as in ${call}(Form, 'title', 'width').`,
      );
    }
  }
  return { dependency: product, parameters };
}

/** An argument that is left out supplies nothing, so that `dependsOn` and `optional` can stand in for it. */
function byName(names: readonly string[], args: readonly unknown[]): Record<string, unknown> | undefined {
  let values: Record<string, unknown> | undefined;
  for (let i = 0; i < names.length && i < args.length; i++) (values ??= {})[names[i]!] = args[i];
  return values;
}

function noName(key: Key, given: unknown): BarbicanError {
  return new BarbicanError(
    'NOT_REGISTERED',
    `selects(${key.name}) needs a component's name, but got ${given === '' ? 'an empty string' : kindOf(given)}.\n` +
      `  Pass the name as the first argument, or work it out with selects(${key.name}, (...args) => name).`,
    { path: [key.name] },
  );
}
