/** The vertices that one vertex points to. */
export type Successors<V> = (vertex: V) => readonly V[];

/**
 * Groups what `roots` reach into strongly connected components, each after all that it points to.
 * This is Tarjan's algorithm with a stack of its own, so that no graph is too deep for it.
 */
export function stronglyConnected<V>(roots: Iterable<V>, successors: Successors<V>): V[][] {
  const groups: V[][] = [];
  /** Each vertex's position in `open`, or `Infinity` once it is in a group. */
  const positions = new Map<V, number>();
  const open: V[] = [];
  const path: { next: readonly V[]; index: number; position: number; low: number }[] = [];
  const enter = (vertex: V): void => {
    const position = open.push(vertex) - 1;
    positions.set(vertex, position);
    path.push({ next: successors(vertex), index: 0, position, low: position });
  };
  for (const root of roots) {
    if (!positions.has(root)) enter(root);
    for (let top; (top = path[path.length - 1]);) {
      if (top.index < top.next.length) {
        const vertex = top.next[top.index++]!;
        const position = positions.get(vertex);
        if (position === undefined) enter(vertex);
        else top.low = Math.min(top.low, position);
        continue;
      }
      path.pop();
      if (top.low < top.position) {
        const parent = path[path.length - 1]!;
        parent.low = Math.min(parent.low, top.low);
        continue;
      }
      const group = open.splice(top.position);
      for (const vertex of group) positions.set(vertex, Infinity);
      groups.push(group);
    }
  }
  return groups;
}

/** Breadth-first search. Returns, for each vertex that it reaches, the vertex that it came from. */
export function search<V>(roots: readonly V[], successors: Successors<V>): Map<V, V> {
  const parents = new Map<V, V>();
  const queue = [...roots];
  for (const vertex of queue) {
    for (const next of successors(vertex)) {
      if (parents.has(next)) continue;
      parents.set(next, vertex);
      queue.push(next);
    }
  }
  return parents;
}

/** The shortest way from `start` back to itself, with `start` at both ends. There must be one. */
export function cycleThrough<V>(start: V, successors: Successors<V>): V[] {
  const parents = search([start], successors);
  const cycle = [start];
  do cycle.push(parents.get(cycle[cycle.length - 1]!)!);
  while (cycle[cycle.length - 1] !== start);
  return cycle.reverse();
}
