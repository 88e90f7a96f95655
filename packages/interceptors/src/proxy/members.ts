export type MethodKey = string | symbol;
export type Procedure = (...args: never[]) => unknown;
/** Any object, as a proxy reads it. */
export type Members = Record<MethodKey, unknown>;

/** The method that Node calls to print an object. */
export const INSPECT = /* @__PURE__ */ Symbol.for('nodejs.util.inspect.custom');

/**
 * Whether only advice that names this method goes around it. The container or the language calls these, in ways that
 * an interceptor would break: an async one on `toString`, say, or a cache on `then`.
 */
export function isExempt(key: MethodKey): boolean {
  return (
    key in Object.prototype ||
    ['then', 'dispose', Symbol.dispose, Symbol.asyncDispose, Symbol.toPrimitive, INSPECT].includes(key)
  );
}

/** Whether the function that `target[key]` gave is a method, as opposed to data that happens to be callable. */
export function isMethod(target: object, key: MethodKey, value: Procedure): boolean {
  if (key === 'constructor' || isClass(value)) return false;
  const found = lookUp(target, key);
  // Only another proxy has members that no object declares.
  if (found === undefined) return true;
  if (found.descriptor.get !== undefined) return false;
  if (found.holder !== target) return !isBuiltInRoot(found.holder);
  // Some mocking tools restore a method by copying it from the prototype to the instance.
  return holdsItsOwnMethods(target) || lookUp(Object.getPrototypeOf(target), key)?.descriptor.value === value;
}

/** Whether `value` is an own property in the place of an inherited method, as a spy or a bound copy of it is. */
export function overridesMethod(target: object, key: MethodKey, value: Procedure): boolean {
  if (Object.getOwnPropertyDescriptor(target, key)?.value !== value || isClass(value)) return false;
  const prototype: object | null = Object.getPrototypeOf(target);
  return prototype !== null && inheritedMethods(prototype).has(key);
}

/** Whether `target` gets `value` from a prototype. */
export function isInherited(target: object, key: MethodKey, value: Procedure): boolean {
  const found = lookUp(target, key);
  return found?.descriptor.value === value && found.holder !== target;
}

/** The nearest declaration of `key`, from `start` up. Runs no getter. */
export function lookUp(
  start: object | null,
  key: MethodKey,
): { holder: object; descriptor: PropertyDescriptor } | undefined {
  for (let holder = start; holder !== null; holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor !== undefined) return { holder, descriptor };
  }
  return undefined;
}

/** The methods that an object gets from `prototype`. */
export function inheritedMethods(prototype: object): Map<MethodKey, Procedure> {
  const methods = new Map<MethodKey, Procedure>();
  for (let holder = prototype; !isBuiltInRoot(holder); holder = Object.getPrototypeOf(holder) ?? Object.prototype) {
    for (const key of Reflect.ownKeys(holder)) {
      const { value } = lookUp(prototype, key)!.descriptor;
      if (typeof value === 'function' && key !== 'constructor' && !isClass(value)) methods.set(key, value);
    }
  }
  return methods;
}

/** The keys of the methods that a plain object or a function holds itself. */
export function ownMethods(target: object): MethodKey[] {
  return Reflect.ownKeys(target).filter((key) => {
    const { value } = Object.getOwnPropertyDescriptor(target, key)!;
    return typeof value === 'function' && isMethod(target, key, value);
  });
}

function holdsItsOwnMethods(target: object): boolean {
  const prototype: object | null = Object.getPrototypeOf(target);
  return typeof target === 'function' || prototype === null || isBuiltInRoot(prototype);
}

/** `Object.prototype` or `Function.prototype`, told by shape because each realm has its own. */
export function isBuiltInRoot(holder: object): boolean {
  const parent: object | null = Object.getPrototypeOf(holder);
  if (parent === null) return Object.hasOwn(holder, 'isPrototypeOf');
  return typeof holder === 'function' && Object.getPrototypeOf(parent) === null;
}

/** Classes and built-in constructors are the only functions whose `prototype` is read-only from birth. */
function isClass(value: object): boolean {
  return Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false && !Object.isFrozen(value);
}
