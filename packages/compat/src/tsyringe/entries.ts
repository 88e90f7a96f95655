import { token, type Dependency, type Key } from '@barbican/core';
import { isClass, type Lifetime, type Provider as Source } from '../common';
import { Delayed } from './delay';
import { emulatedDependency } from './dependencies';
import { Entry, type Table } from './entry';
import { noTypeInfo } from './errors';
import { NO_TOKEN, one, type Wanted } from './metadata';
import { isClassProvider, isFactoryProvider, isTokenProvider, isValueProvider } from './providers';
import { Lifecycle, type DependencyContainer, type Provider } from './types';

function lifetimeOf(lifecycle: Lifecycle): Lifetime {
  if (lifecycle === Lifecycle.ResolutionScoped) return 'resolution';
  return lifecycle === Lifecycle.Singleton || lifecycle === Lifecycle.ContainerScoped ? 'singleton' : 'transient';
}

/** The entry for the arguments of `register`. Anything that is no provider is taken for a class. */
export function entryFor(table: Table, key: Key, id: unknown, given: Provider, lifecycle: Lifecycle): Entry {
  const lifetime = lifetimeOf(lifecycle);
  const isValue = isValueProvider(given);
  const isFactory = isFactoryProvider(given);
  if (lifetime !== 'transient' && (isValue || isFactory)) {
    throw new Error(`Cannot use lifecycle "${Lifecycle[lifecycle]}" with ValueProviders or FactoryProviders`);
  }
  if (isValue) return new Entry(key, { kind: 'value', value: given.useValue }, 'singleton');
  let entry: Entry;
  if (isTokenProvider(given)) {
    const target = one(given.useToken);
    refuseCycle(table, [id], target);
    entry = aliasOf(key, target, lifetime);
  } else if (isFactory && !isClassProvider(given)) {
    const { useFactory } = given as { useFactory: (container: DependencyContainer) => unknown };
    const create = ({ bindings }: { bindings: Table }): unknown => useFactory.call(given, bindings.owner);
    entry = new Entry(key, { kind: 'factory', create, source: useFactory } as Source, lifetime);
  } else entry = classOf(key, isClassProvider(given) ? given.useClass : given, lifetime);
  entry.isContainerScoped = lifecycle === Lifecycle.ContainerScoped;
  return entry;
}

function classOf(key: Key, type: unknown, lifetime: Lifetime): Entry {
  if (type instanceof Delayed) return aliasOf(key, one(type), lifetime);
  if (isClass(type)) return new Entry(key, { kind: 'class', type }, lifetime);
  // `useValue: undefined` ends up here. tsyringe accepts it, and fails when it is resolved.
  const create = (): never => {
    throw noTypeInfo(type);
  };
  return new Entry(key, { kind: 'factory', create }, 'transient');
}

const same = (instance: unknown): unknown => instance;

/** Children share plans only if their registrations have the very same dependencies. */
const proxies = new WeakMap<Delayed, Dependency>();

function aliasOf(key: Key, target: Wanted, lifetime: Lifetime): Entry {
  const later = target.token;
  if (later instanceof Delayed) {
    if (!proxies.has(later)) proxies.set(later, emulatedDependency(target));
    return new Entry(key, { kind: 'function', dependencies: [proxies.get(later)!], create: same }, lifetime, target);
  }
  const source: Source =
    lifetime === 'transient'
      ? { kind: 'alias', target: target.key }
      : { kind: 'function', dependencies: [target.key], create: same };
  return new Entry(key, source, lifetime, target);
}

function refuseCycle(table: Table, path: unknown[], next: Wanted | undefined): void {
  if (!next || next.key === NO_TOKEN) return;
  const longer = [...path, next.token];
  if (path.includes(next.token))
    throw new Error(`Token registration cycle detected! ${longer.map(String).join(' -> ')}`);
  const entry = table.own(next.key).at(-1) as Entry | undefined;
  refuseCycle(table, longer, entry?.shared ? entry.shared.target : entry?.target);
}

/** The entry that a new child gets, when it takes over the registrations of a token that has a container-scoped one. */
export function copyForChild(entry: Entry): Entry {
  if (entry.lifetime === 'singleton' && entry.provider.kind !== 'value' && !entry.isContainerScoped) share(entry);
  const copy = new Entry(entry.key, entry.provider, entry.lifetime, entry.target);
  copy.isContainerScoped = entry.isContainerScoped;
  copy.shared = entry.shared;
  return copy;
}

/** Moves a singleton to a key of its own, and leaves an alias in its place, which any number of containers can have. */
function share(entry: Entry): void {
  const table = entry.home!;
  const instance = table.instanceOf(entry);
  const shared = new Entry(token(entry.key.name), entry.provider, 'singleton', entry.target);
  shared.isMoved = true;
  table.add(shared);
  if (instance && !(instance instanceof Promise)) table.setInstance(shared, instance);
  table.setInstance(entry, undefined);
  entry.shared = shared;
  entry.target = one(shared.key);
  entry.provider = { kind: 'alias', target: shared.key };
  entry.lifetime = 'transient';
  table.changed(entry);
}
