type Symbols = { dispose?: symbol; asyncDispose?: symbol };

// Older browsers lack these. The fallbacks are the ones that compilers use for `using`.
(Symbol as Symbols).dispose ??= Symbol.for('Symbol.dispose');
(Symbol as Symbols).asyncDispose ??= Symbol.for('Symbol.asyncDispose');

/** The methods that dispose an instance. It is the first one present that runs. */
export const DISPOSERS = [Symbol.asyncDispose, Symbol.dispose, 'dispose'] as const;

const [ASYNC_DISPOSE, DISPOSE] = DISPOSERS;

type Methods = Record<PropertyKey, unknown>;

/** A quick test that is never wrong when it says no. `instance` must be an object. */
export function mayHaveDisposer(instance: unknown): boolean {
  const methods = instance as Methods;
  return methods.dispose !== undefined || methods[DISPOSE] !== undefined || methods[ASYNC_DISPOSE] !== undefined;
}

export function isObject(given: unknown): given is object {
  return (typeof given === 'object' && given !== null) || typeof given === 'function';
}

/** `Reflect.get` has no inline cache to miss, as a plain read would for each new class at boot. */
export function disposerOf(instance: object): (() => unknown) | undefined {
  for (let index = 0; index < DISPOSERS.length; index++) {
    const member: unknown = Reflect.get(instance, DISPOSERS[index]!);
    if (typeof member === 'function') return member as () => unknown;
  }
  return undefined;
}
