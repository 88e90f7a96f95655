import { bodyOf, type Body } from './body';
import { exposeAsFunction, exposeAsProxy } from './expose';
import { isNamed, link, type Layer } from './layers';
import { isInherited, isMethod, overridesMethod, type Members, type MethodKey, type Procedure } from './members';
import { Method } from './method';
import { patchFor, SelfCallPatch, type PatchOwner } from './patch';
import { ShadowHandler, VIEW, type View } from './shadow';
import { MethodSlot } from './slot';

/** The name under which interceptors see a call of a service that is itself a function. */
const CALL = 'call';

/** What one proxy does beyond forwarding: it hands out each method with its chain around it. */
export class Interception implements View, PatchOwner {
  readonly proxy: object;
  readonly #handler: ShadowHandler;
  sharesTarget = false;
  latestPatch: SelfCallPatch | undefined = undefined;
  /** Many short-lived instances have only one method called, and so never need the map. */
  #firstSlot: MethodSlot | undefined;
  #otherSlots: Map<MethodKey, MethodSlot> | undefined;
  #call: Method | undefined;

  constructor(
    readonly target: object,
    readonly layer: Layer,
  ) {
    this.#handler = new ShadowHandler(target, this);
    this.proxy = this.#handler.createProxy();
  }

  /** The interception behind `value`, if it is one of these proxies. */
  static of(value: object): Interception | undefined {
    try {
      const view = (value as Members)[VIEW];
      return view instanceof Interception && view.proxy === value ? view : undefined;
    } catch {
      // Someone else's proxy may throw on reading a member that it does not know.
      return undefined;
    }
  }

  call(receiver: unknown, args: unknown[]): unknown {
    this.#call ??= this.#method(new MethodSlot(CALL), bodyOf(this.target as Procedure), 'outside', false);
    return this.#call.call(receiver, args);
  }

  selfMethod(key: MethodKey, body: Body, isReplacement: boolean): Method {
    return this.#method(this.#slot(key), body, 'self', isReplacement);
  }

  show(key: MethodKey, value: unknown): unknown {
    if (typeof value === 'function') {
      const slot = this.#findSlot(key);
      if (slot !== undefined && slot.held === value && slot.hiddenByPatch === undefined) return slot.shown;
    }
    return this.#showAfresh(key, value);
  }

  #showAfresh(key: MethodKey, value: unknown): unknown {
    if (value === this.target) return this.#handler.isPinnedTo(key, value) ? value : this.proxy;
    if (typeof value !== 'function') return value;

    const held = value as Procedure;
    const slot = this.#slot(key);
    if (slot.held !== held) {
      slot.clear();
      slot.patchedBody = this.#patchOf(key, held)?.body;
      slot.shown = this.#handler.isPinnedTo(key, held)
        ? held
        : (slot.shownEarlierFor(held) ?? this.#expose(slot, held));
      slot.held = held;
    }
    const hidden = slot.hiddenByPatch;
    if (hidden === undefined || this.#handler.isPinnedTo(key, slot.shown)) return slot.shown;
    return (
      slot.shownEarlierFor(hidden) ??
      slot.remember(hidden, this.#exposeBody(slot, bodyOf(hidden, slot.patchedBody!.prototype), false), held)
    );
  }

  store(key: MethodKey, value: unknown, how: 'assigned' | 'defined'): unknown {
    const slot = typeof value === 'function' ? this.#slot(key) : this.#findSlot(key);
    if (slot === undefined) return value;
    slot.clear();
    if (how === 'assigned') slot.assigned = value;
    return slot.heldEarlierFor(value) ?? value;
  }

  /** A method that is replaced through the proxy goes on having its self-calls intercepted. */
  changed(key: MethodKey): void {
    if (!this.#isSelfCalled(key)) return;
    const value: unknown = Object.getOwnPropertyDescriptor(this.target, key)?.value;
    const isPatched = typeof value === 'function' && SelfCallPatch.of(value as Procedure) !== undefined;
    if (!isPatched) patchFor(this, key, true)?.install();
  }

  #isSelfCalled(key: MethodKey): boolean {
    for (let layer: Layer | undefined = this.layer; layer !== undefined; layer = layer.inner) {
      if (layer.chains.hasSelfCalls && layer.chains.selfCalled(this.target).some((each) => each.key === key))
        return true;
    }
    return false;
  }

  /** The first two tests answer for an instance that is as its class made it, and cost far less than the last. */
  #patchOf(key: MethodKey, held: Procedure): SelfCallPatch | undefined {
    if (this.latestPatch?.standIn === held) return this.latestPatch;
    return this.layer.chains.knownMethods.get(key)?.procedure === held ? undefined : SelfCallPatch.of(held);
  }

  #expose(slot: MethodSlot, held: Procedure): Procedure {
    const { key, patchedBody, hasHistory } = slot;
    // A replacement may call what it replaced: a function that this proxy showed earlier, or a patch.
    if (patchedBody !== undefined) return this.#exposeBody(slot, patchedBody, hasHistory);
    const { knownMethods } = this.layer.chains;
    const known = knownMethods.get(key);
    if (known?.procedure === held) return this.#exposeBody(slot, known, hasHistory);
    if (!this.#isMethod(slot, held)) return held;

    const body = bodyOf(held);
    const overwrotePatch = this.#isSelfCalled(key);
    if (known === undefined && !overwrotePatch && isInherited(this.target, key, held)) knownMethods.set(key, body);
    return this.#exposeBody(slot, body, hasHistory || overwrotePatch);
  }

  #exposeBody(slot: MethodSlot, body: Body, isReplacement: boolean): Procedure {
    const method = this.#method(slot, body, 'outside', isReplacement);
    return this.layer.chains.isLongLived ? exposeAsFunction(method) : exposeAsProxy(method);
  }

  #isMethod({ key, assigned }: MethodSlot, held: Procedure): boolean {
    if (isNamed(this.layer, key) || isMethod(this.target, key, held)) return true;
    // Whoever assigns to the proxy has read the method from it, so what they call has its chain already.
    return held !== assigned && overridesMethod(this.target, key, held);
  }

  #method(slot: MethodSlot, body: Body, calls: 'outside' | 'self', isReplacement: boolean): Method {
    const chain = link(this.layer, slot.key, calls, body.procedure);
    return new Method(this, slot, body, chain, calls === 'self' ? this.target : this.proxy, isReplacement);
  }

  #findSlot(key: MethodKey): MethodSlot | undefined {
    const first = this.#firstSlot;
    return first !== undefined && first.key === key ? first : this.#otherSlots?.get(key);
  }

  #slot(key: MethodKey): MethodSlot {
    let slot = this.#findSlot(key);
    if (slot === undefined) {
      slot = new MethodSlot(key);
      if (this.#firstSlot === undefined) this.#firstSlot = slot;
      else (this.#otherSlots ??= new Map()).set(key, slot);
    }
    return slot;
  }
}
