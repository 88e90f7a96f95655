import {
  Component,
  Container,
  defineDependency,
  isKey,
  token,
  value,
  type Class,
  type ComponentInfo,
  type Dependency,
  type Key,
  type Registration,
} from '@barbican/core';
import type { Binding, Provider } from './binding';
import { lifestyleOf } from './lifetimes';
import type { Resolution } from './resolution';
import type { Rules } from './rules';
import { andThen, inTurn, isThenable } from './waiting';

/**
 * How a component finds its binding when it runs. One component may serve many children, so no function that is made in
 * this file refers to a binding, or to what it provides, in any other way.
 */
export interface Site {
  readonly rules: Rules;
  /** Whether this is the binding's own component, and not a copy or one that children share. */
  readonly isHome: boolean;
  /** Whether users have Barbican's container, through which they can add interceptors to any class. */
  readonly isExposed: boolean;
  /** Whether new instances pass through `Rules.activate`. */
  readonly activates: boolean;
  resolution(): Resolution;
  binding(resolution: Resolution): Binding;
}

type Of<K extends Provider['kind']> = Extract<Provider, { kind: K }>;
type Make = (binding: Binding, resolution: Resolution, values: unknown[]) => unknown;

const NONE: never[] = [];

/** Barbican's component for a binding. The emulated library decides what is disposed, so Barbican disposes nothing. */
export function registrationOf(binding: Binding, site: Site): Registration {
  const registration = provide(binding, site);
  return binding.location ? registration.with(binding.location) : registration;
}

function provide(binding: Binding, site: Site): Registration {
  const { key, provider, settled, option } = binding;
  // An alias has no wrappers, and the instance has been given its own.
  if (settled && !(site.isHome && settled.isDirect))
    return Component.for(key).aliasOf(site.isHome ? value(settled.value) : settledAt(site));
  if (provider.kind === 'alias') return Component.for(key).aliasOf(provider.target);
  const registration = build(binding, site).externallyOwned();
  if (binding.constraint) registration.asFallback();
  return option ? registration.with(option) : registration;
}

function build(binding: Binding, site: Site): Registration {
  const { key, provider } = binding;
  const { isHome, activates } = site;
  const lifestyle = lifestyleOf(binding, site);
  switch (provider.kind) {
    case 'class':
      if (activates) return constructed(binding, provider.type, site).lifestyle(lifestyle);
      return (
        site.rules.implement?.(Component.for(key), provider.type, site.resolution) ??
        Component.for(key).implementedBy(provider.type)
      ).lifestyle(lifestyle);
    case 'value': {
      const awaits = isAwaited(provider);
      if (!activates && !awaits && lifestyle === 'singleton') return Component.for(key).instance(provider.value);
      const type = isHome || site.isExposed ? classOf(provider.value) : decoratedClassOf(provider.value);
      const registration = made(keysFor(key, type), site, awaits, NONE, giveValue);
      return registration.lifestyle(activates || awaits || type || isHome ? lifestyle : 'transient');
    }
    case 'factory':
      return made([key], site, provider.awaits, NONE, callFactory).lifestyle(lifestyle);
    default: {
      const { awaits, create, dependencies } = provider as Of<'function'>;
      const registration =
        isHome && !activates && create.length <= dependencies.length
          ? factory([key], awaits, create, dependencies)
          : made([key], site, awaits, dependencies, callFunction);
      return registration.lifestyle(lifestyle);
    }
  }
}

const giveValue: Make = (binding) => ((binding.isUsed = true), (binding.provider as Of<'value'>).value);
const callFactory: Make = ({ provider }, resolution) => (provider as Of<'factory'>).create(resolution);
const callFunction: Make = ({ provider }, _resolution, values) => (provider as Of<'function'>).create(...values);

export const isAwaited = (provider: Of<'value'>): boolean => !!provider.awaits && isThenable(provider.value);

