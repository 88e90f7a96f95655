import { bodyOf, type Body } from './body';
import { Step, type Callee, type Link } from './invocation';
import type { MethodKey, Procedure } from './members';
import type { MethodSlot } from './slot';

/** What a method needs to know of the proxy that it belongs to. */
export interface MethodOwner {
  readonly target: object;
  /** Whether another proxy has patched the same target for self-calls. */
  sharesTarget: boolean;
}

let active: MethodOwner | undefined;

/** Of the proxies that share a target, the one whose call is running now, up to its first `await`. */
export function activeOwner(): MethodOwner | undefined {
  return active;
}

/** One method of one instance, with its chain. */
export class Method implements Callee {
  readonly target: object;
  readonly key: MethodKey;

  constructor(
    readonly owner: MethodOwner,
    private readonly slot: MethodSlot,
    readonly body: Body,
    private readonly chain: Link | undefined,
    /** What callers get when it returns `this`: the proxy, or for self-calls the target, which has the `#private` members. */
    private readonly visibleThis: object,
    /** Whether it took the place of another, which it may call in turn. */
    private readonly isReplacement: boolean,
  ) {
    this.target = owner.target;
    this.key = slot.key;
  }

  /** Runs the chain, then the body. */
  call(receiver: unknown, args: readonly unknown[]): unknown {
    const { chain } = this;
    const { replacement } = this.slot;
    // A replacement that calls what it replaced is still in the same call.
    if (replacement !== undefined && replacement !== this.body.procedure) return this.#runTracked(receiver, args);
    if (chain === undefined) return this.invoke(receiver, args);
    const result = chain.interceptor.intercept(new Step(this, chain, receiver, args));
    return result === this.target ? this.visibleThis : result;
  }

  /** Runs the body alone. */
  invoke(receiver: unknown, args: readonly unknown[]): unknown {
    return this.isReplacement || this.owner.sharesTarget ? this.#runTracked(receiver, args) : this.#run(receiver, args);
  }

  /** The same as `call`, for a caller that has the proxy, or that has detached the method from it. */
  callFromOutside(receiver: unknown, args: readonly unknown[]): unknown {
    return this.call(receiver === this.visibleThis || receiver === undefined ? this.target : receiver, args);
  }

  #runTracked(receiver: unknown, args: readonly unknown[]): unknown {
    const { slot } = this;
    const { replacement } = slot;
    const outer = active;
    slot.replacement = this.isReplacement ? this.body.procedure : undefined;
    active = this.owner;
    try {
      return this.#run(receiver, args);
    } finally {
      slot.replacement = replacement;
      active = outer;
    }
  }

  #run(receiver: unknown, args: readonly unknown[]): unknown {
    const { procedure, prototype } = this.body;
    if (prototype !== undefined) {
      const current = prototype[this.key] as Procedure;
      if (current !== procedure) return this.#runInstead(current, receiver, args);
    }
    const result = apply(procedure as (...args: unknown[]) => unknown, receiver, args);
    if (result === this.target) return this.visibleThis;
    const mayResolveToThis = this.body.isAsync && this.visibleThis !== this.target;
    return mayResolveToThis && isThenable(result) ? this.#hideTarget(result) : result;
  }

  /** An async method's promise is fresh, and so can be swapped for another unnoticed. */
  #hideTarget(promise: PromiseLike<unknown>): unknown {
    return promise.then((value) => (value === this.target ? this.visibleThis : value));
  }

  #runInstead(procedure: Procedure, receiver: unknown, args: readonly unknown[]): unknown {
    return new Method(this.owner, this.slot, bodyOf(procedure), undefined, this.visibleThis, false).#run(
      receiver,
      args,
    );
  }
}

/** A stub may pose as the async function that it stands in for, and return anything. */
function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Spelling out the short cases spares V8 the spreading of an array. */
function apply(procedure: (...args: unknown[]) => unknown, receiver: unknown, args: readonly unknown[]): unknown {
  switch (args.length) {
    case 0:
      return Reflect.apply(procedure, receiver, []);
    case 1:
      return Reflect.apply(procedure, receiver, [args[0]]);
    case 2:
      return Reflect.apply(procedure, receiver, [args[0], args[1]]);
    default:
      return Reflect.apply(procedure, receiver, args);
  }
}
