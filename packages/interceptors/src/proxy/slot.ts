import type { Body } from './body';
import type { MethodKey, Procedure } from './members';

/** What one proxy knows of one key that has held a function. */
export class MethodSlot {
  /** What the target held when last read, and what the proxy showed for it. */
  held: Procedure | undefined = undefined;
  shown: Procedure | undefined = undefined;
  /** Set if what the target held is a self-call patch. */
  patchedBody: Body | undefined = undefined;
  /** The function that was last assigned through the proxy. */
  assigned: unknown = undefined;
  /** The replacement, such as a spy, that is running now. The chain has been run for it already. */
  replacement: Procedure | undefined = undefined;
  /** Pairs of the same for functions that it held earlier, both ways round. */
  #history: { shownFor: WeakMap<Procedure, Procedure>; heldFor: WeakMap<Procedure, Procedure> } | undefined;

  constructor(readonly key: MethodKey) {}

  /** Whether the proxy has shown another method under this key. */
  get hasHistory(): boolean {
    return this.#history !== undefined;
  }

  /** What has taken the method's place on the prototype since the instance was patched, such as a spy. */
  get hiddenByPatch(): Procedure | undefined {
    const body = this.patchedBody;
    if (body === undefined || body.prototype === undefined) return undefined;
    const current = body.prototype[this.key];
    return current === body.procedure || typeof current !== 'function' ? undefined : (current as Procedure);
  }

  /** A method that comes back, as after a spy, keeps its identity. */
  shownEarlierFor(held: Procedure): Procedure | undefined {
    return this.#history?.shownFor.get(held);
  }

  /** For when something that the proxy showed is assigned back. */
  heldEarlierFor(shown: unknown): Procedure | undefined {
    return this.#history?.heldFor.get(shown as Procedure);
  }

  /** Notes that the proxy shows `shown` for `procedure`, and that `held` is what to store if it is assigned back. */
  remember(procedure: Procedure, shown: Procedure, held = procedure): Procedure {
    this.#history ??= { shownFor: new WeakMap(), heldFor: new WeakMap() };
    this.#history.shownFor.set(procedure, shown);
    this.#history.heldFor.set(shown, held);
    return shown;
  }

  /** Moves the current function into the history. */
  clear(): void {
    if (this.held !== this.shown) this.remember(this.held!, this.shown!);
    this.held = this.shown = this.patchedBody = undefined;
  }
}
