import type { Edge } from '../diagram';

/** Gives each node a column: one past that of its furthest consumer. Only an edge that closes a cycle runs back. */
export function columnsOf(count: number, edges: readonly Edge[]): number[] {
  const targets = Array.from({ length: count }, (): number[] => []);
  for (const { from, to } of edges) targets[from]!.push(to);

  const columns = new Array<number>(count).fill(0);
  const placed = new Set<number>();
  for (const id of dependenciesFirst(targets).reverse()) {
    placed.add(id);
    for (const target of targets[id]!) {
      if (!placed.has(target)) columns[target] = Math.max(columns[target]!, columns[id]! + 1);
    }
  }
  return columns;
}

/** Orders boxes by how far each lies from the top, less how far from the bottom. One with few arrows keeps to the middle. */
export function consumersFirst(ids: readonly number[], edges: readonly Edge[]): number[] {
  const positions = new Map(ids.map((id, index) => [id, index]));
  const inner = edges
    .filter(({ from, to }) => positions.has(from) && positions.has(to))
    .map((edge) => ({ ...edge, from: positions.get(edge.from)!, to: positions.get(edge.to)! }));
  const depths = columnsOf(ids.length, inner);
  const heights = columnsOf(
    ids.length,
    inner.map((edge) => ({ ...edge, from: edge.to, to: edge.from })),
  );
  const rankOf = (id: number): number => depths[positions.get(id)!]! - heights[positions.get(id)!]!;
  return [...ids].sort((a, b) => rankOf(a) - rankOf(b));
}

/** A depth-first walk, with a stack of its own because a graph can be deeper than the call stack. */
function dependenciesFirst(targets: readonly (readonly number[])[]): number[] {
  const order: number[] = [];
  const seen = new Set<number>();
  const stack: { id?: number; rest: Iterator<number> }[] = [{ rest: targets.keys() }];
  for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
    const next = top.rest.next();
    if (next.done) {
      stack.pop();
      if (top.id !== undefined) order.push(top.id);
    } else if (!seen.has(next.value)) {
      seen.add(next.value);
      stack.push({ id: next.value, rest: targets[next.value]!.values() });
    }
  }
  return order;
}
