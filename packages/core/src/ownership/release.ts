import { isObject } from '../decorators/disposer';
import { andThen, end, report, type Mishap } from './disposal';
import { Frame, type Party } from './frame';
import { OPEN } from './owner';

type Index = Pick<Map<unknown, Frame>, 'get' | 'delete'> & { set(root: unknown, graph: Frame): unknown };

/** Lets `release` find `graph` by the value at its root. An object is held weakly, so this alone keeps nothing alive. */
export function index(party: Party, graph: Frame): void {
  if (!isObject(graph.value) && !graph.needed) return;
  const roots = indexOf(party, graph.value);
  const earlier = roots.get(graph.value);
  graph.shadowed = earlier?.needed ? earlier : earlier?.shadowed;
  roots.set(graph.value, graph);
}

/** Ends the latest graph that `party` resolved with `root` at its top, if there is one. */
export async function release(party: Party, root: unknown): Promise<void> {
  if (!party.roots) return;
  const roots = indexOf(party, root);
  let graph = roots.get(root);
  while (graph && graph.state !== OPEN) graph = graph.shadowed;
  if (graph?.shadowed) roots.set(root, graph.shadowed);
  else roots.delete(root);
  if (!graph) return;
  const mishaps: Mishap[] = [];
  const whole = graph.parent instanceof Frame && graph.parent.items?.delete(graph) ? graph.parent : undefined;
  // What the items of `all(key)` share ends with the last of them.
  const rest = andThen(end(graph, mishaps), () => {
    if (whole?.state === OPEN && (whole.items!.size === 0 || !whole.last)) return end(whole, mishaps);
  });
  return report(rest, mishaps);
}

function indexOf(party: Party, root: unknown): Index {
  const roots = (party.roots ??= { objects: new WeakMap() });
  return isObject(root) ? roots.objects : (roots.primitives ??= new Map());
}
