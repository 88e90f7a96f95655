import { invalid } from '../errors/bad-input';
import type { Arguments } from '../keys/dependency';
import { nameOf } from '../keys/key';
import { convert } from '../keys/parameter-type';
import { EMPTY, Frame, openGraph, READY, type Cell } from '../ownership/frame';
import type { Choice, Edge, Node, Parameter } from '../planning/plan';
import { activate, adopt, deliver, instantiate, settle } from './activation';
import { abandon, Failure, failure, failureAt } from './failure';
import { tie } from './knot';
import { after, collect, Pending } from './pending';
import { cellOf, claim, holderOf, join, pickCells } from './sharing';

// Runs any plan, by walking it. The compiled tiers do the same faster, and come here for whatever they leave out.
// A graph may be 1,000 levels deep, so the functions that recurse are few and small.

/** The value of one injection point, or a `Pending`. `args` are for a component here: it is the root, or an alias's target. */
export function evaluate(edge: Edge, frame: Frame, args?: Arguments): unknown {
  switch (edge.kind) {
    case 'component':
      return produce(edge, frame, args);
    case 'constant':
      return edge.value;
    case 'list':
      return gather(edge.items, frame);
    case 'guard':
      return edge.shut ? undefined : gather(edge.items, frame);
    case 'choice':
      return produce(choose(edge), frame, args);
    case 'parameter':
      return argument(edge, frame, args);
    case 'deferred':
      return frame.lifetime.container.defer(edge, frame);
  }
}

/** The values of a component's edges. All are started before any is awaited. `args` are for its own parameters. */
export function gather(edges: readonly Edge[], frame: Frame, args?: Arguments): unknown[] | Pending {
  const results: unknown[] = [];
  for (let site = 0; site < edges.length; site++) {
    const edge = edges[site]!;
    results.push(
      edge.kind === 'component'
        ? produce(edge, frame)
        : evaluate(edge, frame, edge.kind === 'parameter' ? args : undefined),
    );
  }
  return frame.canWait ? collect(results) : results;
}

/** The items of `all(key)` at the root. Each gets a graph of its own, so that it can be released by itself. */
export function gatherItems(items: readonly Edge[], whole: Frame, args?: Arguments): unknown {
  const results = items.map((item) => {
    if (item.kind === 'component' && item.startsGraph && !item.lifestyle.manage) return produce(item, whole);
    const graph = openGraph(whole, item.kind === 'component' ? item.unit : whole.consumer!, whole.canWait, false);
    (whole.items ??= new Set()).add(graph);
    return run(graph, () =>
      after(evaluate(item, graph, args), (value) => {
        settle(graph, graph.last !== undefined);
        return (graph.value = value);
      }),
    );
  });
  return collect(results);
}

/** Runs a construction in `frame`, which is abandoned if it fails, now or later. */
export function run(frame: Frame, construction: () => unknown): unknown {
  let result: unknown;
  try {
    result = construction();
  } catch (error) {
    throw abandon(frame, error);
  }
  return deliver(frame, result);
}

export function produce(node: Node, requester: Frame, args?: Arguments): unknown {
  if (node.lifestyle.heldBy !== 'consumer') {
    const cell = cellOf(node, requester);
    if (cell.state === READY) return cell.value;
    if (node.lifestyle.manage) return borrow(node, cell, requester);
    if (cell.state !== EMPTY) return join(cell, node, requester);
    return node.knot ? tie(node, requester, gather) : build(share(node, cell, requester));
  }
  if (node.source.kind === 'alias' ? node.owns : !node.simple) return build(open(node, requester), args);
  try {
    const values = inputs(node, requester, args);
    return values instanceof Pending
      ? createLater(node, values, requester)
      : create(node, values as unknown[], requester);
  } catch (error) {
    throw failureAt(node, error);
  }
}

/** The frame of a transient that needs one. */
export function open(node: Node, requester: Frame): Frame {
  return new Frame(requester, requester.lifetime, requester, node, requester.canWait);
}

function share(node: Node, cell: Cell, requester: Frame): Frame {
  const holder = holderOf(node, requester);
  return claim(cell, new Frame(holder, holder.lifetime, requester, node, requester.canWait));
}

function build(frame: Frame, args?: Arguments): unknown {
  const node = frame.node!;
  let result: unknown;
  try {
    if (node.isAsync && !frame.canWait) throw failure({ code: 'ASYNC_REQUIRED' });
    result = node.source.kind === 'alias' ? inputs(node, frame, args) : gather(node.edges, frame, args);
    result = result instanceof Pending ? activateLater(frame, result) : activate(frame, result as unknown[]);
  } catch (error) {
    throw abandon(frame, error);
  }
  return deliver(frame, result);
}

function inputs(node: Node, frame: Frame, args?: Arguments): unknown {
  return node.source.kind === 'alias'
    ? collect([evaluate(node.edges[0]!, frame, args)])
    : gather(node.edges, frame, args);
}

function activateLater(frame: Frame, values: Pending): unknown {
  return after(values, (ready: unknown[]) => activate(frame, ready));
}

function create(node: Node, values: unknown[], requester: Frame): unknown {
  const raw = instantiate(node, values, requester);
  if (node.simple) adopt(node, raw, requester);
  return raw;
}

function createLater(node: Node, values: Pending, requester: Frame): Pending {
  const created = values.map(
    (ready: unknown[]) => create(node, ready, requester),
    (error) => failureAt(node, error),
  );
  return created.occupy(requester);
}

function borrow(node: Node, keeper: Cell, requester: Frame): unknown {
  const results: unknown[] = [];
  for (const cell of pickCells(node, keeper, requester)) {
    results.push(cell.state === EMPTY ? build(share(node, cell, requester)) : join(cell, node, requester));
  }
  return after(collect(results), (values: unknown[]) => values[0]);
}

function choose({ key, selectors, candidates }: Choice): Node {
  const models = candidates.map(({ unit }) => unit.model);
  let chosen: Node | undefined = candidates[0];
  for (const select of selectors) {
    const answer = select([...models]);
    if (answer === undefined) continue;
    chosen = candidates[models.findIndex((model) => model === answer)];
    break;
  }
  if (!chosen) throw invalid(`the selector of ${nameOf(key)} returned something that is not one of its candidates.`);
  if (chosen.fault) throw new Failure(chosen.fault);
  return chosen;
}

function argument({ name, type, fallback }: Parameter, frame: Frame, args?: Arguments): unknown {
  const checked = (given: unknown): unknown => {
    const result = convert(given, type);
    if (result.complaint === undefined) return result.value;
    throw failure({ code: 'INVALID_PARAMETER', name, complaint: result.complaint });
  };
  // An argument that a caller left out, as a factory's optional one, does not hide a value that is there.
  if (args && Object.hasOwn(args, name) && (args[name] !== undefined || !fallback)) return checked(args[name]);
  if (!fallback) throw failure({ code: 'MISSING_PARAMETER', name });
  return fallback.kind === 'constant' ? fallback.value : after(evaluate(fallback, frame), checked);
}
