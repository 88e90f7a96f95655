import {
  decoratorFrom,
  dependencyName,
  isDependency,
  isKey,
  unlessCircular,
  type ComponentInfo,
  type ComponentOption,
  type Container,
  type Dependency,
  type OptionDecorator,
} from '@barbican/core';
import { placeDecorator, placeOption, type Behaviour, type Filter } from './advice';
import { addAdvice, proxyWithAdvice } from './attachment';
import type { InterceptOptions, Interceptor } from './interceptor';
import { filterRules, invalid, readOptions, refuseSecondCore, typeName } from './options';

/**
 * An interceptor, or a key or dependency that resolves to one. An `optional` one that is not registered is skipped.
 */
export type InterceptorSource = Interceptor | Dependency<Interceptor | undefined>;

/** Interceptors, outermost first, singly or in arrays; then perhaps options. */
type InterceptArguments<T> =
  | readonly (InterceptorSource | readonly InterceptorSource[])[]
  | readonly [...(InterceptorSource | readonly InterceptorSource[])[], InterceptOptions<T>];

/**
 * Runs interceptors around every method of a class, or around one method. The first interceptor is the outermost. On a
 * method, they also run for `this.method()` calls.
 *
 * @example
 * ```ts
 * @Intercept(Audit)
 * class Orders {
 *   find(id: number) {}
 * }
 * ```
 */
export function Intercept(...interceptors: InterceptArguments<unknown>): OptionDecorator {
  const { sources, filter } = readArguments('@Intercept', interceptors);
  const behaviours = sources.map(behaviourOf);
  return decoratorFrom<unknown>((model, site) => {
    for (const behaviour of behaviours) addAdvice(model, placeDecorator(behaviour, filter, site));
  });
}

/**
 * A registration option that runs interceptors around a component's methods. The first interceptor is the outermost,
 * and all of them run outside those that `@Intercept` adds.
 *
 * @example
 * ```ts
 * class Orders {
 *   find(id: number) {}
 * }
 * container.register(Component.for(Orders).with(interceptedBy(Audit, { methods: ['find'] })));
 * ```
 */
export function interceptedBy<T = unknown>(...interceptors: InterceptArguments<NoInfer<T>>): ComponentOption<T> {
  const { sources, filter } = readArguments('interceptedBy', interceptors);
  const advice = sources.map((source) => placeOption(behaviourOf(source), filter));
  return (model) => advice.forEach((each) => addAdvice(model, each));
}

/**
 * An installer that runs interceptors around every component that passes `test`, whenever that is registered. They run
 * outside the component's other interceptors. It skips the interceptors themselves, their dependencies, aliases, and
 * values that are not objects.
 *
 * @example
 * ```ts
 * container.install(interceptWhere((component) => component.label.endsWith('Service'), Audit));
 * ```
 */
export function interceptWhere(
  test: (component: ComponentInfo) => boolean,
  ...interceptors: InterceptArguments<unknown>
): (container: Container) => void {
  if (typeof test !== 'function') {
    throw invalid(`interceptWhere takes a test first, but got ${typeName(test)}.`, 'Give (component) => boolean.');
  }
  const { sources, filter } = readArguments('interceptWhere', interceptors);
  const keys = sources.filter((source): source is Dependency<Interceptor | undefined> => !isInterceptor(source));
  // One dependency for them all: a component that any of them needs gets none of them.
  const dependencies = keys.length === 0 ? [] : [unlessCircular(...keys)];

  const advice = sources.map((source) => {
    const single = behaviourOf(source);
    const index = keys.indexOf(source as Dependency<Interceptor>);
    const create: Behaviour['create'] = ([values]) =>
      keys.length > 0 && values === undefined ? undefined : single.create([(values as unknown[] | undefined)?.[index]]);
    return placeOption({ ...single, dependencies, create }, filter, 'convention');
  });

  const isSkipped = ({ source, services }: ComponentInfo): boolean =>
    // An alias gives another component's instance, which is intercepted or not in its own right.
    source.kind === 'alias' ||
    services.some((service) => (keys as unknown[]).includes(service)) ||
    (source.kind === 'instance' &&
      (typeof source.value !== 'object' || source.value === null || (sources as unknown[]).includes(source.value)));

  return (container) => {
    container.contribute((model) => {
      if (!isSkipped(model) && test(model)) advice.forEach((each) => addAdvice(model, each));
    });
  };
}

