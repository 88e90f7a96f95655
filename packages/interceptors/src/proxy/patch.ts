import { bodyOf, type Body } from './body';
import { lookUp, type MethodKey, type Procedure } from './members';
import { activeOwner, type Method, type MethodOwner } from './method';

/** What a patch needs of the proxy that it belongs to. */
export interface PatchOwner extends MethodOwner {
  /** The patch that it installed last. */
  latestPatch: SelfCallPatch | undefined;
  /** Makes the form of a method that self-calls run. */
  selfMethod(key: MethodKey, body: Body, isReplacement: boolean): Method;
}

const PATCH = /* @__PURE__ */ Symbol('patch');

/**
 * Intercepts `this.method()`. Methods run on the real instance, or `#private` members would be out of reach, so their
 * calls never meet the proxy. A patch is an own property of the instance that stands in for the method instead.
 * It is a Proxy of the method, which is far cheaper to make than a function with the same name and length.
 */
export class SelfCallPatch implements ProxyHandler<Procedure> {
  readonly standIn: Procedure;
  #method: Method | undefined;

  constructor(
    readonly owner: PatchOwner,
    readonly key: MethodKey,
    readonly body: Body,
    private readonly isReplacement: boolean,
    /** What the instance itself holds under `key` so far, if anything. */
    private readonly own?: Procedure,
  ) {
    this.standIn = new Proxy(body.procedure, this);
  }

  /** The patch that `value` is the stand-in of. */
  static of(value: Procedure): SelfCallPatch | undefined {
    const patch: unknown = Reflect.get(value, PATCH);
    return patch instanceof SelfCallPatch && patch.standIn === value ? patch : undefined;
  }

  /** Returns whether the instance took it. */
  install(): boolean {
    const { owner, key, own, standIn: value } = this;
    owner.latestPatch = this;
    if (own === undefined)
      return Reflect.defineProperty(owner.target, key, { value, writable: true, configurable: true });
    const earlier = SelfCallPatch.of(own)?.owner ?? owner;
    if (earlier !== owner) earlier.sharesTarget = owner.sharesTarget = true;
    return Reflect.defineProperty(owner.target, key, { value });
  }

  get(procedure: Procedure, key: MethodKey): unknown {
    return key === PATCH ? this : Reflect.get(procedure, key);
  }

  apply(_: Procedure, receiver: unknown, args: unknown[]): unknown {
    const { owner, key, body, isReplacement } = this;
    const active = activeOwner();
    const method =
      active !== owner && active?.target === owner.target
        ? (active as PatchOwner).selfMethod(key, body, isReplacement)
        : (this.#method ??= owner.selfMethod(key, body, isReplacement));
    return method.call(receiver ?? owner.target, args);
  }
}

/** A patch for the method under `key`, yet to be installed, or `undefined` where the instance will not take one. */
export function patchFor(owner: PatchOwner, key: MethodKey, isReplacement: boolean): SelfCallPatch | undefined {
  const { target } = owner;
  const found = lookUp(target, key);
  if (found === undefined || typeof found.descriptor.value !== 'function') return undefined;
  const { value: procedure, writable, configurable } = found.descriptor;

  if (found.holder !== target) {
    const body = bodyOf(procedure, Object.getPrototypeOf(target));
    return Object.isExtensible(target) ? new SelfCallPatch(owner, key, body, isReplacement) : undefined;
  }
  if (!writable && !configurable) return undefined;
  // A patch takes the place of an earlier one, so that nothing is intercepted twice.
  const body = SelfCallPatch.of(procedure)?.body ?? bodyOf(procedure);
  return new SelfCallPatch(owner, key, body, isReplacement, procedure);
}
