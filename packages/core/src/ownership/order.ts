import { Usage, type Consumer } from '../planning/consumer';
import { stronglyConnected } from '../planning/graph';
import { Binding } from '../planning/plan';

/** What decides the place of an entry in its owner's list. */
export interface Ordered {
  /** Its position in that list, or -1 if it is not listed. */
  index: number;
  /** How many of its siblings were complete before it. */
  sequence: number;
  /** Whether it is disposed before all its siblings: a scope in its container, or an instance among its parts. */
  readonly disposedFirst: boolean;
  readonly consumer?: Consumer | undefined;
}

/**
 * Sorts a list so that its last entry is the first to dispose. `lazy`, factories and `Resolver` complete a dependency
 * after its consumer, and then the list is sorted `byDependency`. Within a cycle, the order of completion stands.
 */
export function sortEntries(entries: Ordered[], byDependency: boolean, inContainer: boolean): void {
  if (entries.length < 2) return;
  entries.sort((a, b) => +a.disposedFirst - +b.disposedFirst || a.sequence - b.sequence);
  const rest = byDependency ? entries.filter((entry) => !entry.disposedFirst) : [];
  if (rest.length > 1) {
    const ranks = rank(rest, inContainer);
    rest.sort((a, b) => ranks.get(vertexOf(a))! - ranks.get(vertexOf(b))!);
    rest.forEach((entry, index) => (entries[index] = entry));
  }
  entries.forEach((entry, index) => (entry.index = index));
}

type Vertex = Usage | Ordered;

/** Others depend on a component, but nothing depends on a call to `resolve`, so each of those keeps its own place. */
function vertexOf(entry: Ordered): Vertex {
  return entry.consumer instanceof Binding ? entry.consumer.usage : entry;
}

/** Numbers the vertices, dependencies first. */
function rank(entries: readonly Ordered[], inContainer: boolean): Map<Vertex, number> {
  // Nothing that a container holds leads back to what a scope or a graph holds, so those need not look that far.
  const matters = ({ consumer }: Usage): boolean => inContainer || !(consumer as Binding | undefined)?.slot;
  const uses = (vertex: Vertex): Vertex[] =>
    vertex instanceof Usage ? vertex.uses().filter(matters) : vertex.consumer ? [vertex.consumer.usage] : [];
  const ranks = new Map<Vertex, number>();
  stronglyConnected(entries.map(vertexOf), uses).forEach((group, position) => {
    for (const vertex of group) ranks.set(vertex, position);
  });
  return ranks;
}
