import { Step, type Callee, type Link } from './invocation';
import type { Members, MethodKey, Procedure } from './members';

/** The code that a method runs in the end. */
export interface Body {
  readonly procedure: Procedure;
  /** Where to look it up afresh at each call, so that a patch on the instance does not hide a spy on the prototype. */
  readonly prototype: Members | undefined;
}

/** What a method needs to know of the proxy that it belongs to. */
export interface Owner {
  readonly target: object;
  /** Whether another proxy has patched the same target for self-calls. */
  shared: boolean;
}

/** What all the methods that have stood under one key of one proxy share. */
export interface Seat {
  readonly key: MethodKey;
  /** The replacement, such as a spy, that is running now. The chain has been run for it already. */
  replacement: Procedure | undefined;
}

let entered: Owner | undefined;

/** Of the proxies that share a target, the one whose call is running now, up to its first `await`. */
export function enteredOwner(): Owner | undefined {
  return entered;
}

/** One method of one instance, with its chain. */
export class Method implements Callee {
  readonly target: object;
  readonly key: MethodKey;
  /** Set for an async method, whose promise is fresh and so can be swapped for another unnoticed. */
  readonly #swapResolved: ((value: unknown) => unknown) | undefined;

  constructor(
    readonly owner: Owner,
    private readonly seat: Seat,
    readonly body: Body,
    private readonly chain: Link | undefined,
    /** What callers get when it returns `this`: the proxy, or for self-calls the target, which has the `#private` members. */
    private readonly face: object,
    /** Whether it took the place of another, which it may call in turn. */
    private readonly isReplacement: boolean,
  ) {
    this.target = owner.target;
    this.key = seat.key;
    if (face !== this.target && Reflect.get(body.procedure, Symbol.toStringTag) === 'AsyncFunction') {
      this.#swapResolved = (value) => (value === this.target ? face : value);
    }
  }

  /** Runs the chain, then the body. */
  call(receiver: unknown, args: readonly unknown[]): unknown {
    const { chain } = this;
    const { replacement } = this.seat;
    // A replacement that calls what it replaced is still in the same call.
    if (replacement !== undefined && replacement !== this.body.procedure) return this.#runTracked(receiver, args);
    if (chain === undefined) return this.invoke(receiver, args);
    const result = chain.interceptor.intercept(new Step(this, chain, receiver, args));
    return result === this.target ? this.face : result;
  }

  /** Runs the body alone. */
  invoke(receiver: unknown, args: readonly unknown[]): unknown {
    return this.isReplacement || this.owner.shared ? this.#runTracked(receiver, args) : this.#run(receiver, args);
  }

  /** The function that the proxy hands out for this method. */
  expose(): Procedure {
    const { target, face } = this;
    const { procedure } = this.body;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the function needs its caller's `this` as well.
    const method = this;
    function exposed(this: unknown, ...args: unknown[]): unknown {
      if (new.target) return Reflect.construct(procedure, args, new.target);
      return method.call(this === face || this === undefined ? target : this, args);
    }
    // A Proxy of the function would mimic it for less here, but would add a quarter to the time of every call.
    Object.defineProperty(exposed, 'name', { value: procedure.name });
    Object.defineProperty(exposed, 'length', { value: procedure.length });
    if (procedure.prototype !== undefined) exposed.prototype = procedure.prototype;
    return Object.setPrototypeOf(exposed, procedure);
  }

  #runTracked(receiver: unknown, args: readonly unknown[]): unknown {
    const { seat } = this;
    const { replacement } = seat;
    const outer = entered;
    seat.replacement = this.isReplacement ? this.body.procedure : undefined;
    entered = this.owner;
    try {
      return this.#run(receiver, args);
    } finally {
      seat.replacement = replacement;
      entered = outer;
    }
  }

  #run(receiver: unknown, args: readonly unknown[]): unknown {
    const { procedure, prototype } = this.body;
    if (prototype !== undefined) {
      const current = prototype[this.key] as Procedure;
      if (current !== procedure) return this.#runInstead(current, receiver, args);
    }
    const result = apply(procedure as (...args: unknown[]) => unknown, receiver, args);
    if (result === this.target) return this.face;
    return this.#swapResolved !== undefined && isThenable(result) ? result.then(this.#swapResolved) : result;
  }

  #runInstead(procedure: Procedure, receiver: unknown, args: readonly unknown[]): unknown {
    const body = { procedure, prototype: undefined };
    return new Method(this.owner, this.seat, body, undefined, this.face, false).#run(receiver, args);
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
