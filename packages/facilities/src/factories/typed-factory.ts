import {
  Component,
  defineDependency,
  dependencyName,
  isKey,
  type Dependency,
  type Key,
  type Registration,
} from '@barbican/core';
import { invalidRegistration, kindOf } from '../bad-input';
import type { Arguments, ArgumentTarget } from './arguments';
import { creating, isFactoryMethod, RELEASES, type FactoryMethod } from './methods';

/** The arguments that a caller may pass to `M`. One that is optional may also be left out. */
type Passed<M> = M extends (...args: infer A) => unknown ? Required<A> : never;

/** What each method of the factory interface `F` does. */
export type FactoryMethods<F> = {
  readonly [K in keyof F]: FactoryMethod<NonNullable<F[K]>, Passed<NonNullable<F[K]>>>;
};

/**
 * Implements a factory interface. Each consumer gets a factory of its own, which resolves in that consumer's scope.
 * The transients that it makes are disposed with the consumer, unless they are released earlier.
 *
 * @example
 * ```ts
 * container.register(typedFactory(Forms, { create: creates(Form, title), release: releases() }));
 * ```
 */
export function typedFactory<F extends object>(
  key: Key<F>,
  methods: NoInfer<FactoryMethods<F>>,
): Registration<NoInfer<F>> {
  if (!isKey(key)) {
    throw invalidRegistration(
      `typedFactory() needs a token or a class, but got ${kindOf(key)}.`,
      "Give the interface a key: const Forms = token<Forms>('Forms').",
    );
  }
  const entries = entriesOf(key, methods);
  const factory = defineDependency<F>({
    name: `typedFactory(${key.name})`,
    targets: entries.flatMap(([, method]) => method.targets),
    // The methods share one resolver, since a resolver releases only what it made itself.
    create(resolver) {
      const made: Record<string | symbol, unknown> = {};
      for (const [name, method] of entries) made[name] = method.implement(resolver);
      return made as F;
    },
  });
  const registration = Component.for<[Key]>(key) as Registration<F>;
  registration.usingFactory((made) => made, [factory]).lifestyle('transient');
  // The container would take a method called `dispose` for the factory's own disposer.
  return 'dispose' in methods ? registration.externallyOwned() : registration;
}

/**
 * A dependency that gives one factory method as a function, with no interface to declare.
 *
 * @example
 * ```ts
 * const handlerByName = factoryOf(selects(Handler));
 * ```
 */
export function factoryOf<M>(method: FactoryMethod<M, Passed<M>>): Dependency<M>;
/**
 * A dependency that gives a function which resolves `product`. It is short for `factoryOf(creates(product, …))`.
 *
 * @example
 * ```ts
 * const newForm = factoryOf(Form, title);
 * ```
 */
export function factoryOf<T, const P extends readonly ArgumentTarget[]>(
  product: Dependency<T>,
  ...parameters: P
): Dependency<(...args: Arguments<P>) => T>;
export function factoryOf(given: Dependency | FactoryMethod<unknown>, ...parameters: ArgumentTarget[]): Dependency {
  // A class may have a static method called `implement`.
  const method = !isKey(given) && isFactoryMethod(given) ? given : creating('factoryOf', given, parameters);
  if (method === given && parameters.length > 0) {
    throw invalidRegistration(
      'factoryOf() got parameters after a factory method.',
      'Pass them to the method, as in factoryOf(createsAsync(Form, title)).',
    );
  }
  if (method === RELEASES) {
    throw invalidRegistration(
      'factoryOf(releases()) would release nothing, because a factory releases only what it made.',
      'Put releases() in a typedFactory(), beside the method that makes the product.',
    );
  }
  const { targets } = method;
  const name = `factoryOf(${targets.map(({ dependency }) => dependencyName(dependency)).join(', ')})`;
  return defineDependency({ name, targets, create: (resolver) => method.implement(resolver) });
}

function entriesOf(key: Key, methods: object): [string | symbol, FactoryMethod<unknown>][] {
  const remedy = 'Describe each method with creates(), createsAsync(), selects(), selectsAsync() or releases().';
  if (kindOf(methods) !== 'an object') {
    throw invalidRegistration(`typedFactory(${key.name}) got ${kindOf(methods)} for its methods.`, remedy);
  }
  return Reflect.ownKeys(methods).map((name) => {
    const method: unknown = Reflect.get(methods, name);
    if (isFactoryMethod(method)) return [name, method];
    throw invalidRegistration(`typedFactory(${key.name}) got ${kindOf(method)} for ${String(name)}.`, remedy);
  });
}
