import { mayHaveDisposer } from '../decorators/disposer';
import { invalid } from '../errors/bad-input';
import type { Arguments } from '../keys/dependency';
import { nameOf } from '../keys/key';
import { convert } from '../keys/parameter-type';
import type { Choice, Edge, Node, Parameter } from '../planning/plan';
import { activate } from './activation';
import { propagatePending, fail, publish } from './completion';
import { nest, type Construction } from './construction';
import { Failure, failure, failureAt } from './failure';
import { buildFieldCycle } from './field-cycle';
import { after, afterAll } from './pending';
import { claim, join, pickSlots, slotOf } from './sharing';
import { EMPTY, READY, type InstanceSlot } from './slot';

// Runs any plan, by walking it. Compiled code does the same faster, and comes here for whatever it leaves out.
// A graph may be 1,000 levels deep, so the functions that recurse are few and small.

/** The value of one injection point, or a `Pending`. `args` are for a component here: it is the root, or an alias's target. */
export function evaluate(edge: Edge, construction: Construction, args?: Arguments): unknown {
  switch (edge.kind) {
    case 'component':
      return produce(edge, construction, args);
    case 'constant':
      return edge.value;
    case 'list':
    case 'guard':
      if (edge.kind === 'guard' && edge.shut) return undefined;
      return construction.canWait ? afterAll(gather(edge.items, construction)) : gather(edge.items, construction);
    case 'choice':
      return produce(choose(edge), construction, args);
    case 'parameter':
      return argument(edge, construction, args);
    case 'deferred':
      return construction.scope.container.defer(edge, construction as never);
  }
}

/** The values of a component's edges. All are started before any is awaited. `args` are for its own parameters. */
export function gather(edges: readonly Edge[], construction: Construction, args?: Arguments): unknown[] {
  const values: unknown[] = new Array(edges.length);
  for (let site = 0; site < edges.length; site++) {
    const edge = edges[site]!;
    values[site] =
      edge.kind === 'component'
        ? produce(edge, construction)
        : evaluate(edge, construction, edge.kind === 'parameter' ? args : undefined);
  }
  return values;
}

/** Finds or builds an instance of `node`. */
export function produce(node: Node, requester: Construction, args?: Arguments): unknown {
  if (node.simpleTransient !== undefined && !requester.canWait) return constructSimple(node, requester);
  if (!node.isShared) return build(node, node.needsOwnConstruction ? nest(node, requester) : requester, args);
  const slot = slotOf(node, requester);
  if (slot.state === READY) return slot.value;
  if (node.lifestyle.manage) return borrow(node, slot, requester);
  if (slot.state !== EMPTY) return join(node, slot, requester);
  return node.fieldCycle ? buildFieldCycle(node, requester, gather) : build(node, claim(node, slot, requester));
}

function build(node: Node, construction: Construction, args?: Arguments): unknown {
  let result: unknown;
  try {
    if (node.isAsync && !construction.canWait) throw failure({ code: 'ASYNC_REQUIRED' });
    const values =
      node.source.kind === 'alias'
        ? [evaluate(node.edges[0]!, construction, args)]
        : gather(node.edges, construction, args);
    result = activate(node, values, construction);
  } catch (error) {
    throw fail(node, construction, error);
  }
  return propagatePending(node, construction, result);
}

/** The fast path of `build`, for the commonest component. The usual arities are spelt out, which saves an array and a spread. */
function constructSimple(node: Node, within: Construction): unknown {
  const Type = node.simpleTransient!;
  const on = node.targets as Record<0 | 1 | 2 | 3 | 4, Node> & readonly Node[];
  const arity = on.length;
  try {
    let instance: unknown;
    if (arity === 0) instance = new Type();
    else if (arity > 5) instance = new Type(...gather(on, within));
    else {
      const a = produceNow(on[0], within);
      const b = arity > 1 && produceNow(on[1], within);
      const c = arity > 2 && produceNow(on[2], within);
      const d = arity > 3 && produceNow(on[3], within);
      if (arity < 3) instance = arity === 1 ? new Type(a) : new Type(a, b);
      else if (arity < 5) instance = arity === 3 ? new Type(a, b, c) : new Type(a, b, c, d);
      else instance = new Type(a, b, c, d, produceNow(on[4], within));
    }
    return mayHaveDisposer(instance) ? publish(node, instance, instance, within) : instance;
  } catch (error) {
    throw failureAt(node, error);
  }
}

const produceNow = (node: Node, within: Construction): unknown =>
  node.simpleTransient !== undefined ? constructSimple(node, within) : produce(node, within);

function borrow(node: Node, managerSlot: InstanceSlot, requester: Construction): unknown {
  const values = pickSlots(node, managerSlot, requester).map((slot) =>
    slot.state === EMPTY ? build(node, claim(node, slot, requester)) : join(node, slot, requester),
  );
  return afterAll(values, ([picked]) => picked);
}

function choose({ key, selectors, candidates, targets }: Choice): Node {
  let index = 0;
  for (const select of selectors) {
    const answer = select([...candidates]);
    if (answer === undefined) continue;
    index = candidates.findIndex((candidate) => candidate === answer);
    break;
  }
  const chosen = targets[index];
  if (!chosen) throw invalid(`the selector of ${nameOf(key)} returned something that is not one of its candidates.`);
  if (chosen.fault) throw new Failure(chosen.fault);
  return chosen;
}

function argument({ name, type, fallback }: Parameter, construction: Construction, args?: Arguments): unknown {
  const checked = (given: unknown): unknown => {
    const result = convert(given, type);
    if (result.complaint === undefined) return result.value;
    throw failure({ code: 'INVALID_PARAMETER', name, complaint: result.complaint });
  };
  // An argument that a caller left out, as a factory's optional one, does not hide a value that is there.
  if (args && Object.hasOwn(args, name) && (args[name] !== undefined || !fallback)) return checked(args[name]);
  if (!fallback) throw failure({ code: 'MISSING_PARAMETER', name });
  return fallback.kind === 'constant' ? fallback.value : after(evaluate(fallback, construction), checked);
}
