import type { Key } from '@barbican/core';
import type { AnyFunction } from './types';

/** Makes the mock function for a member, or with no name for the mock itself. `real` is what the class has there. */
export type NewFunction = (name?: string, real?: unknown) => AnyFunction;

/**
 * What `await`, disposal, JSON and test runners probe an object for, such as the marks of Immutable's collections and
 * Vue's refs. A function there would change how it is treated.
 */
const PROBE = /^(then|dispose|toJSON|asymmetricMatch|\$\$typeof|nodeType|_isMockFunction|__esModule|__v_.*|@@.*)$/;

/** The runner's own members of a mock function. */
const CONTROL = /mock|^withImplementation$/i;

/** The method that Node and Chai call to print an object. */
const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/**
 * Types are gone at run time, and so are abstract methods, so any member is taken for a method and made when it is
 * first read. A token may stand for a function, so its mock can be called as well.
 */
export function createMock(key: Key, newFunction: NewFunction): object {
  const isClass = typeof key === 'function';
  const target: object = isClass ? Object.create(key.prototype) : blankFunction();
  Object.defineProperty(target, INSPECT, { value: () => `[Mock of ${key.name}]`, writable: true, configurable: true });
  return new Proxy(target, new MockHandler(isClass ? key.prototype : null, newFunction));
}

/**
 * What a test assigns, or a spy defines, is an ordinary property of the target. The methods that are made on demand
 * are not among its keys, so what a mock equals and how it prints do not depend on which of them have been read.
 */
class MockHandler implements ProxyHandler<object> {
  readonly #methods = new Map<string, AnyFunction>();
  /** The function that a call of a token's mock goes to. */
  readonly #self: AnyFunction | undefined;

  constructor(
    private readonly prototype: object | null,
    private readonly newFunction: NewFunction,
  ) {
    this.#self = prototype === null ? newFunction() : undefined;
  }

  get(target: object, name: string | symbol, receiver: unknown): unknown {
    if (Object.hasOwn(target, name)) return Reflect.get(target, name, receiver);
    if (name === 'constructor') return Reflect.get(target, name);
    if (name in Object.prototype) return Reflect.get(Object.prototype, name, receiver);
    return this.#control(name) ?? this.#method(name);
  }

  /** Defines rather than assigns, so that no setter of the class runs. */
  set(target: object, name: string | symbol, value: unknown): boolean {
    if (Object.hasOwn(target, name)) return Reflect.set(target, name, value);
    return Reflect.defineProperty(target, name, { value, writable: true, enumerable: true, configurable: true });
  }

  has(target: object, name: string | symbol): boolean {
    if (Object.hasOwn(target, name) || name in Object.prototype || this.#control(name) !== undefined) return true;
    return (
      typeof name === 'string' && (this.#methods.has(name) || (!PROBE.test(name) && this.#declared(name) !== undefined))
    );
  }

  /** Vitest and node:test look for the method to spy on here, and would otherwise find the class's real one. */
  getOwnPropertyDescriptor(target: object, name: string | symbol): PropertyDescriptor | undefined {
    const own = Object.getOwnPropertyDescriptor(target, name);
    if (own || !Object.isExtensible(target) || name in Object.prototype || this.#control(name)) return own;
    const value = this.#method(name);
    return value && { value, writable: true, enumerable: false, configurable: true };
  }

  apply(_: object, receiver: unknown, args: unknown[]): unknown {
    return Reflect.apply(this.#self!, receiver, args);
  }

  construct(_: object, args: unknown[]): object {
    return Reflect.construct(this.#self!, args);
  }

  #control(name: string | symbol): unknown {
    return this.#self && typeof name === 'string' && CONTROL.test(name) ? Reflect.get(this.#self, name) : undefined;
  }

  #method(name: string | symbol): AnyFunction | undefined {
    if (typeof name === 'symbol' || PROBE.test(name)) return undefined;
    if (!this.#methods.has(name)) {
      const declared = this.#declared(name);
      if (declared && !('value' in declared)) return undefined;
      this.#methods.set(name, this.newFunction(name, declared?.value));
    }
    return this.#methods.get(name);
  }

  #declared(name: string): PropertyDescriptor | undefined {
    for (let owner = this.prototype; owner; owner = Object.getPrototypeOf(owner)) {
      const descriptor = Object.getOwnPropertyDescriptor(owner, name);
      if (descriptor) return descriptor;
    }
    return undefined;
  }
}

/** It can be called and constructed, and has no property of its own that would hide a method of the same name. */
function blankFunction(): object {
  const blank = function () {}.bind(undefined);
  for (const name of Reflect.ownKeys(blank)) Reflect.deleteProperty(blank, name);
  return blank;
}
