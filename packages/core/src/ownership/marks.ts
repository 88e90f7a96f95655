// Remembers the objects that have an owner, in any container, or that are their supplier's to dispose.
// A `WeakSet` would do, but adding a short-lived object to one costs more than all the rest of a request. A private
// field is as invisible and as weak, and a base class that returns its argument lets one be put on any object.

import { isObject } from '../decorators/disposer';

class Passthrough {
  constructor(object: object) {
    return object;
  }
}

class Mark extends Passthrough {
  readonly #owned = true;

  // Spelt out, since V8 is slow to call a default constructor.
  constructor(object: object) {
    super(object);
  }

  static isOn(object: object): boolean {
    return #owned in object;
  }
}

/** Newer runtimes refuse a private field on a frozen object. */
const unmarkable = new WeakSet<object>();

/** Marks an object that is most likely new. Returns false if it has a mark already, or cannot take one. */
export function tryToMark(object: object): boolean {
  try {
    return !!new Mark(object);
  } catch {
    return false;
  }
}

/** Returns whether `object` had no owner until now. */
export function markAsOwned(object: object): boolean {
  return !Mark.isOn(object) && (tryToMark(object) || (!unmarkable.has(object) && !!unmarkable.add(object)));
}

/**
 * Tells every container that an object is yours to dispose, so that a factory which returns it does not take it over. It
 * reads nothing from the object, and ignores any other value.
 *
 * @example
 * ```ts
 * markExternallyOwned(globalThis.console);
 * ```
 */
export function markExternallyOwned(instance: unknown): void {
  if (isObject(instance)) markAsOwned(instance);
}
