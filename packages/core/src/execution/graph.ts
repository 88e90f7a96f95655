import type { Arguments } from '../keys/dependency';
import type { Edge } from '../planning/plan';
import { complete, completeGraph, isReleasable, suspend } from './completion';
import { nest, type Caller, type Construction } from './construction';
import { abandon } from './failure';
import { evaluate } from './interpreter';
import { after, afterAll, Pending } from './pending';

// The top of one call to `resolve`.

/** Interprets a whole call. */
export function interpretGraph(root: Edge, graph: Construction, caller: Caller, args: Arguments | undefined): unknown {
  if (root.kind === 'list') return run(graph, () => interpretItems(root.items, graph, caller, args));
  try {
    const result = evaluate(root, graph, args);
    return graph.canWait ? completeGraphWhenReady(graph, caller, result) : completeGraph(graph, caller, result);
  } catch (error) {
    throw abandon(graph, error);
  }
}

export function completeGraphWhenReady(graph: Construction, caller: Caller, result: unknown): unknown {
  return result instanceof Pending ? completeGraphLater(graph, caller, result) : completeGraph(graph, caller, result);
}

function completeGraphLater(graph: Construction, caller: Caller, result: Pending): Pending {
  return suspend(graph, new Pending([result], (ready) => completeGraph(graph, caller, ready[0])));
}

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
    for (const [position, { owner }] of parts) caller.roots!.add(ready[position], owner!, list);
    return ready;
  });
}

/** Runs the work of a construction, which is abandoned if that fails, now or later. */
export function run(construction: Construction, work: () => unknown): unknown {
  try {
    const result = work();
    return result instanceof Pending ? suspend(construction, result) : result;
  } catch (error) {
    throw abandon(construction, error);
  }
}
