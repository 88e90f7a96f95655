import { lookUp, type Members, type MethodKey, type Procedure } from './members';
import { enteredOwner, type Body, type Method, type Owner } from './method';

/** An owner that can make the self-call form of a method. */
export interface Patcher extends Owner {
  selfMethod(key: MethodKey, body: Body, isReplacement: boolean): Method;
}

const PATCH = /* @__PURE__ */ Symbol('patch');

/**
 * Intercepts `this.method()`. Methods run on the real instance, or `#private` members would be out of reach, so their
 * calls never meet the proxy. A patch is an own property of the instance that stands in for the method instead.
 * It is a Proxy of the method, which is far cheaper to make than a function with the same name and length.
 */
export class Patch implements ProxyHandler<Procedure> {
  readonly standIn: Procedure;
  #method: Method | undefined;

  constructor(
    readonly owner: Patcher,
    private readonly key: MethodKey,
    readonly body: Body,
    private readonly isReplacement: boolean,
  ) {
    this.standIn = new Proxy(body.procedure, this);
  }

  static of(value: Procedure): Patch | undefined {
    const patch: unknown = Reflect.get(value, PATCH);
    return patch instanceof Patch && patch.standIn === value ? patch : undefined;
  }

  get(procedure: Procedure, key: MethodKey): unknown {
    return key === PATCH ? this : Reflect.get(procedure, key);
  }

  apply(_: Procedure, receiver: unknown, args: unknown[]): unknown {
    const { owner, key, body, isReplacement } = this;
    const entered = enteredOwner();
    const method =
      entered !== owner && entered?.target === owner.target
        ? (entered as Patcher).selfMethod(key, body, isReplacement)
        : (this.#method ??= owner.selfMethod(key, body, isReplacement));
    return method.call(receiver ?? owner.target, args);
  }
}

/**
 * Readies a patch for the method under `key`, and returns the function that installs it: one that fails must leave
 * none of the others behind. Returns `undefined` where the instance will not take one.
 */
export function preparePatch(owner: Patcher, key: MethodKey, isReplacement: boolean): (() => void) | undefined {
  const { target } = owner;
  const found = lookUp(target, key);
  if (found === undefined || typeof found.descriptor.value !== 'function') return undefined;
  const { value: procedure, writable, configurable } = found.descriptor;

  if (found.holder !== target) {
    if (!Object.isExtensible(target)) return undefined;
    const body = { procedure, prototype: Object.getPrototypeOf(target) as Members };
    const value = new Patch(owner, key, body, isReplacement).standIn;
    return () => Object.defineProperty(target, key, { value, writable: true, configurable: true });
  }

  if (!writable && !configurable) return undefined;
  // A patch takes the place of an earlier one, so that nothing is intercepted twice.
  const earlier = Patch.of(procedure);
  const patch = new Patch(owner, key, earlier?.body ?? { procedure, prototype: undefined }, isReplacement);
  return () => {
    if (earlier !== undefined && earlier.owner !== owner) earlier.owner.shared = owner.shared = true;
    Object.defineProperty(target, key, { value: patch.standIn });
  };
}
