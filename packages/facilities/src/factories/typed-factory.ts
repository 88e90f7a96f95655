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
import { creating, type Arguments, type FactoryMethod } from './methods';

/** What each method of the factory interface `F` does. */
export type FactoryMethods<F> = { readonly [K in keyof F]: FactoryMethod<NonNullable<F[K]>> };

/**
 * Implements a factory interface. Each consumer gets a factory of its own, which resolves in that consumer's scope.
 * The transients that it makes end with the consumer, unless they are released earlier.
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

/** A dependency that gives a function which resolves `product`: a typed factory with one method and no interface. */
export function factoryOf<T, const Names extends readonly string[]>(
  product: Dependency<T>,
  ...parameters: Names
): Dependency<(...args: Arguments<Names>) => T> {
  const { targets, implement } = creating('factoryOf', product, parameters);
  return defineDependency({ name: `factoryOf(${dependencyName(product)})`, targets, create: implement });
}

function entriesOf(key: Key, methods: object): [string | symbol, FactoryMethod<unknown>][] {
  const remedy = 'Describe each method with creates(), createsAsync(), selects() or releases().';
  if (kindOf(methods) !== 'an object') {
    throw invalidRegistration(`typedFactory(${key.name}) got ${kindOf(methods)} for its methods.`, remedy);
  }
  return Reflect.ownKeys(methods).map((name) => {
    const method = Reflect.get(methods, name) as FactoryMethod<unknown> | undefined;
    if (typeof method?.implement === 'function') return [name, method];
    throw invalidRegistration(`typedFactory(${key.name}) got ${kindOf(method)} for ${String(name)}.`, remedy);
  });
}
