import { BarbicanError, type ComponentInfo } from '@barbican/core';
import type { Chains } from '../chains';
import type { Interceptor, Invocation } from '../interceptor';
import { typeName } from '../options';
import type { MethodKey } from './members';

/** One interceptor in a chain, and the rest of that chain. */
export interface Link {
  readonly interceptor: Interceptor;
  readonly chains: Chains;
  readonly next: Link | undefined;
}

/** What lies at the end of a chain. */
export interface Callee {
  readonly target: object;
  readonly key: MethodKey;
  invoke(receiver: unknown, args: readonly unknown[]): unknown;
}

/**
 * One interceptor's view of one call. Each has its own, with no cursor to move, which is why `proceed()` can be called
 * at any time and any number of times.
 */
export class Step implements Invocation {
  readonly #callee: Callee;
  readonly #link: Link;
  readonly #receiver: unknown;
  /** Never changed, so steps share it: an interceptor that does not look at `args` costs no copy. */
  readonly #given: readonly unknown[];
  #args: unknown[] | undefined;

  constructor(callee: Callee, link: Link, receiver: unknown, given: readonly unknown[]) {
    this.#callee = callee;
    this.#link = link;
    this.#receiver = receiver;
    this.#given = given;
  }

  get target(): object {
    return this.#callee.target;
  }

  get method(): MethodKey {
    return this.#callee.key;
  }

  get component(): string {
    return this.#link.chains.component;
  }

  get info(): ComponentInfo | undefined {
    return this.#link.chains.info;
  }

  get args(): unknown[] {
    return (this.#args ??= this.#given.slice());
  }

  set args(args: unknown[]) {
    if (!Array.isArray(args)) {
      throw new BarbicanError(
        'INVALID_ARGUMENT',
        `an interceptor set the arguments of ${this.component}.${String(this.method)} to ${typeName(args)}.\n` +
          '  Assign an array to invocation.args.',
      );
    }
    this.#args = args;
  }

  /** Bound, so that it can be destructured or passed on. V8 drops the binding where it is called in place. */
  get proceed(): () => unknown {
    return this.runRest.bind(this);
  }

  private runRest(): unknown {
    const args = this.#args === undefined ? this.#given : this.#args.slice();
    const { next } = this.#link;
    if (next === undefined) return this.#callee.invoke(this.#receiver, args);
    return next.interceptor.intercept(new Step(this.#callee, next, this.#receiver, args));
  }
}
