import { isNamed, link, type Layer } from './layers';
import { isMethod, type Members, type MethodKey, type Procedure } from './members';
import { Method, type Body, type Seat } from './method';
import { Patch, preparePatch, type Patcher } from './patch';
import { HANDLER, ShadowHandler } from './shadow';

/** The name under which interceptors see a call of a service that is itself a function. */
const CALL = 'call';

/** What the proxy knows of one key that has held a function. */
interface Slot extends Seat {
  /** What the target held when last read, and what the proxy showed for it. */
  held: Procedure | undefined;
  shown: Procedure | undefined;
  /** The same for methods that it held earlier: one that comes back, as after a spy, keeps its identity. */
  earlier: WeakMap<Procedure, Procedure> | undefined;
  /** The other way round, for when something shown is assigned back. */
  heldFor: WeakMap<Procedure, Procedure> | undefined;
}

/** The handler of one proxy: it hands out each method with its chain around it, and forwards all else. */
export class Interception extends ShadowHandler implements Patcher {
  shared = false;
  #slots: Map<MethodKey, Slot> | undefined;
  #call: Method | undefined;

  constructor(
    target: object,
    readonly layer: Layer,
  ) {
    super(target);
  }

  /** The handler of `value`, if it is one of these proxies. */
  static of(value: object): Interception | undefined {
    // Ask with `in` first: someone else's proxy may throw on reading a member that it does not know.
    const handler: unknown = HANDLER in value && value[HANDLER];
    return handler instanceof Interception && handler.proxy === value ? handler : undefined;
  }

  get(_: object, key: MethodKey): unknown {
    // Read every time, so that a method which is replaced, on the instance or its prototype, is noticed.
    const value = (this.target as Members)[key];
    if (typeof value === 'function') {
      const slot = this.#slots?.get(key);
      if (slot !== undefined && slot.held === value) return slot.shown;
    }
    return key === HANDLER ? this : this.show(key, value);
  }

  apply(_: object, receiver: unknown, args: unknown[]): unknown {
    this.#call ??= this.#method({ key: CALL, replacement: undefined }, ownBody(this.target as Procedure), 'outside');
    return this.#call.call(receiver, args);
  }

  selfMethod(key: MethodKey, body: Body, isReplacement: boolean): Method {
    return this.#method(this.#slot(key), body, 'self', isReplacement);
  }

  protected show(key: MethodKey, value: unknown): unknown {
    if (value === this.target) return this.isPinnedTo(key, value) ? value : this.proxy;
    if (typeof value !== 'function') return value;

    const held = value as Procedure;
    const slot = this.#slot(key);
    if (slot.held !== held) {
      remember(slot);
      slot.shown = this.isPinnedTo(key, held) ? held : (slot.earlier?.get(held) ?? this.#expose(slot, held));
      slot.held = held;
    }
    return slot.shown;
  }

  protected store(key: MethodKey, value: unknown): unknown {
    const slot = this.#slots?.get(key);
    if (slot === undefined) return value;
    remember(slot);
    slot.held = slot.shown = undefined;
    return slot.heldFor?.get(value as Procedure) ?? value;
  }

  /** A method that is replaced through the proxy goes on having its self-calls intercepted. */
  protected changed(key: MethodKey): void {
    if (!this.#isSelfCalled(key)) return;
    const value: unknown = Object.getOwnPropertyDescriptor(this.target, key)?.value;
    if (typeof value !== 'function' || Patch.of(value as Procedure) === undefined) preparePatch(this, key, true)?.();
  }

  #isSelfCalled(key: MethodKey): boolean {
    for (let layer: Layer | undefined = this.layer; layer !== undefined; layer = layer.inner) {
      if (layer.chains.hasSelfCalls && layer.chains.selfCalled(this.target).includes(key)) return true;
    }
    return false;
  }

  #expose(slot: Slot, held: Procedure): Procedure {
    const patch = Patch.of(held);
    if (patch === undefined && !isMethod(this.target, slot.key, held) && !isNamed(this.layer, slot.key)) return held;
    // It may call what it replaced: a function that this proxy showed earlier, or a patch that it overwrote.
    const isReplacement = slot.earlier !== undefined || (patch === undefined && this.#isSelfCalled(slot.key));
    return this.#method(slot, patch?.body ?? ownBody(held), 'outside', isReplacement).expose();
  }

  #method(seat: Seat, body: Body, calls: 'outside' | 'self', isReplacement = false): Method {
    const chain = link(this.layer, seat.key, calls, body.procedure);
    return new Method(this, seat, body, chain, calls === 'self' ? this.target : this.proxy, isReplacement);
  }

  #slot(key: MethodKey): Slot {
    const slots = (this.#slots ??= new Map<MethodKey, Slot>());
    let slot = slots.get(key);
    if (slot === undefined) {
      slot = { key, held: undefined, shown: undefined, replacement: undefined, earlier: undefined, heldFor: undefined };
      slots.set(key, slot);
    }
    return slot;
  }
}

function ownBody(procedure: Procedure): Body {
  return { procedure, prototype: undefined };
}

function remember(slot: Slot): void {
  const { held, shown } = slot;
  if (held === shown) return;
  (slot.earlier ??= new WeakMap()).set(held!, shown!);
  (slot.heldFor ??= new WeakMap()).set(shown!, held!);
}
