// Remembers the objects that have an owner, in any container, or that are their supplier's to dispose.
// A `WeakSet` would do, but adding a short-lived object to one costs more than all the rest of a request. A private
// field is as invisible and as weak, and a base class that returns its argument lets one be put on any object.

class Passthrough {
  constructor(object: object) {
    return object;
  }
}

class Mark extends Passthrough {
  readonly #owned = true;

  static isOn(object: object): boolean {
    return #owned in object && object.#owned;
  }
}

/** Newer runtimes refuse a private field on a frozen object. */
const unmarkable = new WeakSet<object>();

/** Returns whether `object` had no owner until now. */
export function markAsOwned(object: object): boolean {
  if (Mark.isOn(object)) return false;
  try {
    new Mark(object);
    return true;
  } catch {
    return !unmarkable.has(object) && !!unmarkable.add(object);
  }
}
