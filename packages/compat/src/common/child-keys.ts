// A class is often bound in a parent and only ever asked for in a child, which binds the action or request that it needs.
// To the parent alone that looks like a missing binding.

import {
  BarbicanError,
  defineDependency,
  dependencyName,
  optional,
  type ComponentInfo,
  type Dependency,
  type Key,
} from '@barbican/core';
import type { Binding } from './binding';
import type { Bindings } from './bindings';
import { absent } from './realm';
import { requestsBy, warning, type Warning } from './warnings';

/** The error of a container that was asked for what only a child binds. */
export class UnboundHere extends BarbicanError {
  constructor(
    readonly key: Key,
    consumer: string,
  ) {
    const name = dependencyName(key);
    const message = `${name} is not bound in this container.\n  Ask a child that binds it for ${consumer}.`;
    super('NOT_REGISTERED', message, { path: [consumer, name] });
  }
}

/** What a consumer gets for a key that children bind. It is no wiring error, and fails only if the parent itself is asked. */
export function fromChild(key: Key, consumer: ComponentInfo): Dependency {
  return defineDependency({
    name: `${dependencyName(key)}, from a child container`,
    targets: [optional(absent(key))],
    create() {
      throw new UnboundHere(key, consumer.label);
    },
  });
}

/** The ways to make a child in either library. They are names of properties, which minifiers leave alone. */
const MAKES_CHILD = /\bcreateChild|\.parent\s*=[^=]|[{,]\s*parent\s*[:,}]/;

const makesChildren = ({ provider }: Binding): boolean =>
  provider.kind === 'factory' && MAKES_CHILD.test(String(provider.source));

/**
 * The keys that nothing provides, and that a child may yet bind, with their consumers. There are some only if a factory
 * makes children, and only for consumers that no singleton leads to.
 */
export function presumedChildKeys(bindings: Bindings, isProvided: (key: Key) => boolean): Map<Key, ComponentInfo[]> {
  const presumed = new Map<Key, ComponentInfo[]>();
  const all = bindings.all();
  if (!all.some(makesChildren)) return presumed;
  const shared = new Set(all.filter(({ isSingleton }) => isSingleton));
  for (const binding of shared) {
    for (const { key } of requestsBy(binding)) for (const next of bindings.find(key)) shared.add(next);
  }
  for (const binding of all.filter((each) => !shared.has(each))) {
    for (const { key, optional, many } of requestsBy(binding)) {
      if (optional || many || isProvided(key)) continue;
      presumed.set(key, [...new Set(presumed.get(key)).add(binding.component!)]);
    }
  }
  return presumed;
}

export function childKeyWarning(key: Key, [first, ...others]: readonly ComponentInfo[]): Warning {
  const name = dependencyName(key);
  const consumers = others.length === 0 ? `${first!.label} needs` : `${first!.label} and ${others.length} more need`;
  const problem = `${consumers} ${name}, which is not bound. A factory makes child containers, and they may bind it.`;
  const remedy = 'If none does, bind it. This warning ends once a child has bound it.';
  return warning('CHILD_BINDING', [first!.label, name], problem, remedy);
}
