/* eslint-disable @typescript-eslint/no-explicit-any -- a decorator has to fit every place that the original's fits */
import { BarbicanError, Inject, type Class } from '@barbican/core';
import { NAME } from '../common';
import type { LazyServiceIdentifier, MetadataName, MetadataTag, ServiceIdentifier } from './identifiers';
import {
  describeMethod,
  describeParameter,
  describeProperty,
  emittedTypesOf,
  markInjectable,
  metadataOn,
  NO_CLASSES,
  parametersOf,
  type InjectionPoint,
} from './metadata';
import type { BindingScope } from './options';

/** A decorator for a constructor parameter, a property or a setter. */
export type InjectionDecorator = (target: any, member?: string | symbol, place?: number | PropertyDescriptor) => void;

/** A decorator for a method. */
export type LifecycleDecorator = (target: any, member: string | symbol, descriptor?: PropertyDescriptor) => void;

/** A decorator for a class. */
export type InjectableDecorator = <T>(target: T) => T;

/** How `@multiInject` gathers. */
export interface MultiInjectOptions {
  /** Whether the bindings of every ancestor count, and not only those of the nearest container that has any. */
  chained?: boolean | undefined;
}

function saying(said: InjectionPoint): InjectionDecorator {
  return (target, member, place) => {
    if (typeof target === 'function' && member === undefined && typeof place === 'number') {
      describeParameter(target, place, said);
    } else if (typeof target === 'object' && target && typeof member !== 'object' && typeof place !== 'number') {
      describeProperty(target, member!, said);
    } else {
      const remedy = 'Move it, and check that experimentalDecorators is on.';
      throw new BarbicanError(
        'INVALID_REGISTRATION',
        `this decorator belongs on a constructor parameter or a property that is not static.\n  ${remedy}`,
      );
    }
  };
}

/**
 * Marks a class that the container builds. `scope` is the default for its bindings.
 *
 * @example
 * ```ts
 * @injectable()
 * class Katana {}
 * ```
 */
export function injectable(scope?: BindingScope): InjectableDecorator {
  return (target) => {
    const type = target as Class;
    markInjectable(type);
    if (scope !== undefined) metadataOn(type).scope = scope;
    // Barbican takes no built-in class from emitted metadata, and InversifyJS does.
    emittedTypesOf(type).forEach((emitted, index) => {
      const isBuiltIn = typeof emitted === 'function' && (globalThis as any)[emitted.name] === emitted;
      if (isBuiltIn && !NO_CLASSES.includes(emitted) && !parametersOf(type)[index])
        (Inject(emitted as Class) as ParameterDecorator)(type, undefined, index);
    });
    return target;
  };
}

/**
 * Says which service a constructor parameter or a property gets.
 *
 * @example
 * ```ts
 * class Ninja {
 *   constructor(@inject('Weapon') readonly weapon: unknown) {}
 * }
 * ```
 */
export function inject<T = unknown>(identifier: ServiceIdentifier<T> | LazyServiceIdentifier<T>): InjectionDecorator {
  return saying({ identifier });
}

/**
 * Injects an array of every binding of a service.
 *
 * @example
 * ```ts
 * class Armoury {
 *   constructor(@multiInject('Weapon') readonly weapons: unknown[]) {}
 * }
 * ```
 */
export function multiInject<T = unknown>(
  identifier: ServiceIdentifier<T> | LazyServiceIdentifier<T>,
  options?: MultiInjectOptions,
): InjectionDecorator {
  return saying({ identifier, many: true, chained: options?.chained });
}

/**
 * Asks for the binding that has this name.
 *
 * @example
 * ```ts
 * class Ninja {
 *   constructor(@inject('Weapon') @named('strong') readonly weapon: unknown) {}
 * }
 * ```
 */
export function named(name: MetadataName): InjectionDecorator {
  return tagged(NAME, name);
}

/**
 * Asks for the binding that has this tag.
 *
 * @example
 * ```ts
 * class Ninja {
 *   constructor(@inject('Weapon') @tagged('throwable', true) readonly weapon: unknown) {}
 * }
 * ```
 */
export function tagged(key: MetadataTag, value: unknown): InjectionDecorator {
  return saying({ tags: [[key, value]] });
}

/**
 * Lets a service be absent. A parameter is then `undefined`, and a property keeps its initial value.
 *
 * @example
 * ```ts
 * class Ninja {
 *   constructor(@inject('Shield') @optional() readonly shield?: unknown) {}
 * }
 * ```
 */
export function optional(): InjectionDecorator {
  return saying({ optional: true });
}

/**
 * Marks a constructor parameter that the container leaves `undefined`, usually because subclasses pass it.
 *
 * @example
 * ```ts
 * class Warrior {
 *   constructor(@unmanaged() readonly rank: string) {}
 * }
 * ```
 */
export function unmanaged(): InjectionDecorator {
  const decorator = saying({ unmanaged: true });
  return (target, member, place) => (typeof place === 'number' ? decorator(target, member, place) : undefined);
}

/**
 * Makes a decorator that puts several tags on a request.
 *
 * @example
 * ```ts
 * const throwable = createTaggedDecorator({ key: 'throwable', value: true });
 * ```
 */
export function createTaggedDecorator(
  metadata: { key: MetadataTag; value: unknown } | { key: MetadataTag; value: unknown }[],
): InjectionDecorator {
  const decorators = [metadata].flat().map(({ key, value }) => {
    if (key === 'inject' || key === 'multi_inject') return saying({ identifier: value, many: key !== 'inject' });
    if (key === 'optional' || key === 'unmanaged') return saying({ [key]: true });
    return key === 'name' ? targetName(value as string) : tagged(key, value);
  });
  return (...place) => decorators.forEach((decorator) => decorator(...place));
}

/**
 * Names a parameter for `when()` constraints. It has no other effect, and those constraints throw.
 *
 * @example
 * ```ts
 * class Ninja {
 *   constructor(@inject('Weapon') @targetName('katana') readonly katana: unknown) {}
 * }
 * ```
 */
export function targetName(_name: string): InjectionDecorator {
  return () => {};
}

/**
 * Runs a method once the properties are injected. A promise that it returns makes the service async.
 *
 * @example
 * ```ts
 * class Pool {
 *   @postConstruct() open() {}
 * }
 * ```
 */
export function postConstruct(): LifecycleDecorator {
  return (target, member) => describeMethod(target, member, 'postConstruct');
}

/**
 * Runs a method of a singleton when it is unbound.
 *
 * @example
 * ```ts
 * class Pool {
 *   @preDestroy() close() {}
 * }
 * ```
 */
export function preDestroy(): LifecycleDecorator {
  return (target, member) => describeMethod(target, member, 'preDestroy');
}

/**
 * Applies decorators without the decorator syntax: to a class, to one of its constructor's parameters, or to a member.
 *
 * @example
 * ```ts
 * decorate(inject('Weapon'), Ninja, 0);
 * ```
 */
export function decorate(decorators: any, target: object, place?: number | string | symbol, index?: number): void {
  // Version 6 takes the prototype for a member, and later ones take the class.
  const prototype = typeof target === 'function' ? (target.prototype as object) : target;
  for (const decorator of [decorators].flat().reverse()) {
    if (place === undefined) decorator(target);
    else if (typeof place === 'number') decorator(target, undefined, place);
    else decorator(prototype, place, index ?? Object.getOwnPropertyDescriptor(prototype, place));
  }
}
