/* eslint-disable @typescript-eslint/no-explicit-any -- an untyped parameter or type argument must fit any injection point */
import { checkFunction, checkName, isOurs, MADE_BY, THIS_COPY, unexpected } from '../errors/bad-input';
import { checkKey, isClass, isKey, nameOf, createToken, type Gives, type Key, type Token } from './key';
import { checkParameterType, type ParameterType, type StandardSchema } from './parameter-type';

/** What a component can ask for: a key, or a description such as `all(key)`. */
export type Dependency<T = unknown> = Key<T> | Described<T>;

/** A dependency that is not a key. */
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
  /** Builds or finds what `dependency` gives. `args` fill the parameters of a transient root. */
  resolve<T>(dependency: Dependency<T>, args?: Arguments): T;
  /** The same, awaiting async factories and init hooks. */
  resolveAsync<T>(dependency: Dependency<T>, args?: Arguments): Promise<T>;
  /** Every component of `key`, in order. */
  resolveAll<T>(key: Key<T>): T[];
  /** Ends an instance that was resolved here, with all that was made for it alone. Anything else is left as it is. */
  release(instance: unknown): Promise<void>;
}

/** Injects a resolver that works in the consumer's scope. What it makes ends with the consumer. For infrastructure. */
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

/** Whether `given` is a key or any other dependency. */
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

/** The component of `key` that has this name. */
export function named<T>(key: Key<T>, name: string): Described<T> {
  checkKey(key, 'The key of named()');
  checkName(name, 'The name of named()');
  return described({ kind: 'named', key, name });
}

/** Every component of `key`, in order, as a new array. */
export function all<T>(key: Key<T>): Described<T[]> {
  checkKey(key, 'The key of all()');
  return described({ kind: 'all', key });
}

/** `undefined` when nothing provides `dependency`. A provider that is broken still fails. */
export function optional<T>(dependency: Dependency<T>): Described<T | undefined> & { readonly kind: 'optional' } {
  checkDependency(dependency, 'The argument of optional()');
  return described({ kind: 'optional', dependency }) as ReturnType<typeof optional<T>>;
}

/** A function that resolves `dependency` at its first call, in the consumer's scope. It breaks cycles. */
export function lazy<T>(dependency: Dependency<T>): Described<() => T> {
  checkDependency(dependency, 'The argument of lazy()');
  return described({ kind: 'lazy', dependency });
}

/** The same dependency, looked up late: for circular imports. */
export function forward<T>(get: () => Dependency<T>): Described<T> {
  checkFunction(get, 'The argument of forward()');
  return described({ kind: 'forward', get });
}

/** A value by name, from arguments, configuration, `dependsOn` or a resolver. A `type` converts and checks it. */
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

/** `given` itself. */
export function value<T extends string | number | boolean | bigint>(given: T): Described<T>;
export function value<T>(given: T): Described<T>;
export function value(given: unknown): Described {
  return described({ kind: 'value', value: given });
}

/** In an open generic component, the argument at `index` of the token that it serves. */
export function typeArgument<T = any>(index: number): Described<NoInfer<T>> {
  if (!Number.isInteger(index) || index < 0) throw unexpected('The argument of typeArgument()', index, 'an index');
  return described({ kind: 'typeArgument', index });
}

/**
 * The values of `dependencies`, or `undefined` for a consumer that is one of them or something they need.
 * It lets a convention add a dependency to every component without making a cycle.
 */
export function unlessCircular(...dependencies: Dependency[]): Described<unknown[] | undefined> {
  checkDependencies(dependencies, 'unlessCircular()');
  return described({ kind: 'unlessCircular', dependencies });
}

/** Makes a new kind of dependency. `targets` are verified; `create` runs for each injection, with a resolver of its own. */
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

/** How a dependency reads in messages: `all(Plugin)`. It never shows a value. */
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
