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
