import { BarbicanError, dependencyName, isDependency, isKey, named } from '@barbican/core';
import type { ComponentInfo, Container, Dependency, Key } from '@barbican/core';
import { checkOptions, invalidArgument, kindOf } from '../bad-input';
import { memberOf } from '../node/members';
import type { RequestScope } from './request-scope';

/** Options for `controller`. */
export interface ControllerOptions {
  /**
   * The route parameter that names the component to use. If the key has no component of that name, the answer is 404.
   */
  readonly nameParam?: string;
}

/** The route handler for `T`'s method `M`. It has the method's signature, so the framework checks that. */
export type ControllerHandler<T, M> = M extends keyof T
  ? T[M] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never
  : never;

/** A controller's method, bound to its instance. */
export type Method = (...args: unknown[]) => unknown;

/** What `controller()` was given: which component to resolve for a request, and which of its methods to call. */
export class Action<Request = never> {
  readonly nameParam: string | undefined;
  /** Whether the method hides its parameters, as `(...args)` does. Known once it has been resolved. */
  isVariadic: boolean | undefined = undefined;
  /** Plans are cached by the identity of the dependency. */
  private readonly byName = new WeakMap<ComponentInfo, Dependency>();

  constructor(
    readonly target: Dependency,
    readonly method: string | symbol,
    options: ControllerOptions = {},
    private readonly paramOf: (request: Request, name: string) => unknown,
  ) {
    if (!isDependency(target) || (typeof method !== 'string' && typeof method !== 'symbol')) {
      throw invalidArgument(
        `controller() needs a key and a method's name, but got ${kindOf(target)} and ${kindOf(method)}.`,
        "Call it as controller(Orders, 'list').",
      );
    }
    checkOptions(options, ['nameParam'], 'controller', invalidArgument);
    this.nameParam = options.nameParam;
    if (this.nameParam !== undefined && (typeof this.nameParam !== 'string' || !isKey(target))) {
      throw invalidArgument(
        "controller()'s nameParam must name a route parameter, and go with a token or a class.",
        "For the route '/:page', call it as controller(Page, 'show', { nameParam: 'page' }).",
      );
    }
  }

  /** The method for one request, in a promise only if its component had to be awaited. Nothing for an unknown name. */
  resolve(opened: RequestScope): Method | Promise<Method> | undefined {
    const chosen = this.choose(opened);
    if (!chosen) return undefined;
    const instance = opened.scope.resolveMaybeAsync(chosen);
    return instance instanceof Promise
      ? instance.then((built) => this.bind(built, chosen))
      : this.bind(instance, chosen);
  }

  /** What to resolve for one request. Nothing for an unknown name. */
  choose({ container, request }: RequestScope): Dependency | undefined {
    const { nameParam } = this;
    return nameParam === undefined ? this.target : this.named(container, this.paramOf(request as Request, nameParam));
  }

  /** Calls the method of `instance`, which `source` gave. It spares a plain handler the cost of binding. */
  call(instance: unknown, source: Dependency, args: unknown[]): unknown {
    return Reflect.apply(this.methodOf(instance, source), instance, args);
  }

  /** The components that it may call, as far as the registrations tell. */
  componentsIn(container: Container): readonly ComponentInfo[] {
    const { target, nameParam } = this;
    if (!isKey(target)) {
      return target.kind === 'named' ? container.components(target.key).filter(({ name }) => name === target.name) : [];
    }
    const candidates = container.components(target);
    return nameParam === undefined ? candidates.slice(0, 1) : candidates.filter(({ name }) => name !== undefined);
  }

  /**
   * A name comes from the client, so it is only ever compared with the registered ones: it reaches no loader and no
   * cache. That also keeps an unknown name, a 404, apart from a controller with broken wiring, a 500.
   */
  private named(container: Container, name: unknown): Dependency | undefined {
    if (typeof name !== 'string') return undefined;
    const key = this.target as Key;
    const component = container.components(key).find((candidate) => candidate.name === name);
    if (!component) return undefined;
    if (!this.byName.has(component)) this.byName.set(component, named(key, name));
    return this.byName.get(component);
  }

  private bind(instance: unknown, source: Dependency): Method {
    const method = this.methodOf(instance, source);
    // Under interceptors, only the prototype has the method as it was written.
    this.isVariadic ??= VARIADIC.test(String(memberOf(Object.getPrototypeOf(instance), this.method) ?? method));
    return method.bind(instance);
  }

  private methodOf(instance: unknown, source: Dependency): Method {
    const method = (instance as Record<string | symbol, unknown> | undefined)?.[this.method];
    if (typeof method === 'function') return method as Method;
    throw missingMethod(dependencyName(source), this.method);
  }
}

const VARIADIC = /^[^(]*\(\s*(\.\.\.|\).*\barguments\b)/s;

const actions = new WeakMap<object, Action>();

/** Notes that `handler` calls `action`, so that `serve` can check it. Returns `handler`. */
export function noteAction<F extends object>(handler: F, action: Action): F {
  actions.set(handler, action);
  return handler;
}

export function actionOf(handler: unknown): Action | undefined {
  return actions.get(handler as object);
}

export function missingMethod(name: string, method: string | symbol): BarbicanError {
  return new BarbicanError(
    'INVALID_CONTROLLER',
    `${name} has no method "${String(method)}".\n  Add the method, or correct the name given to controller().`,
    { path: [name] },
  );
}

/** Passes `value` to `use` now, or once it has resolved if it is a promise. */
export function whenReady<T>(value: T | Promise<T>, use: (value: T) => unknown): unknown {
  return value instanceof Promise ? value.then(use) : use(value);
}

/** Gives what `work` returns or throws as a promise, as the type of a controller's handler says. */
export function promised(work: () => unknown): Promise<unknown> {
  try {
    return Promise.resolve(work());
  } catch (error) {
    return Promise.reject(error);
  }
}
