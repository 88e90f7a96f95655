/**
 * Groups the nodes that can all reach each other. A group comes after every group that it reaches. This is Tarjan's
 * algorithm with a stack of its own, so that a long chain cannot overflow the call stack.
 */
export function stronglyConnected<N>(nodes: Iterable<N>, successorsOf: (node: N) => Iterable<N>): N[][] {
  const GROUPED = Infinity;
  const groups: N[][] = [];
  const ungrouped: N[] = [];
  /** Each visited node's place in `ungrouped`. */
  const places = new Map<N, number>();
  const path: { place: number; earliestReached: number; successors: Iterator<N> }[] = [];

  const enter = (node: N): void => {
    const place = ungrouped.push(node) - 1;
    places.set(node, place);
    path.push({ place, earliestReached: place, successors: successorsOf(node)[Symbol.iterator]() });
  };

  for (const root of nodes) {
    if (!places.has(root)) enter(root);
    for (let visit = path.at(-1); visit; visit = path.at(-1)) {
      const next = visit.successors.next();
      if (!next.done) {
        const place = places.get(next.value);
        if (place === undefined) enter(next.value);
        else visit.earliestReached = Math.min(visit.earliestReached, place);
        continue;
      }
      path.pop();
      if (visit.earliestReached < visit.place) {
        const parent = path.at(-1)!;
        parent.earliestReached = Math.min(parent.earliestReached, visit.earliestReached);
      } else {
        const group = ungrouped.splice(visit.place);
        for (const member of group) places.set(member, GROUPED);
        groups.push(group);
      }
    }
  }
  return groups;
}