/**
 * Wraps any object or function in interceptors, without a container. The first interceptor is the outermost. Decorators
 * on the target are ignored.
 *
 * @example
 * ```ts
 * const shout: Interceptor = { intercept: (invocation) => `${invocation.proceed()}!` };
 * createProxy({ greet: () => 'Hello' }, [shout]).greet(); // 'Hello!'
 * ```
 */
export function createProxy<T extends object>(
  target: T,
  interceptors: readonly Interceptor[],
  options: InterceptOptions<T> = {},
): T {
  if (Object(target) !== target) {
    throw invalid(`createProxy got ${typeName(target)} as its target.`, 'Give an object or a function.');
  }
  if (!Array.isArray(interceptors) || !interceptors.every(isInterceptor)) {
    throw invalid(
      'createProxy takes an array of objects that have an intercept(invocation) method.',
      'With no container to resolve keys, construct the interceptors yourself.',
    );
  }
  const filter = readOptions(options, filterRules, 'createProxy');
  const advice = interceptors.map((interceptor) => placeOption(behaviourOf(interceptor), filter));
  return proxyWithAdvice(target, advice, labelOf(target)) as T;
}

function readArguments(caller: string, args: readonly unknown[]): { sources: InterceptorSource[]; filter: Filter } {
  for (const [index, arg] of args.flat().entries()) refuseSecondCore(arg, `interceptor ${index} of ${caller}`);
  const last = args.at(-1);
  const hasOptions =
    args.length > 1 && typeof last === 'object' && last !== null && !Array.isArray(last) && !isSource(last);
  const filter = hasOptions ? readOptions(last, filterRules, caller) : {};
  if (args.length === 0) throw invalid(`${caller} was given no interceptor.`, 'Name at least one.');

  const sources = (hasOptions ? args.slice(0, -1) : args).flat().map((source, index) => {
    if (isSource(source)) return source;
    throw invalid(`interceptor ${index} of ${caller} is ${typeName(source)}.`, remedyFor(source));
  });
  return { sources, filter };
}

function remedyFor(mistake: unknown): string {
  if (mistake === undefined) return 'If it comes from a circular import, write forward(() => TheInterceptor).';
  const usual = 'Give a key, or an object that has an intercept(invocation) method.';
  return typeof mistake === 'function' ? `${usual} An option such as logged() goes in .with() or contribute().` : usual;
}

function isSource(value: unknown): value is InterceptorSource {
  return isInterceptor(value) || isDependency(value);
}

function isInterceptor(value: unknown): value is Interceptor {
  return typeof value === 'object' && canIntercept(value);
}

function canIntercept(value: unknown): value is Interceptor {
  return typeof (value as Interceptor | null | undefined)?.intercept === 'function';
}

function behaviourOf(source: InterceptorSource): Behaviour {
  const identity = { kind: source, displacement: 'restated' } as const;
  if (isInterceptor(source)) return { ...identity, name: nameOf(source), dependencies: [], create: () => source };

  const name = dependencyName(source);
  return {
    ...identity,
    name,
    dependencies: [source],
    create(values) {
      const value = values[0];
      // What a key gives may be a function as well, as the mock of a token is.
      if (canIntercept(value) || (value === undefined && mayBeMissing(source))) return value;
      throw invalid(
        `${name} is used as an interceptor, but gave ${typeName(value)} with no intercept method.`,
        'Give it an intercept(invocation) method.',
      );
    },
  };
}

function mayBeMissing(dependency: Dependency): boolean {
  return !isKey(dependency) && dependency.kind === 'optional';
}

function nameOf(interceptor: Interceptor & { name?: unknown }): string {
  return typeof interceptor.name === 'string' ? interceptor.name : (className(interceptor) ?? 'interceptor');
}

function labelOf(target: object): string {
  return (typeof target === 'function' && target.name) || (className(target) ?? 'Object');
}

function className(value: object): string | undefined {
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  return typeof name === 'string' && name !== '' && name !== 'Object' ? name : undefined;
}
