import type { ComponentInfo, Inspection } from '@barbican/core';
import { stronglyConnected } from './strongly-connected';

/** A point in the start order: a component, or a mere junction. It is reached once all of `after` are passed. */
export interface Stage {
  readonly component?: ComponentInfo;
  readonly after: readonly Stage[];
}

export type Edges = Inspection['dependencies'];

/** Which edges count. Inside a cycle the next rule applies: deferred edges give way first, then fields, then all. */
const RULES: readonly ((edge: Edges[number]) => boolean)[] = [
  () => true,
  (edge) => !edge.deferred,
  (edge) => !edge.deferred && !edge.field,
  () => false,
];

/**
 * Orders everything that `roots` reach; each stage is listed after those that it waits for. Components that are not
 * startable stay in as stages, because linking the startables around them could take a quadratic number of edges.
 */
export function startOrder(roots: readonly ComponentInfo[], edgesOf: (component: ComponentInfo) => Edges): Stage[] {
  const graph = new Map<ComponentInfo, Edges>();
  const reached = new Set(roots);
  for (const component of reached) {
    const edges = edgesOf(component);
    graph.set(component, edges);
    for (const edge of edges) reached.add(edge.component);
  }

  const order: Stage[] = [];
  const add = (stage: Stage): Stage => (order.push(stage), stage);

  /** Returns the stage that completes each group of `members`. Recurs once for each rule, at most. */
  const arrange = (members: ReadonlySet<ComponentInfo>, rule: number, entry: readonly Stage[]): Stage[] => {
    const needs = (component: ComponentInfo): ComponentInfo[] =>
      graph
        .get(component)!
        .flatMap((edge) => (members.has(edge.component) && RULES[rule]!(edge) ? edge.component : []));

    const exits = new Map<ComponentInfo, Stage>();
    return stronglyConnected(members, needs).map((group) => {
      // Only earlier groups have an exit yet, which leaves out the edges inside this one.
      const after = [...entry, ...group.flatMap(needs).flatMap((need) => exits.get(need) ?? [])];
      // Each member of a cycle reaches all that the others do, so the cycle waits, and is waited for, as a whole.
      const exit =
        group.length === 1
          ? add({ component: group[0], after })
          : add({ after: arrange(new Set(group), rule + 1, [add({ after })]) });
      for (const member of group) exits.set(member, exit);
      return exit;
    });
  };

  arrange(reached, 0, []);
  return order;
}
