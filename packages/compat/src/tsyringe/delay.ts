import { isInspecting } from '../common';
import type { constructor, DelayedConstructor } from './types';

type Trap = (target: object, ...args: unknown[]) => unknown;

/** The operations that always need the instance. */
const TRAPS = [
  'get',
  'set',
  'has',
  'deleteProperty',
  'ownKeys',
  'getOwnPropertyDescriptor',
  'defineProperty',
  'setPrototypeOf',
] as const;

export class Delayed<T = unknown> implements DelayedConstructor<T> {
  constructor(private readonly lookUp: () => constructor<T>) {}

  /** @param isBeingInjected - whether an `instanceof` may be the container's own, which must not build the instance. */
  createProxy(create: (type: constructor<T>) => T, isBeingInjected = (): boolean => false): T {
    let instance: [T] | undefined;
    const real = (): object => (instance ??= [create(this.lookUp())])[0] as object;
    const handler: Record<string, Trap> = {};
    for (const trap of TRAPS) handler[trap] = (_standIn, ...args) => (Reflect[trap] as Trap)(real(), ...args);
    handler.getPrototypeOf = () =>
      !instance && (isInspecting() || isBeingInjected())
        ? (this.peek()?.prototype ?? null)
        : Object.getPrototypeOf(real());
    return new Proxy({}, handler) as T;
  }

  /** The class, if it exists. While modules are loading it may not, and that is no fault unless the proxy is used by then. */
  peek(): constructor<T> | undefined {
    try {
      const type = this.lookUp();
      return typeof type === 'function' ? type : undefined;
    } catch {
      return undefined;
    }
  }
}

/**
 * Breaks a cycle between classes. The consumer gets a proxy, and the class is resolved when that proxy is first used.
 *
 * @example
 * ```ts
 * const orders = delay(() => Orders); // for @inject(orders)
 * ```
 */
export function delay<T>(wrappedConstructor: () => constructor<T>): DelayedConstructor<T> {
  if (wrappedConstructor === undefined) {
    throw new Error('Attempt to `delay` undefined. Constructor must be wrapped in a callback');
  }
  return new Delayed(wrappedConstructor);
}
