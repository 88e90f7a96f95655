import { BarbicanError, type Class } from '@barbican/core';
import type { InjectableDecorator } from './decorators';
import { describeParameter, emittedTypesOf, lineageOf, metadataOn, NO_CLASSES, parametersOf } from './metadata';

/** Which of a base class's lifecycle methods run too. Both default to true. */
export interface InjectFromBaseOptionsLifecycle {
  extendPostConstructMethods?: boolean | undefined;
  extendPreDestroyMethods?: boolean | undefined;
}

/** What a class takes from its base class. Everything defaults to true. */
export interface InjectFromBaseOptions {
  extendConstructorArguments?: boolean | undefined;
  extendProperties?: boolean | undefined;
  lifecycle?: InjectFromBaseOptionsLifecycle | undefined;
}

function inheriting(options: InjectFromBaseOptions | undefined, levels: number): InjectableDecorator {
  const { extendConstructorArguments = true, extendProperties = true, lifecycle = {} } = options ?? {};
  const { extendPostConstructMethods = true, extendPreDestroyMethods = true } = lifecycle;
  return (target) => {
    const type = target as Class;
    const bases = lineageOf(type).slice(1, levels + 1);
    if (bases.length === 0)
      throw new BarbicanError('INVALID_REGISTRATION', `${type.name} has no base class to inject from.`);
    metadataOn(type).inherits = {
      properties: extendProperties ? levels : 0,
      postConstruct: extendPostConstructMethods ? levels : 0,
      preDestroy: extendPreDestroyMethods ? levels : 0,
    };
    for (const base of extendConstructorArguments ? bases : []) {
      const emitted = emittedTypesOf(base);
      for (let index = 0; index < Math.max(emitted.length, parametersOf(base).length); index++) {
        if (parametersOf(type)[index] || !NO_CLASSES.includes(emittedTypesOf(type)[index])) continue;
        const point = parametersOf(base)[index];
        const identifier = point?.identifier ?? emitted[index];
        if (point?.unmanaged) describeParameter(type, index, { unmanaged: true });
        else if (point?.identifier || !NO_CLASSES.includes(identifier))
          describeParameter(type, index, { ...point, identifier });
      }
    }
    return target;
  };
}

/**
 * Fills the constructor parameters that a class leaves undescribed from its base class, and runs its lifecycle methods too.
 *
 * @example
 * ```ts
 * class Warrior {}
 * @injectFromBase()
 * class Ninja extends Warrior {}
 * ```
 */
export function injectFromBase(options?: InjectFromBaseOptions): InjectableDecorator {
  return inheriting(options, 1);
}

/**
 * The same as `injectFromBase`, for every ancestor.
 *
 * @example
 * ```ts
 * class Warrior {}
 * @injectFromHierarchy()
 * class Ninja extends Warrior {}
 * ```
 */
export function injectFromHierarchy(options?: InjectFromBaseOptions): InjectableDecorator {
  return inheriting(options, Infinity);
}
