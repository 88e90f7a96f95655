import type { Arguments } from '../keys/dependency';
import type { Owner } from '../ownership/owner';
import { ReleaseIndex } from '../ownership/release-index';
import type { Edge } from '../planning/plan';
import { complete, suspend } from './completion';
import { nest, type Caller, type Construction } from './construction';
import { rollBack } from './failure';
import { evaluate } from './interpreter';
import { after, afterAll, Pending } from './pending';

// The top of one call to `resolve`.

/** Interprets a whole call. */
export function interpretGraph(root: Edge, graph: Construction, caller: Caller, args: Arguments | undefined): unknown {
  if (root.kind === 'list') return run(graph, () => interpretItems(root.items, graph, caller, args));
  try {
    return completeGraph(graph, caller, evaluate(root, graph, args));
  } catch (error) {
    throw rollBack(graph, error);
  }
}

/** Completes a call once its value is there. The caller can release it if there is, or may come to be, anything to dispose. */
export function completeGraph(graph: Construction, caller: Caller, value: unknown): unknown {
  if (graph.canWait && value instanceof Pending) return suspend(graph, completeLater(graph, caller, value));
  const { owner } = graph;
  if (owner === undefined) return value;
  complete(graph);
  if (isReleasable(owner)) (caller.releasable ??= new ReleaseIndex()).add(value, owner);
  return value;
}

function completeLater(graph: Construction, caller: Caller, pending: Pending): Pending {
  return new Pending([pending], (ready) => completeGraph(graph, caller, ready[0]));
}

const isReleasable = ({ entries, order }: Owner): boolean => order === 'dependency' || !!entries?.length;

/** Each item of `all(key)` gets an owner of its own, so that it can be released by itself. */
function interpretItems(items: readonly Edge[], graph: Construction, caller: Caller, args?: Arguments): unknown {
  const parts = new Map<number, Construction>();
  const values = items.map((item, position) => {
    const node = item.kind === 'component' ? item : undefined;
    if (node?.startsGraph && !node.lifestyle.manage) return evaluate(item, graph);
    const part = nest(undefined, graph, node?.binding ?? graph.consumer);
    parts.set(position, part);
    part.ensureOwner();
    return run(part, () => after(evaluate(item, part, args), (value) => (complete(part), value)));
  });
  return afterAll(values, (ready) => {
    completeGraph(graph, caller, ready);
    if (!graph.owner || !isReleasable(graph.owner)) return ready;
    const list = { owner: graph.owner, unreleased: parts.size };
    for (const [position, { owner }] of parts) caller.releasable!.add(ready[position], owner!, list);
    return ready;
  });
}

/** Runs the work of a construction, which is rolled back if that fails, now or later. */
export function run(construction: Construction, work: () => unknown): unknown {
  try {
    const result = work();
    return result instanceof Pending ? suspend(construction, result) : result;
  } catch (error) {
    throw rollBack(construction, error);
  }
}
