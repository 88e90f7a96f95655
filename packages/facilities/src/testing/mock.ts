import type { Key } from '@barbican/core';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `Parameters` and `ReturnType` ask for it.
type AnyFunction = (...args: any[]) => any;

/**
 * The everyday part of the mock functions of jest, Vitest and node:test. Each runner has only its own share of it:
 * the `mockXxx` methods are jest's and Vitest's, and the methods of `mock` are node:test's.
 */
export interface MockFunction<F extends AnyFunction> {
  readonly mock: {
    readonly calls: readonly (Parameters<F> & { readonly arguments: Parameters<F> })[];
    callCount(): number;
    mockImplementation(implementation: F): void;
    mockImplementationOnce(implementation: F, onCall?: number): void;
    resetCalls(): void;
  };
  mockImplementation(implementation: F): this;
  mockImplementationOnce(implementation: F): this;
  mockReturnValue(value: ReturnType<F>): this;
  mockReturnValueOnce(value: ReturnType<F>): this;
  mockResolvedValue(value: Awaited<ReturnType<F>>): this;
  mockResolvedValueOnce(value: Awaited<ReturnType<F>>): this;
  mockRejectedValue(error: unknown): this;
  mockRejectedValueOnce(error: unknown): this;
  mockClear(): this;
  mockReset(): this;
}

type Members<T> = { -readonly [K in keyof T]: T[K] extends AnyFunction ? T[K] & MockFunction<T[K]> : T[K] };

/** A `T` whose methods are mock functions, and whose other members can be assigned. */
export type Mocked<T> = T extends AnyFunction
  ? T & MockFunction<T>
  : // Only the intersection keeps a class's private members, but it brings `readonly` back too.
    Members<T> & (Members<T> extends T ? unknown : T);

/** What `await`, disposal, JSON and test runners probe an object for. A function there would change how it is treated. */
const PROBES = new Set(['then', 'dispose', 'toJSON', 'asymmetricMatch', '$$typeof', 'nodeType']);

/**
 * Types are gone at run time, and so are abstract methods, so any member is taken for a method and made when it is
 * first read. A token may stand for a function, so its mock can be called as well.
 */
export function createMock(key: Key, newFunction: () => object): object {
  const target: object = typeof key === 'function' ? Object.create(key.prototype) : newFunction();
  const members = new Map<string | symbol, unknown>();

  return new Proxy(target, {
    get(_, name) {
      if (members.has(name)) return members.get(name);
      if (typeof name === 'symbol' || PROBES.has(name) || isAccessorOf(key, name)) return undefined;
      if (name in Object.prototype) return Reflect.get(name === 'constructor' ? target : Object.prototype, name);
      // `mock`, `mockReturnValue` and the like are the runner's own controls.
      const control = typeof target === 'function' && /mock/i.test(name) && Reflect.get(target, name);
      if (control) return control;
      members.set(name, newFunction());
      return members.get(name);
    },
    set(_, name, value) {
      members.set(name, value);
      return true;
    },
  });
}

function isAccessorOf(key: Key, name: string): boolean {
  for (let owner = typeof key === 'function' && key.prototype; owner; owner = Object.getPrototypeOf(owner)) {
    const descriptor = Object.getOwnPropertyDescriptor(owner, name);
    if (descriptor) return !('value' in descriptor);
  }
  return false;
}
