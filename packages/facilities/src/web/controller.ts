import { BarbicanError, dependencyName, isDependency, isKey, named } from '@barbican/core';
import type { ComponentInfo, Container, Dependency, Key } from '@barbican/core';
import { checkOptions, invalidArgument, kindOf } from '../bad-input';
import type { RequestScope } from './request-scope';

/** Options for `controller`. */
export interface ControllerOptions {
  /** The route parameter that holds the name of the component to use. A name that the key does not have is a 404. */
  readonly nameParam?: string;
}

/** The route handler for `T`'s method `M`. It has the method's signature, so the framework checks that. */
export type ControllerHandler<T, M> = M extends keyof T
  ? T[M] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never
  : never;

/** What a framework does for a controller. `Args` are the arguments of its route handlers. */
export interface Routing<Args extends unknown[]> {
  /** Calls `work` with the request's scope current and held. */
  enter(args: Args, work: (request: RequestScope) => Promise<unknown>): Promise<unknown>;
  param(args: Args, name: string): unknown;
  notFound(args: Args): unknown;
  /** What the handler gives when the method returns nothing, not even a promise. */
  noResult?(args: Args): unknown;
}

/** Makes a route handler that resolves `target` in the request's scope and calls its `method`. */
export function routeHandler<Args extends unknown[]>(
  routing: Routing<Args>,
  target: Dependency,
  method: string | symbol,
  options: ControllerOptions = {},
): unknown {
  if (!isDependency(target) || (typeof method !== 'string' && typeof method !== 'symbol')) {
    throw invalidArgument(
      `controller() needs a key and a method's name, but got ${kindOf(target)} and ${kindOf(method)}.`,
      "Call it as controller(Orders, 'list').",
    );
  }
  const choose = chooser(routing, target, options);

  return (...args: Args) =>
    routing.enter(args, async ({ container, scope }) => {
      const chosen = choose(container, args);
      const result = chosen ? call(await scope.resolveAsync(chosen), chosen, method, args) : routing.notFound(args);
      return result === undefined ? routing.noResult?.(args) : result;
    });
}

function chooser<Args extends unknown[]>(
  routing: Routing<Args>,
  target: Dependency,
  options: ControllerOptions,
): (container: Container, args: Args) => Dependency | undefined {
  checkOptions(options, ['nameParam'], 'controller', invalidArgument);
  const { nameParam } = options;
  if (nameParam === undefined) return () => target;
  if (typeof nameParam !== 'string' || !isKey(target)) {
    throw invalidArgument(
      "controller()'s nameParam must name a route parameter, and go with a token or a class.",
      "For the route '/:page', call it as controller(Page, 'show', { nameParam: 'page' }).",
    );
  }
  const byName = componentsByName(target);
  return (container, args) => byName(container, routing.param(args, nameParam));
}

/**
 * A name comes from the client, so it is only ever compared with the registered ones: it reaches no loader and no
 * cache. That also keeps an unknown name, a 404, apart from a controller with broken wiring, a 500.
 */
function componentsByName(key: Key): (container: Container, name: unknown) => Dependency | undefined {
  const dependencies = new WeakMap<ComponentInfo, Dependency>();
  return (container, name) => {
    if (typeof name !== 'string') return undefined;
    const component = container.components(key).find((candidate) => candidate.name === name);
    if (!component) return undefined;
    // Plans are cached by the identity of the dependency.
    if (!dependencies.has(component)) dependencies.set(component, named(key, name));
    return dependencies.get(component);
  };
}

function call(instance: unknown, source: Dependency, method: string | symbol, args: unknown[]): unknown {
  const action = (instance as Record<string | symbol, unknown> | undefined)?.[method];
  if (typeof action === 'function') return action.apply(instance, args);
  const name = dependencyName(source);
  throw new BarbicanError(
    'INVALID_CONTROLLER',
    `${name} has no method "${String(method)}".\n  Add the method, or correct the name given to controller().`,
    { path: [name] },
  );
}
