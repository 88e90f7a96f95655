import type { ComponentInfo, Container } from '@barbican/core';
import type { Edges } from './order';
import { afterOf } from './startable';

/**
 * Gives what each component waits for: its dependencies, and what its `after` names. Components that are `isSettled`
 * have their place in the order already, and wait for nothing more.
 */
export function edgesIn(
  container: Container,
  startables: readonly ComponentInfo[],
  isSettled: (component: ComponentInfo) => boolean,
): (component: ComponentInfo) => Edges {
  const known = new Map<ComponentInfo, Edges>();
  const declared = (component: ComponentInfo): Edges => {
    let edges = known.get(component);
    if (edges) return edges;
    const after = afterOf(component);
    const named = after === 'all' ? [] : after.flatMap((key) => container.components(key));
    edges = [...container.inspect(component).dependencies, ...named.map(firmEdgeTo)];
    known.set(component, edges);
    return edges;
  };

  let toAll: Edges | undefined;
  return (component) => {
    if (isSettled(component)) return [];
    if (afterOf(component) !== 'all') return declared(component);
    toAll ??= notAfterAll(startables, declared).map(firmEdgeTo);
    return [...declared(component), ...toAll];
  };
}

/** Leaves out each startable that is `after: 'all'`, and those that need one of them: a dependency says more. */
function notAfterAll(
  startables: readonly ComponentInfo[],
  edgesOf: (component: ComponentInfo) => Edges,
): ComponentInfo[] {
  const consumers = new Map(startables.map((component) => [component, [] as ComponentInfo[]]));
  for (const consumer of consumers.keys()) {
    for (const { component, deferred } of edgesOf(consumer)) {
      if (!consumers.has(component)) consumers.set(component, []);
      if (!deferred) consumers.get(component)!.push(consumer);
    }
  }
  const last = new Set(startables.filter((component) => afterOf(component) === 'all'));
  for (const component of last) for (const consumer of consumers.get(component)!) last.add(consumer);
  return startables.filter((component) => !last.has(component));
}

function firmEdgeTo(component: ComponentInfo): Edges[number] {
  return { component, deferred: false, field: false };
}