/** The class whose decorators apply to a value. */
export function classOf(given: unknown): Class | undefined {
  if (typeof given !== 'object' || given === null) return undefined;
  const prototype = Object.getPrototypeOf(given) as object | null;
  if (!prototype || Object.getPrototypeOf(prototype) === null) return undefined;
  const type: unknown = prototype.constructor;
  return typeof type === 'function' && type.prototype === prototype ? (type as Class) : undefined;
}

/** A value that nothing wraps needs no slot, which is most of the cost of a child for each call. */
function decoratedClassOf(given: unknown): Class | undefined {
  const type = classOf(given);
  if (!type) return undefined;
  const probe = Component.for(type).usingFactory(() => given);
  const { wrappers, onCreate } = new Container().register(probe).components()[0]!;
  return wrappers.length + onCreate.length > 0 ? type : undefined;
}

function factory(
  keys: [Key, ...Key[]],
  awaits: boolean | undefined,
  create: (...values: unknown[]) => unknown,
  dependencies: readonly Dependency[],
): Registration {
  const registration = Component.for(...keys);
  return awaits
    ? registration.usingMaybeAsyncFactory(create, dependencies)
    : registration.usingFactory(create, dependencies);
}

/** A component whose factory is given the binding and the call. */
function made(
  keys: [Key, ...Key[]],
  site: Site,
  awaits: boolean | undefined,
  dependencies: readonly Dependency[],
  make: Make,
): Registration {
  const { rules, activates } = site;
  const create = (resolution: Resolution, values: unknown[]): unknown => {
    const binding = site.binding(resolution);
    const result = make(binding, resolution, values);
    return activates ? andThen(result, (instance) => rules.activate!(instance, binding, resolution)) : result;
  };
  if (dependencies.length === 0) return factory(keys, awaits || activates, () => create(site.resolution(), NONE), NONE);
  // The factory may run after an await, when the call is no longer the current one.
  const context = defineDependency({ name: 'context', targets: NONE, create: site.resolution });
  const later = (...values: unknown[]): unknown => create(values.pop() as Resolution, values);
  return factory(keys, awaits || activates, later, [...dependencies, context]);
}

/** An activation handler may replace the instance, which only a factory can do. So this one does Barbican's steps itself. */
function constructed({ key }: Binding, type: Class, site: Site): Registration {
  const { dependencies, fields, onCreate } = blueprintOf(type);
  const wanted = [...dependencies, ...fields.map((field) => field.dependency)];
  return made(keysFor(key, type), site, true, wanted, (_binding, _resolution, values) => {
    const instance = new type(...values.slice(0, dependencies.length)) as Record<PropertyKey, unknown>;
    fields.forEach(({ name, dependency, set }, index) => {
      const given = values[dependencies.length + index];
      if (given === undefined && isOptional(dependency)) return;
      if (set) set(instance, given);
      else instance[name] = given;
    });
    return andThen(
      inTurn(onCreate, (hook) => hook(instance)),
      () => instance,
    );
  });
}

/** Whether a field keeps its initial value when nothing provides its dependency. */
export function isOptional(dependency: Dependency): boolean {
  if (isKey(dependency)) return false;
  return dependency.kind === 'forward' ? isOptional(dependency.get()) : dependency.kind === 'optional';
}

/** What a class's decorators, of any library, say about constructing it. */
export function blueprintOf(type: Class): ComponentInfo {
  return new Container().register(Component.for(token('blueprint')).implementedBy(type)).components()[0]!;
}

/** A factory gets the decorators of the class that is its first key. A subclass has them too, and nobody asks for it. */
function keysFor(key: Key, type: Class | undefined): [Key, ...Key[]] {
  if (!type || type === key) return [key];
  return [Object.defineProperty(class extends (type as Class<object>) {}, 'name', { value: type.name }), key];
}

function settledAt(site: Site): Dependency {
  const create = (): unknown => site.binding(site.resolution()).settled?.value;
  return defineDependency({ name: 'its instance', targets: NONE, create });
}
