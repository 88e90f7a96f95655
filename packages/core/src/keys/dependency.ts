/* eslint-disable @typescript-eslint/no-explicit-any -- an untyped parameter or type argument must fit any injection point */
import { checkFunction, checkName, isOurs, MADE_BY, THIS_COPY, unexpected } from '../errors/bad-input';
import { checkKey, isClass, isKey, nameOf, createToken, type Gives, type Key, type Token } from './key';
import { checkParameterType, type ParameterType, type StandardSchema } from './parameter-type';

/** What a component can ask for: a key, or a description such as `all(key)`. */
export type Dependency<T = unknown> = Key<T> | Described<T>;

/** A dependency that is not a plain key, such as `all(key)` or `parameter(name)`. */
export type Described<T = unknown> = Gives<T> & Descriptor;

/** The kinds of described dependency. */
export type Descriptor =
  | { readonly kind: 'named'; readonly key: Key; readonly name: string }
  | { readonly kind: 'all'; readonly key: Key }
  | { readonly kind: 'optional'; readonly dependency: Dependency }
  | { readonly kind: 'lazy'; readonly dependency: Dependency }
  | { readonly kind: 'forward'; readonly get: () => Dependency }
  | { readonly kind: 'parameter'; readonly name: string; readonly type: ParameterType | undefined }
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'typeArgument'; readonly index: number }
  | { readonly kind: 'exactly'; readonly component: { readonly label: string } }
  | { readonly kind: 'unlessCircular'; readonly dependencies: readonly Dependency[] }
  | {
      readonly kind: 'custom';
      readonly name: string;
      readonly targets: readonly Target[];
      create(from: Resolver): unknown;
    }
  /** A constructor parameter that nothing describes. `emitted` holds the type that the compiler recorded, if any. */
  | { readonly kind: 'undeclared'; readonly emitted: readonly unknown[] };

/** The type of what dependency `D` gives. */
export type Resolved<D> =
  D extends Gives<infer T>
    ? T
    : D extends { prototype: infer P }
      ? // A class says it best by its prototype, which a mere constructor type leaves as `any`.
        0 extends 1 & P
        ? D extends abstract new (...args: any[]) => infer T
          ? T
          : P
        : P
      : never;

/** `T` itself. Declare a `forward()` dependency with it, so that emitted metadata does not touch the class too early. */
export type Ref<T> = T;

/** Values for the root component's parameters, by name. */
export type Arguments = Readonly<Record<string, any>>;

/** Resolves dependencies, and owns the transients that it makes. */
export interface Resolver {
  /** Gives the instance of `dependency`, and builds it if need be. `args` fill the parameters of a transient. */
  resolve<T>(dependency: Dependency<T>, args?: Arguments): T;
  /** The same as `resolve`, but it waits for async factories and init hooks. */
  resolveAsync<T>(dependency: Dependency<T>, args?: Arguments): Promise<T>;
  /** Gives an instance of every component of `key`, in order. */
  resolveAll<T>(key: Key<T>): T[];
  /**
   * Disposes a transient that was resolved here, and the transients that were built for it. For any other value it does
   * nothing.
   */
  release(instance: unknown): Promise<void>;
}

/**
 * Depend on this key to resolve components by hand, in the consumer's scope. The transients that it makes are disposed
 * with the consumer. `verify()` cannot check those calls, so prefer a typed factory.
 */
export const Resolver: Token<Resolver> = createToken('Resolver');

/** Something that a custom dependency will resolve. */
export interface Target {
  readonly dependency: Dependency;
  /** The names of the arguments that it is resolved with. */
  readonly parameters?: readonly string[];
  /** Whether reaching the consumer again through it is a `CYCLE`. Default: false. */
  readonly cycles?: boolean;
  /** Whether it is a `CAPTIVE_DEPENDENCY` for a singleton to reach a scoped component through it. Default: true. */
  readonly captive?: boolean;
}

export function described<T>(descriptor: Descriptor): Described<T> {
  (descriptor as { [MADE_BY]?: symbol })[MADE_BY] = THIS_COPY;
  return descriptor as Described<T>;
}

/**
 * Tells whether `given` is a key or any other dependency.
 *
 * @example
 * ```ts
 * isDependency(all(Plugin)); // true
 * ```
 */
export function isDependency(given: unknown): given is Dependency {
  return typeof given === 'function' ? isKey(given) : isOurs(given) && 'kind' in (given as object);
}

export const isNoDependency = (given: unknown): boolean => !isClass(given) && !isDependency(given);

