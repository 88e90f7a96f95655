import { isKey, type ComponentInfo, type Dependency, type Key } from '@barbican/core';
import { declaredBy, innerDependencies } from '../dependencies';

/** What a component asks for. Read from its model, since a contributor runs before there is a plan to inspect. */
export interface Needs {
  /** The keys for which it is injected with a single component. Only those can be overridden. */
  readonly keys: ReadonlySet<Key>;
  /** For each parameter, the types that it is taken with: one for each place, `undefined` for none. */
  readonly parameters: ReadonlyMap<string, readonly unknown[]>;
}

export function needsOf(component: ComponentInfo): Needs {
  const keys = new Set<Key>();
  const parameters = new Map<string, unknown[]>();

  const visit = (dependency: Dependency): void => {
    if (isKey(dependency)) keys.add(dependency);
    else if (dependency.kind === 'parameter') {
      parameters.set(dependency.name, [...(parameters.get(dependency.name) ?? []), dependency.type]);
    } else innerDependencies(dependency).forEach(visit);
  };
  declaredBy(component).forEach(visit);
  return { keys, parameters };
}

/** The keys among a component's needs that `use` means by `key`, which may be a name. */
export function keysMeant(key: Key | string, { keys }: Needs): Key[] {
  return [...keys].filter((each) => each === key || each.name === key);
}
