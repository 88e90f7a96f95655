import type { Dependency } from '@barbican/core';
import { adviceFor, type Advice } from './advice';
import type { Interceptor } from './interceptor';
import { invalid } from './options';
import { inheritedMethods, isExempt, ownMethods, type MethodKey, type Procedure } from './proxy/members';

/** The advice around one method, outermost first, as indexes into `Chains.advice`. */
export interface Route {
  readonly outside: readonly number[];
  readonly self: readonly number[];
  /** Whether any advice names the method. */
  readonly named: boolean;
}

/** The distinct lists of dependencies in `advice`. Their values arrive end to end, in this order. */
export function dependencyLists(advice: readonly Advice[]): (readonly Dependency[])[] {
  return [...new Set(advice.map(({ behaviour }) => behaviour.dependencies))];
}

/** Which advice goes around which method of one component. Worked out once, and shared by all its instances. */
export class Chains {
  readonly #routes = new Map<MethodKey, Route>();
  readonly #selfCalledByPrototype = new WeakMap<object, readonly MethodKey[]>();
  /** Where each advice's values begin. */
  readonly #offsets: readonly number[];
  readonly #named: readonly MethodKey[];
  readonly hasSelfCalls: boolean;

  constructor(
    readonly advice: readonly Advice[],
    readonly component: string,
    readonly lifecycleMethods: readonly MethodKey[],
  ) {
    const lists = dependencyLists(advice);
    this.#offsets = advice.map(({ behaviour }) => lists.slice(0, lists.indexOf(behaviour.dependencies)).flat().length);
    this.#named = [...new Set(advice.flatMap(({ methods }) => methods ?? []))];
    this.hasSelfCalls = advice.some(({ selfCalls }) => selfCalls);
  }

  /** One instance's interceptors, in step with `advice`. */
  interceptors(values: readonly unknown[]): (Interceptor | undefined)[] {
    return this.advice.map(({ behaviour }, index) => {
      const start = this.#offsets[index]!;
      return behaviour.create(values.slice(start, start + behaviour.dependencies.length));
    });
  }

  route(key: MethodKey): Route {
    let route = this.#routes.get(key);
    if (route === undefined) {
      const { outside, self } = adviceFor(this.advice, key, isExempt(key) || this.lifecycleMethods.includes(key));
      const indexOf = (advice: Advice): number => this.advice.indexOf(advice);
      route = { outside: outside.map(indexOf), self: self.map(indexOf), named: this.#named.includes(key) };
      this.#routes.set(key, route);
    }
    return route;
  }

  /** The methods of `target` that have advice for self-calls. */
  selfCalled(target: object): readonly MethodKey[] {
    const hasAdvice = (key: MethodKey): boolean => this.route(key).self.length > 0;
    // An object without a prototype inherits nothing, and neither does one from Object.prototype.
    const prototype: object = Object.getPrototypeOf(target) ?? Object.prototype;
    let keys = this.#selfCalledByPrototype.get(prototype);
    if (keys === undefined) {
      keys = [...new Set([...this.#named, ...inheritedMethods(prototype).keys()])].filter(hasAdvice);
      this.#selfCalledByPrototype.set(prototype, keys);
    }
    const own = ownMethods(target);
    return own.length === 0 ? keys : [...new Set([...keys, ...own.filter(hasAdvice)])];
  }

  /** The error, if `advice` cannot go around `method`. */
  refusal({ behaviour }: Advice, key: MethodKey, method: Procedure): Error | undefined {
    const reason = behaviour.refuse?.(method);
    if (reason === undefined) return undefined;
    return invalid(`${behaviour.name} cannot go around ${this.component}.${String(key)}.`, reason);
  }
}
