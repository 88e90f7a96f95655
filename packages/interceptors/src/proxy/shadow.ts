import { INSPECT, type Members, type MethodKey, type Procedure } from './members';

/** The key under which a proxy gives its view. */
export const VIEW = /* @__PURE__ */ Symbol('view');

/** How a proxy differs from its target. */
export interface View {
  readonly target: object;
  readonly proxy: object;
  /** What the proxy shows for a value that the target holds. */
  show(key: MethodKey, value: unknown): unknown;
  /** What the target is to hold for a value that is written to the proxy. */
  store(key: MethodKey, value: unknown, how: 'assigned' | 'defined'): unknown;
  /** Is notified after a property was written or deleted through the proxy. */
  changed(key: MethodKey): void;
  /** Calls a target that is a function. */
  call(receiver: unknown, args: unknown[]): unknown;
}

/**
 * Forwards every operation to a target, with the values passed through a view.
 *
 * The language makes a Proxy report its target's read-only properties exactly, so a proxy of a frozen object could not
 * hand out intercepted methods, and any object may be frozen later. The Proxy's formal target is therefore an empty
 * shadow, to which facts are copied only when the language is about to check them, as the proxy shows them.
 */
export class ShadowHandler implements ProxyHandler<object> {
  readonly #view: View;
  /** The formal target, once anything has been copied to it. */
  #filledShadow: object | undefined;

  constructor(
    private readonly target: object,
    view: View,
  ) {
    this.#view = view;
  }

  createProxy(): object {
    return new Proxy(shadowOf(this.target), this);
  }

  /** Whether the proxy has promised to show `value` itself under `key`, for good. */
  isPinnedTo(key: MethodKey, value: unknown): boolean {
    const descriptor = this.#filledShadow && Object.getOwnPropertyDescriptor(this.#filledShadow, key);
    return descriptor !== undefined && descriptor.value === value && isFinal(descriptor);
  }

  get(_: object, key: MethodKey): unknown {
    // Read every time, so that a method which is replaced, on the instance or its prototype, is noticed.
    return key === VIEW ? this.#view : this.#view.show(key, (this.target as Members)[key]);
  }

  apply(_: object, receiver: unknown, args: unknown[]): unknown {
    return this.#view.call(receiver, args);
  }

  set(_: object, key: MethodKey, value: unknown, receiver: unknown): boolean {
    if (receiver !== this.#view.proxy) return Reflect.set(this.target, key, value, receiver);
    const done = Reflect.set(this.target, key, this.#view.store(key, value, 'assigned'));
    if (done && typeof value === 'function') this.#view.changed(key);
    return done;
  }

  defineProperty(shadow: object, key: MethodKey, descriptor: PropertyDescriptor): boolean {
    const hasValue = 'value' in descriptor;
    const stored = hasValue ? { ...descriptor, value: this.#view.store(key, descriptor.value, 'defined') } : descriptor;
    if (!Reflect.defineProperty(this.target, key, stored)) return false;

    const defined = Object.getOwnPropertyDescriptor(this.target, key);
    // The language compares a final value with the one that was given, so that one is shown as it is.
    if (hasValue && defined !== undefined && isFinal(defined)) {
      return this.#copy(shadow, key, { ...defined, value: descriptor.value });
    }
    if (hasValue) this.#view.changed(key);
    this.getOwnPropertyDescriptor(shadow, key);
    return true;
  }

  deleteProperty(shadow: object, key: MethodKey): boolean {
    if (!Reflect.deleteProperty(this.target, key)) return false;
    this.#view.changed(key);
    return Reflect.deleteProperty(shadow, key);
  }

  getOwnPropertyDescriptor(shadow: object, key: MethodKey): PropertyDescriptor | undefined {
    const descriptor = Object.getOwnPropertyDescriptor(this.target, key);
    if (descriptor === undefined) {
      this.#prune(shadow, key);
      return undefined;
    }
    if ('value' in descriptor) descriptor.value = this.#view.show(key, descriptor.value);
    if (!descriptor.configurable) this.#copy(shadow, key, descriptor);
    return descriptor;
  }

  has(shadow: object, key: MethodKey): boolean {
    if (key in this.target) return true;
    this.#prune(shadow, key);
    return false;
  }

  ownKeys(shadow: object): MethodKey[] {
    for (const key of Reflect.ownKeys(shadow)) if (!Object.hasOwn(this.target, key)) this.#prune(shadow, key);
    return Reflect.ownKeys(this.target);
  }

  getPrototypeOf(): object | null {
    return Reflect.getPrototypeOf(this.target);
  }

  setPrototypeOf(_: object, prototype: object | null): boolean {
    return Reflect.setPrototypeOf(this.target, prototype);
  }

  isExtensible(shadow: object): boolean {
    if (Object.isExtensible(this.target)) return true;
    this.#lock(shadow);
    return false;
  }

  preventExtensions(shadow: object): boolean {
    return Reflect.preventExtensions(this.target) && !this.isExtensible(shadow);
  }

  construct(_: object, args: unknown[], newTarget: object): object {
    const type = this.target as Procedure;
    return Reflect.construct(type, args, newTarget === this.#view.proxy ? type : (newTarget as Procedure));
  }

  #copy(shadow: object, key: MethodKey, descriptor: PropertyDescriptor): boolean {
    this.#filledShadow = shadow;
    return Reflect.defineProperty(shadow, key, descriptor);
  }

  /** A proxy may only say that it cannot be extended if its formal target cannot, and has the same keys and prototype. */
  #lock(shadow: object): void {
    if (!Object.isExtensible(shadow)) return;
    for (const key of Reflect.ownKeys(this.target)) {
      this.#copy(shadow, key, this.getOwnPropertyDescriptor(shadow, key)!);
    }
    Object.setPrototypeOf(shadow, this.getPrototypeOf());
    Object.preventExtensions(shadow);
  }

  /** Once locked, the shadow may not keep a key that the target lacks. */
  #prune(shadow: object, key: MethodKey): void {
    if (!Object.isExtensible(shadow)) Reflect.deleteProperty(shadow, key);
  }
}

function isFinal({ configurable, writable }: PropertyDescriptor): boolean {
  return !configurable && !writable;
}

/** Node prints a Proxy's formal target without asking the handler. This makes it print the real one. */
function reveal(this: { [VIEW]?: View }): object {
  return this[VIEW]?.target ?? this;
}

const printable = { [INSPECT]: reveal };

/** `typeof` and `Array.isArray` see through to the formal target. */
function shadowOf(target: object): object {
  // A bound function can be called and constructed, yet has no `prototype` that the target would have to match.
  if (typeof target === 'function') return Object.assign(function () {}.bind(undefined), printable);
  return Array.isArray(target) ? Object.assign([], printable) : Object.create(printable);
}
