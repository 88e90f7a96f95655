import type { ComponentInfo, Dependency } from '@barbican/core';
import { adviceFor, namedMethods, type Advice } from './advice';
import type { Interceptor } from './interceptor';
import { invalid } from './options';
import { inheritedMethods, isBuiltInRoot, isExempt, ownMethods, type MethodKey, type Procedure } from './proxy/members';
import { bodyOf, type Body } from './proxy/body';

/** The advice around one method, outermost first, as indexes into `Chains.advice`. */
export interface Route {
  readonly outside: readonly number[];
  readonly self: readonly number[];
}

/** The distinct lists of dependencies in `advice`. Their values arrive end to end, in this order. */
export function dependencyLists(advice: readonly Advice[]): (readonly Dependency[])[] {
  return [...new Set(advice.map(({ behaviour }) => behaviour.dependencies))];
}

/** A key that has advice for self-calls. */
export interface SelfCalled {
  readonly key: MethodKey;
  readonly route: Route;
  /** The method that the class had there when it was first seen, if it had one. */
  readonly inherited: Body | undefined;
}

/** What is the same for every instance of one class. */
interface PreparedClass {
  readonly prototype: object;
  readonly selfCalled: readonly SelfCalled[];
  /** Whether it is no class, but the prototype of plain objects, whose own functions are their methods. */
  readonly isPlain: boolean;
}

/** Which advice goes around which method of one component. Worked out once, and shared by all its instances. */
export class Chains {
  readonly #routes = new Map<MethodKey, Route>();
  /** The inherited methods that any instance has shown. One that holds the same function needs no examining. */
  readonly knownMethods = new Map<MethodKey, Body>();
  /** A factory may give instances of several classes. */
  readonly #classes = new WeakMap<object, PreparedClass>();
  #latestClass: PreparedClass | undefined;
  /** Where each advice's values begin. */
  readonly #offsets: readonly number[];
  /** The methods that any advice names. */
  readonly named: readonly MethodKey[];
  /** Whether any of those names was written in a list, where it could be misspelt. */
  readonly namesMethodsInOptions: boolean;
  readonly hasSelfCalls: boolean;
  /** Whether an instance is likely to get many calls. It changes costs only. */
  readonly isLongLived: boolean;
  readonly lifecycleMethods: readonly MethodKey[];

  constructor(
    readonly advice: readonly Advice[],
    readonly component: string,
    readonly info?: ComponentInfo,
  ) {
    const lists = dependencyLists(advice);
    this.#offsets = advice.map(({ behaviour }) => lists.slice(0, lists.indexOf(behaviour.dependencies)).flat().length);
    this.named = namedMethods(advice);
    this.namesMethodsInOptions = advice.some(({ level, methods }) => level !== 'method' && methods !== undefined);
    this.hasSelfCalls = advice.some(({ selfCalls }) => selfCalls);
    const lifestyle = info?.lifestyle ?? 'singleton';
    this.isLongLived = typeof lifestyle === 'string' ? lifestyle === 'singleton' : lifestyle.heldBy === 'container';
    this.lifecycleMethods = info?.lifecycleMethods ?? [];
  }

  /** One instance's interceptors, in step with `advice`. */
  interceptors(values: readonly unknown[]): (Interceptor | undefined)[] {
    const interceptors = new Array<Interceptor | undefined>(this.advice.length);
    for (let index = 0; index < interceptors.length; index++) {
      const { behaviour } = this.advice[index]!;
      const start = this.#offsets[index]!;
      const { length } = behaviour.dependencies;
      interceptors[index] = behaviour.create(length === values.length ? values : values.slice(start, start + length));
    }
    return interceptors;
  }

  route(key: MethodKey): Route {
    let route = this.#routes.get(key);
    if (route === undefined) {
      const { outside, self } = adviceFor(this.advice, key, isExempt(key) || this.lifecycleMethods.includes(key));
      const indexOf = (advice: Advice): number => this.advice.indexOf(advice);
      route = { outside: outside.map(indexOf), self: self.map(indexOf) };
      this.#routes.set(key, route);
    }
    return route;
  }

  /** The keys of `target` that have advice for self-calls. */
  selfCalled(target: object): readonly SelfCalled[] {
    // An object without a prototype inherits nothing, and neither does one from Object.prototype.
    const prototype: object = Object.getPrototypeOf(target) ?? Object.prototype;
    if (this.#latestClass?.prototype !== prototype) {
      this.#latestClass = this.#classes.get(prototype) ?? this.#prepare(prototype);
    }
    const { selfCalled, isPlain } = this.#latestClass;
    if (!isPlain && typeof target !== 'function') return selfCalled;
    return this.#selfCalledAmong(prototype, ownMethods(target));
  }

  #prepare(prototype: object): PreparedClass {
    const prepared = { prototype, selfCalled: this.#selfCalledAmong(prototype, []), isPlain: isBuiltInRoot(prototype) };
    this.#classes.set(prototype, prepared);
    return prepared;
  }

  #selfCalledAmong(prototype: object, ownKeys: readonly MethodKey[]): SelfCalled[] {
    const methods = inheritedMethods(prototype);
    return [...new Set([...this.named, ...methods.keys(), ...ownKeys])].flatMap((key) => {
      const route = this.route(key);
      const method = methods.get(key);
      return route.self.length === 0 ? [] : { key, route, inherited: method && bodyOf(method, prototype) };
    });
  }

  /** The error, if `advice` cannot go around `method`. */
  refusal({ behaviour }: Advice, key: MethodKey, method: Procedure): Error | undefined {
    const reason = behaviour.refuse?.(method);
    if (reason === undefined) return undefined;
    return invalid(`${behaviour.name} cannot go around ${this.component}.${String(key)}.`, reason);
  }
}