export function checkDependency(given: unknown, subject: string): void {
  if (!isDependency(given)) throw unexpected(subject, given, 'a token, a class or another dependency');
}

export function checkDependencies(given: readonly unknown[], subject: string): void {
  if (!Array.isArray(given)) throw unexpected(`The deps of ${subject}`, given, 'an array');
  const bad = given.findIndex(isNoDependency);
  if (bad >= 0) checkDependency(given[bad], `Dependency ${bad} of ${subject}`);
}

/**
 * Depends on the component of `key` that was registered with this name.
 *
 * @example
 * ```ts
 * const Store = token<Map<string, string>>('Store');
 * container.register(Component.for(Store).instance(new Map()).named('cache'));
 * container.resolve(named(Store, 'cache'));
 * ```
 */
export function named<T>(key: Key<T>, name: string): Described<T> {
  checkKey(key, 'The key of named()');
  checkName(name, 'The name of named()');
  return described({ kind: 'named', key, name });
}

/**
 * Depends on every component of `key`. It gives a new array, which may be empty.
 *
 * @example
 * ```ts
 * const Rule = token<RegExp>('Rule');
 *
 * @Injectable({ deps: [all(Rule)] })
 * class Filter {
 *   constructor(readonly rules: RegExp[]) {}
 * }
 * ```
 */
export function all<T>(key: Key<T>): Described<T[]> {
  checkKey(key, 'The key of all()');
  return described({ kind: 'all', key });
}

/**
 * Gives `undefined` when nothing provides `dependency`. If a component provides it and cannot be built, that is still
 * an error.
 *
 * @example
 * ```ts
 * const Prefix = token<string>('Prefix');
 *
 * @Injectable({ deps: [optional(Prefix)] })
 * class Keys {
 *   constructor(readonly prefix = 'app') {}
 * }
 * ```
 */
export function optional<T>(dependency: Dependency<T>): Described<T | undefined> & { readonly kind: 'optional' } {
  checkDependency(dependency, 'The argument of optional()');
  return described({ kind: 'optional', dependency }) as ReturnType<typeof optional<T>>;
}

/**
 * Gives a function that resolves `dependency` when it is first called, in the consumer's scope. Use it to put off
 * expensive work, or to break a cycle.
 *
 * @example
 * ```ts
 * class Index {}
 *
 * @Injectable({ deps: [lazy(Index)] })
 * class Search {
 *   constructor(readonly index: () => Index) {}
 * }
 * ```
 */
export function lazy<T>(dependency: Dependency<T>): Described<() => T> {
  checkDependency(dependency, 'The argument of lazy()');
  return described({ kind: 'lazy', dependency });
}

/**
 * Refers to a class that is not defined yet, as in a circular import. It does not break a cycle of dependencies: `lazy`
 * does.
 *
 * @example
 * ```ts
 * @Injectable({ deps: [forward(() => Book)] })
 * class Author {
 *   constructor(readonly book: Ref<Book>) {}
 * }
 *
 * class Book {}
 * ```
 */
export function forward<T>(get: () => Dependency<T>): Described<T> {
  checkFunction(get, 'The argument of forward()');
  return described({ kind: 'forward', get });
}

/**
 * Depends on a value by name. The value comes from the arguments of the call, from configuration, from `dependsOn` or
 * from a resolver. `type` converts and checks it: give `String`, `Number`, `Boolean` or a Standard Schema.
 *
 * @example
 * ```ts
 * @Injectable({ deps: [parameter('port', Number)] })
 * class Server {
 *   constructor(readonly port: number) {}
 * }
 *
 * container.register(Component.for(Server).dependsOn({ port: 8080 }));
 * ```
 */
export function parameter(name: string, type: StringConstructor): Described<string>;
export function parameter(name: string, type: NumberConstructor): Described<number>;
export function parameter(name: string, type: BooleanConstructor): Described<boolean>;
export function parameter<T>(name: string, type: StandardSchema<T>): Described<T>;
export function parameter<T = any>(name: string, type?: ParameterType): Described<NoInfer<T>>;
export function parameter(name: string, type?: ParameterType): Described {
  checkName(name, 'The name of parameter()');
  if (type !== undefined) checkParameterType(type, name);
  return described({ kind: 'parameter', name, type });
}

/**
 * Injects `given` as it is.
 *
 * @example
 * ```ts
 * @Injectable({ deps: [value(3)] })
 * class Retry {
 *   constructor(readonly attempts: number) {}
 * }
 * ```
 */
