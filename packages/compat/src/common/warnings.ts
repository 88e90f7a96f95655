// What works in an emulated container, but seldom as its author meant.

import { dependencyName, type ComponentInfo, type Finding, type Key } from '@barbican/core';
import type { Binding } from './binding';
import type { Bindings } from './bindings';
import { emulated } from './realm';
import { requestsOf, type Request } from './requests';

export type Warning = Finding & { warning: true };

export function warning(code: string, path: string[], problem: string, remedy: string): Warning {
  return { code, path, message: `${code}: ${problem}\n  ${remedy}`, warning: true };
}

export const requestsBy = ({ component }: Binding): Request[] => (component ? requestsOf(component) : []);

/** @param components - all that are in the Barbican container of `bindings`. */
export function* warningsAbout(bindings: Bindings, components: readonly ComponentInfo[]): Iterable<Warning> {
  const natives = components.filter((component) => !emulated.has(component));
  if (bindings.boundBelow) {
    yield* capturedChildKeys(bindings, bindings.boundBelow);
    yield* ignoredChildKeys(natives, bindings);
  }
  yield* boundTwice(bindings, natives, components);
}

/** A singleton is built in the first child that asks for it, and every other child gets that instance. */
function* capturedChildKeys(bindings: Bindings, boundBelow: ReadonlySet<Key>): Iterable<Warning> {
  const singletonOver = new Map<Binding, Binding>();
  for (const binding of bindings.all()) if (binding.isSingleton) singletonOver.set(binding, binding);
  for (const [binding, singleton] of singletonOver) {
    for (const key of new Set(requestsBy(binding).map((request) => request.key))) {
      const found = bindings.find(key);
      for (const next of found) if (!singletonOver.has(next)) singletonOver.set(next, singleton);
      if (found.length > 0 || !boundBelow.has(key) || bindings.hasNative(key) || bindings.rules.implicit?.(key))
        continue;
      const [{ label }, name] = [singleton.component!, dependencyName(key)];
      const problem = `the singleton ${label} needs ${name}, which only child containers bind. It keeps the first child's.`;
      yield warning('CHILD_BINDING', [label, name], problem, `Make ${label} transient, or bind it in each child.`);
    }
  }
}

/** Once scopes supply a key, they have taken over from the children that bound it. */
function* ignoredChildKeys(natives: readonly ComponentInfo[], { boundBelow }: Bindings): Iterable<Warning> {
  const supplied = new Set(natives.flatMap(({ source, services }) => (source.kind === 'supplied' ? services : [])));
  for (const component of natives) {
    for (const key of new Set(requestsOf(component).map((request) => request.key))) {
      if (!boundBelow?.has(key) || supplied.has(key)) continue;
      const [{ label }, name] = [component, dependencyName(key)];
      const problem = `${label} is registered on .barbican, so it never gets the ${name} that a child container binds.`;
      const remedy = `Keep ${label} as a binding, or supply ${name} through a scope in place of the child.`;
      yield warning('CHILD_BINDING', [label, name], problem, remedy);
    }
  }
}

/** A key of which one instance is injected, and that was moved to Barbican without being unbound. */
function* boundTwice(
  bindings: Bindings,
  natives: readonly ComponentInfo[],
  components: readonly ComponentInfo[],
): Iterable<Warning> {
  let injected: Set<Key> | undefined;
  for (const component of natives) {
    if (component.precedence !== 'normal' || component.name !== undefined) continue;
    for (const key of component.services) {
      const isDecorator = (): boolean => requestsOf(component).some((request) => request.key === key);
      if (bindings.own(key).every(({ constraint }) => constraint) || isDecorator()) continue;
      injected ??= new Set(components.flatMap(requestsOf).flatMap((request) => (request.many ? [] : request.key)));
      if (!injected.has(key)) continue;
      const name = dependencyName(key);
      const problem = `${name} has both a binding and the component ${component.label}. Consumers get the earlier one.`;
      yield warning('BOUND_TWICE', [component.label], problem, `Unbind ${name} first, or register with replace().`);
    }
  }
}
