import type { Key } from '../keys/key';
import type { Fault, Need, Node, Route, Trail } from './plan';

// The rules of lifestyles: what a graph needs from its consumers, and who cannot give it.

/** Whether a need of the target becomes one of its consumer. */
function passes(need: Need, route: Route): boolean {
  return need === 'scope' ? route.captive : route.held;
}

/** Calls `visit` with each need that comes up to `node` from its dependencies. */
function eachNeed(node: Node, visit: (need: Need, from: Trail | null, route: Route) => void): void {
  for (const { target, route } of node.references) {
    if (node.isBuilt && !route.deferred) continue;
    if (route.chosenBy) visit('selector', { node: target, next: undefined }, route);
    target.needs?.forEach((from, need) => visit(need, from, route));
  }
}

/** Brings `node.needs` up to date with its dependencies. Needs only grow, so repeating this on a cycle comes to an end. */
export function updateNeeds(node: Node): boolean {
  const { heldBy, boundTo } = node.lifestyle;
  let changed = false;
  const add = (need: Need, trail: Trail | null): void => {
    const known = node.needs?.get(need);
    if (known || known === trail) return;
    (node.needs ??= new Map()).set(need, trail);
    changed = true;
  };
  if (heldBy === 'scope') add('scope', { node, next: undefined });
  if (boundTo) add(boundTo, { node, next: undefined });
  eachNeed(node, (need, from, route) => {
    if (!passes(need, route)) return;
    const binds = node.provides(need);
    if (binds) node.needsOwnConstruction = true;
    if (!node.startsGraph) add(need, from && !binds ? { node, next: from } : null);
  });
  return changed;
}

/** The needs that end at `node` unmet. */
export function unmetNeeds(node: Node): Fault[] {
  const faults = new Map<Need, Fault>();
  eachNeed(node, (need, from, route) => {
    if (!from || faults.has(need)) return;
    const trail = { node, next: from };
    if (typeof need === 'string') {
      if (node.lifestyle.heldBy !== 'container' || !passes(need, route)) return;
      const selected = need === 'selector' ? selectedKey(trail) : undefined;
      faults.set(need, { problem: { code: 'CAPTIVE_DEPENDENCY', selected }, trail, culprit: node });
    } else if (!route.held || (node.startsGraph && !node.provides(need))) {
      faults.set(need, { problem: { code: 'NO_SCOPE' }, trail, culprit: node, route: route.held ? undefined : route });
    }
  });
  return [...faults.values()];
}

/** The fault of resolving `node` at the top of a graph, if something in it is bound to a consumer that is not there. */
export function unbound(node: Node): Fault | undefined {
  for (const [need, trail] of node.needs ?? []) {
    if (trail && typeof need !== 'string') return { problem: { code: 'NO_SCOPE' }, trail, culprit: node };
  }
  return undefined;
}

/** The key whose selector chooses the last node of `trail`. */
function selectedKey(trail: Trail): Key | undefined {
  while (trail.next!.next) trail = trail.next!;
  const chosen = trail.next!.node;
  return trail.node.references.find(({ target, route }) => target === chosen && route.chosenBy)?.route.chosenBy;
}
