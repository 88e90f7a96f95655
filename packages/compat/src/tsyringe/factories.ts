import type { constructor, DependencyContainer, FactoryFunction } from './types';

// As in tsyringe, a result of null or undefined is not cached, and clearInstances() does not empty these caches.

/**
 * A factory that calls `factory` once, and gives that result to every container.
 *
 * @example
 * ```ts
 * const useFactory = instanceCachingFactory(() => new Map());
 * ```
 */
export function instanceCachingFactory<T>(factory: FactoryFunction<T>): FactoryFunction<T> {
  let instance: T | undefined;
  return (container) => (instance ??= factory(container));
}

/**
 * A factory that calls `factory` once for each container that asks.
 *
 * @example
 * ```ts
 * const useFactory = instancePerContainerCachingFactory(() => new Map());
 * ```
 */
export function instancePerContainerCachingFactory<T>(factory: FactoryFunction<T>): FactoryFunction<T> {
  const instances = new WeakMap<DependencyContainer, T>();
  return (container) => {
    const instance = instances.get(container) ?? factory(container);
    instances.set(container, instance);
    return instance;
  };
}

/**
 * A factory that resolves one of two classes. By default it keeps the instance until the predicate's answer changes.
 *
 * @example
 * ```ts
 * const useFactory = predicateAwareClassFactory((c) => c.isRegistered('smtp'), SmtpMailer, LogMailer);
 * ```
 */
export function predicateAwareClassFactory<T>(
  predicate: (dependencyContainer: DependencyContainer) => boolean,
  trueConstructor: constructor<T>,
  falseConstructor: constructor<T>,
  useCaching = true,
): FactoryFunction<T> {
  let latest: { answer: boolean; instance: T } | undefined;
  return (container) => {
    const answer = predicate(container);
    if (!useCaching || !latest || latest.answer !== answer) {
      latest = { answer, instance: container.resolve(answer ? trueConstructor : falseConstructor) };
    }
    return latest.instance;
  };
}