export function value<T extends string | number | boolean | bigint>(given: T): Described<T>;
export function value<T>(given: T): Described<T>;
export function value(given: unknown): Described {
  return described({ kind: 'value', value: given });
}

/**
 * In a component that serves a whole `generic` family, gives the argument at `index` of the token that was asked for.
 *
 * @example
 * ```ts
 * const TableName = generic<(entity: Class) => Token<string>>('TableName');
 * container.register(Component.for(TableName).usingFactory((entity: Class) => entity.name, [typeArgument<Class>(0)]));
 * ```
 */
export function typeArgument<T = any>(index: number): Described<NoInfer<T>> {
  if (!Number.isInteger(index) || index < 0) throw unexpected('The argument of typeArgument()', index, 'an index');
  return described({ kind: 'typeArgument', index });
}

/**
 * Gives the values of `dependencies`, or `undefined` if the consumer is one of them or something that they need. With
 * it, a convention can add a dependency to every component without making a cycle.
 *
 * @example
 * ```ts
 * container.contribute((model) => {
 *   model.fields = [...model.fields, { name: 'audit', dependency: unlessCircular(Audit) }];
 * });
 * ```
 */
export function unlessCircular(...dependencies: Dependency[]): Described<unknown[] | undefined> {
  checkDependencies(dependencies, 'unlessCircular()');
  return described({ kind: 'unlessCircular', dependencies });
}

/**
 * Makes a new kind of dependency. `verify()` checks its `targets`. `create` is called for each injection, with a
 * resolver that works in the consumer's scope.
 *
 * @example
 * ```ts
 * const fresh = <T>(key: Key<T>) =>
 *   defineDependency({ targets: [key], create: (resolver) => () => resolver.resolve(key) });
 * ```
 */
export function defineDependency<T>(definition: {
  /** What messages call it. */
  readonly name?: string;
  readonly targets: readonly (Dependency | Target)[];
  create(resolver: Resolver): T;
}): Described<T> {
  checkFunction(definition?.create, 'The create of defineDependency()');
  if (!Array.isArray(definition.targets)) {
    throw unexpected('The targets of defineDependency()', definition.targets, 'an array');
  }
  const targets = definition.targets.map((target): Target => (isDependency(target) ? { dependency: target } : target));
  for (const target of targets) checkDependency(target?.dependency ?? target, 'A target of defineDependency()');
  const name = definition.name ?? 'a custom dependency';
  return described({ kind: 'custom', name, targets, create: (resolver) => definition.create(resolver) });
}

/** Follows `forward()`, which throws if its class is still not defined. */
export function unforward(dependency: Dependency): Dependency {
  while (typeof dependency === 'object' && dependency.kind === 'forward') {
    dependency = dependency.get();
    checkDependency(dependency, 'The result of forward()');
  }
  return dependency;
}

/** What a dependency is about, once `optional`, `lazy` and `forward` are set aside. */
export function subjectOf(dependency: Dependency): Dependency {
  try {
    const inner = unforward(dependency);
    return !isKey(inner) && (inner.kind === 'optional' || inner.kind === 'lazy') ? subjectOf(inner.dependency) : inner;
  } catch {
    // The planner reports a forward() that fails.
    return dependency;
  }
}

/**
 * Gives the name that messages use for a dependency. It never shows a value.
 *
 * @example
 * ```ts
 * dependencyName(all(token('Plugin'))); // 'all(Plugin)'
 * ```
 */
export function dependencyName(dependency: Dependency): string {
  checkDependency(dependency, 'The argument of dependencyName()');
  if (isKey(dependency)) return nameOf(dependency);
  const call = (inside: string | number): string => `${dependency.kind}(${inside})`;
  switch (dependency.kind) {
    case 'named':
      return call(`${nameOf(dependency.key)}, "${dependency.name}"`);
    case 'all':
      return call(nameOf(dependency.key));
    case 'optional':
    case 'lazy':
      return call(dependencyName(dependency.dependency));
    case 'forward': {
      const subject = subjectOf(dependency);
      return call(subject === dependency ? '…' : dependencyName(subject));
    }
    case 'parameter':
      return call(dependency.name);
    case 'typeArgument':
      return call(dependency.index);
    case 'exactly':
      return dependency.component.label;
    case 'unlessCircular':
      return dependency.dependencies.map(dependencyName).join(', ');
    case 'custom':
      return dependency.name;
    default:
      return call('…');
  }
}
