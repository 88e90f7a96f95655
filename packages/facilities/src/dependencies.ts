import type { ComponentInfo, Dependency, Key } from '@barbican/core';

/** All that a component asks for, as it was written: its arguments, its fields, and what its wrappers need. */
export function declaredBy({ dependencies, fields, wrappers }: ComponentInfo): Dependency[] {
  return [
    ...dependencies,
    ...fields.map((field) => field.dependency),
    ...wrappers.flatMap((wrapper) => wrapper.dependencies),
  ];
}

/** The dependencies that one such as `lazy(…)` is made of. */
export function innerDependencies(dependency: Exclude<Dependency, Key>): readonly Dependency[] {
  switch (dependency.kind) {
    case 'optional':
    case 'lazy':
      return [dependency.dependency];
    case 'unlessCircular':
      return dependency.dependencies;
    case 'custom':
      return dependency.targets.map((target) => target.dependency);
    case 'forward':
      try {
        return [dependency.get()].filter(Boolean);
      } catch {
        // Its class is not defined yet. If that lasts, the container reports it.
        return [];
      }
    default:
      return [];
  }
}

/** A generic family is the one kind of key that is a function and no class. */
export function isFamily(key: Key): boolean {
  return typeof key === 'function' && key.prototype === undefined;
}
