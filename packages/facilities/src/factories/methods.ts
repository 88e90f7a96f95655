import { dependencyName, isDependency, type Dependency, type Resolver, type Target } from '@barbican/core';
import { invalidRegistration, kindOf } from '../bad-input';
import { byName, namesOf, type Arguments, type ArgumentTarget, type Names } from './arguments';

declare const accepts: unique symbol;

/** What one method of a typed factory does. `M` is the function that it becomes, and `A` the arguments that it accepts. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- by default it fits any list of arguments
export interface FactoryMethod<M, A extends readonly unknown[] = any[]> {
  /** What it may resolve, for `verify()`. */
  readonly targets: readonly Target[];
  /** Makes the method for one factory. */
  implement(resolver: Resolver): M;
  /** Exists for the compiler alone, which compares the arguments of a function more strictly than those of a method. */
  readonly [accepts]?: (...args: A) => void;
}

export const IMPORT_CYCLE = 'A key that is undefined here usually comes from a circular import.';

/**
 * A factory method that resolves `product`. Its arguments fill these parameters of the product, in order. Pass a
 * `parameter()` to have the compiler check the argument's type, or pass only its name.
 *
 * @example
 * ```ts
 * typedFactory(Forms, { create: creates(Form, title) });
 * ```
 */
export function creates<T, const P extends readonly ArgumentTarget[]>(
  product: Dependency<T>,
  ...parameters: P
): FactoryMethod<(...args: Arguments<P>) => T, Arguments<P>> {
  return creating('creates', product, parameters);
}

/**
 * Like {@link creates}, for a product whose construction has to be awaited. The method returns a promise.
 *
 * @example
 * ```ts
 * typedFactory(Connections, { open: createsAsync(Connection, url) });
 * ```
 */
export function createsAsync<T, const P extends readonly ArgumentTarget[]>(
  product: Dependency<T>,
  ...parameters: P
): FactoryMethod<(...args: Arguments<P>) => Promise<T>, Arguments<P>> {
  const names = check('createsAsync', product, parameters);
  return {
    targets: [targetOf(product, names)],
    implement:
      (resolver) =>
      (...args) =>
        resolver.resolveAsync(product, byName(names, args)),
  };
}

export const RELEASES: FactoryMethod<(product: unknown) => Promise<void>> = {
  targets: [],
  implement: (resolver) => (product) => resolver.release(product),
};

/**
 * A factory method that disposes a transient that the same factory made. It leaves anything else alone.
 *
 * @example
 * ```ts
 * typedFactory(Forms, { create: creates(Form, title), release: releases() });
 * ```
 */
export function releases(): FactoryMethod<(product: unknown) => Promise<void>> {
  return RELEASES;
}

/** {@link creates}, with mistakes blamed on `call`. */
export function creating<T>(
  call: string,
  product: Dependency<T>,
  parameters: readonly ArgumentTarget[],
): FactoryMethod<(...args: readonly unknown[]) => T> {
  const names = check(call, product, parameters);
  return {
    targets: [targetOf(product, names)],
    implement:
      (resolver) =>
      (...args) =>
        resolver.resolve(product, byName(names, args)),
  };
}

export function targetOf(dependency: Dependency, names: Names): Target {
  return { dependency, parameters: names.filter((name) => name !== null) };
}

export function isFactoryMethod(given: unknown): given is FactoryMethod<unknown> {
  return typeof (given as FactoryMethod<unknown> | undefined)?.implement === 'function';
}

function check(call: string, product: Dependency, parameters: readonly ArgumentTarget[]): Names {
  if (isDependency(product)) return namesOf(`${call}(${dependencyName(product)})`, parameters);
  throw invalidRegistration(
    `${call}() needs a key or another dependency, but got ${kindOf(product)}.`,
    `${IMPORT_CYCLE} Use forward(() => key) for that.`,
  );
}
