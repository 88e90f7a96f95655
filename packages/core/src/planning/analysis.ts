import { isObject } from '../decorators/disposer';
import { scoped, singleton } from '../lifestyles/lifestyle';
import { NONE } from '../registration/model';
import { lostArgument, missingParameter } from './arguments';
import { cycleThrough, stronglyConnected, type Successors } from './graph';
import { unmetNeeds, updateNeeds } from './needs';
import {
  MAX_DEPTH,
  through,
  trailOf,
  type Edge,
  type Fault,
  type Links,
  type Node,
  type Reference,
  type Route,
} from './plan';

/** A field cycle takes as much of the stack as this many levels. */
const FIELD_CYCLE_LEVELS = 3;

/** Completes linked plans, dependencies first. Each node and reference is visited a fixed number of times. */
export function analyse(nodes: readonly Node[]): void {
  // In most graphs, going backwards meets each node after its dependencies. What is left may have cycles.
  let left = nodes.length;
  while (left > 0 && isReady(nodes[left - 1]!)) analyseAlone(nodes[--left]!);
  if (left === 0) return;
  const waiting: Successors<Node> = (node) => targets(node, ({ target }) => target.stage !== 'analysed');
  for (const group of stronglyConnected(
    nodes.filter((node) => node.stage !== 'analysed'),
    waiting,
  )) {
    if (isCyclic(group, waiting)) analyseCyclic(group);
    else analyseAlone(group[0]!);
  }
}

function isReady({ stage, targets }: Node): boolean {
  for (let index = 0; index < targets.length; index++) if (targets[index]!.stage !== 'analysed') return false;
  return stage === 'linked';
}

/**
 * Completes the usual plan, which no rule has anything to say about: each edge is a plain dependency on a sound
 * component that asks nothing of its consumers. Returns false, and does nothing, for any other.
 */
export function analysePlain(node: Node): boolean {
  const { targets, lifestyle } = node;
  if (targets !== node.edges || lifestyle.heldBy === 'scope' || lifestyle.boundTo || node.source.kind === 'alias')
    return false;
  let below = 0;
  for (let index = 0; index < targets.length; index++) {
    const { stage, fault, needs, receiver, depth } = targets[index]!;
    if (stage !== 'analysed' || fault || needs || receiver.parameters.length > 0 || depth >= MAX_DEPTH) return false;
    if (depth > below) below = depth;
  }
  node.depth = node.binding.slot && node.isBuilt ? 1 : below + 1;
  classify(node);
  return true;
}

function analyseAlone(node: Node): void {
  if (analysePlain(node)) return;
  findReceiver(node);
  conclude(node);
  inheritFault(node);
}

/** `group` reaches itself, though perhaps only by ways that make no cycle to build. */
function analyseCyclic(group: readonly Node[]): void {
  const members = new Set(group);
  for (const node of group) shutGuards(node, members);
  spread(group, updateNeeds);
  const eager = within(group, ({ route }, node) => route.cycles && !node.isBuilt);
  const order = stronglyConnected(group, eager).flatMap((loop) => (isCyclic(loop, eager) ? judgeCycle(loop) : loop));
  order.forEach(findReceiver);
  order.forEach(conclude);
  spread(order, inheritFault);
}

function shutGuards(node: Node, members: ReadonlySet<Node>): void {
  for (const { target, route } of node.references) if (route.guard && members.has(target)) route.guard.shut = true;
  node.references = node.references.filter(({ route }) => !route.guard?.shut);
  node.faults = node.faults.filter(({ route }) => !route?.guard?.shut);
}

/** Makes `loop` a field cycle if fields can close it, or else reports it. Returns it in the order of construction. */
function judgeCycle(loop: readonly Node[]): readonly Node[] {
  const isNeeded = ({ site, route }: Reference, node: Node): boolean =>
    route.cycles && (route.deferred || !node.isField(site));
  const needed = within(loop, isNeeded);
  const steps = stronglyConnected(loop, needed);
  const report = (start: Node, successors: Successors<Node>, kind: 'constructor' | 'field'): void => {
    const trail = trailOf(cycleThrough(start, successors));
    addFault(start, { problem: { code: 'CYCLE', kind }, trail, culprit: start });
  };
  const cycles = steps.filter((step) => isCyclic(step, needed));
  for (const cycle of cycles) report(cycle[0]!, within(cycle, isNeeded), 'constructor');

  const order = steps.flat();
  const members = order.filter(({ source }) => source.kind !== 'alias');
  const unshared = members.find(({ lifestyle }) => lifestyle !== singleton && lifestyle !== scoped);
  if (cycles.length > 0) return order;
  if (unshared)
    report(
      unshared,
      within(loop, ({ route }) => route.cycles),
      'field',
    );
  else for (const node of members) node.fieldCycle = members;
  return order;
}

function findReceiver(node: Node): void {
  const edge = node.source.kind === 'alias' ? node.edges[0] : undefined;
  if (edge?.kind === 'component') node.receiver = edge.receiver;
}

/** Finds the faults that lie in `node` itself. */
function conclude(node: Node): void {
  let below = 0;
  let deepest: Node | undefined;
  let takesArguments = false;
  let mayNeed = node.lifestyle.heldBy === 'scope' || !!node.lifestyle.boundTo;
  for (const { target, route } of node.references) {
    takesArguments ||= target.receiver.parameters.length > 0 || !!route.parameters;
    mayNeed ||= !!(target.needs ?? route.chosenBy);
    // A field cycle is built side by side, not one member inside the other.
    if (route.deferred || target.depth <= below || (node.fieldCycle && node.fieldCycle === target.fieldCycle)) continue;
    below = (deepest = target).depth;
  }
  node.depth = node.isBuilt ? 1 : below + (node.fieldCycle ? FIELD_CYCLE_LEVELS : 1);
  if (node.depth > MAX_DEPTH && below <= MAX_DEPTH)
    addFault(node, { problem: { code: 'TOO_DEEP' }, trail: trailOf([node, deepest!]), culprit: node });

  if (node.parameters.length > 0 && node.lifestyle.heldBy !== 'consumer') addFault(node, missingParameter(node, NONE));
  if (takesArguments && node.receiver === node)
    for (const fault of argumentFaults(node)) addFault(node, through(node, fault));
  if (mayNeed) {
    updateNeeds(node);
    for (const fault of unmetNeeds(node)) addFault(node, fault);
  }
  classify(node);
}

/** Notes how little it takes to build `node`. That completes its plan. */
function classify(node: Node): void {
  const { source, edges } = node;
  node.isSimple =
    (source.kind === 'class' || (source.kind === 'factory' && !edges.some(isSupplied))) &&
    !(
      node.hasSetUp ||
      node.needsOwnConstruction ||
      node.fieldCycle ||
      node.binding.registry.extensions.watchesInstances()
    );
  const isPlainTransient = !node.isShared && node.isSimple && node.targets === edges;
  if (isPlainTransient && source.kind === 'class' && !node.isAlwaysTracked && !node.isExternal)
    node.simpleTransient = source.type;
  node.stage = 'analysed';
}

/** Checks that each transient target gets its parameters, and that no argument of a factory is lost. */
function argumentFaults({ references }: Links): readonly Fault[] {
  let faults: Fault[] | undefined;
  let calls: Map<Route['parameters'], { route: Route; targets: Node[]; complete: boolean }> | undefined;
  for (const { target, route } of references) {
    const { receiver } = target;
    const given = route.parameters ?? NONE;
    const missing =
      receiver.parameters.length > 0 && receiver.lifestyle.heldBy === 'consumer' && missingParameter(target, given);
    if (missing) (faults ??= []).push({ ...missing, route: route.chosenBy ? { ...route, deferred: true } : route });
    if (given.length === 0) continue;
    const call =
      (calls ??= new Map()).get(given) ?? calls.set(given, { route, targets: [], complete: true }).get(given)!;
    call.targets.push(target);
    call.complete &&= !missing;
  }
  for (const { route, targets, complete } of calls?.values() ?? NONE) {
    // A misspelt argument is both missing and lost. Once is enough.
    const lost = complete && lostArgument(targets, route.parameters!, NONE);
    if (lost) (faults ??= []).push({ ...lost, route });
  }
  return faults ?? NONE;
}

/** Sets `node.fault`. A broken candidate or deferred target fails only once it is asked for. */
function inheritFault(node: Node): boolean {
  if (node.fault || node.isBuilt) return false;
  node.fault = firstFault(node, node);
  return node.fault !== undefined;
}

export function firstFault({ faults, references }: Links, node?: Node): Fault | undefined {
  const own = faults.length > 0 ? faults.find(({ route }) => !route?.deferred) : undefined;
  for (let index = 0; !own && index < references.length; index++) {
    const { target, route } = references[index]!;
    if (target.fault && !route.deferred && !route.chosenBy) return node ? through(node, target.fault) : target.fault;
  }
  return own;
}

/** Runs `update` on each node, and again on the consumers of each that changed. */
function spread(group: readonly Node[], update: (node: Node) => boolean): void {
  const consumers = new Map(group.map((node) => [node, [] as Node[]]));
  for (const node of group) for (const { target } of node.references) consumers.get(target)?.push(node);
  const queue = new Set(group);
  for (const node of queue) {
    queue.delete(node);
    if (update(node)) for (const consumer of consumers.get(node)!) queue.add(consumer);
  }
}

function addFault(node: Node, fault: Fault | undefined): void {
  if (fault) node.faults = [...node.faults, fault];
}

/** Whether an edge may give an object that is no component's. */
function isSupplied(edge: Edge): boolean {
  return edge.kind === 'parameter' || (edge.kind === 'constant' && isObject(edge.value));
}

function isCyclic(group: readonly Node[], successors: Successors<Node>): boolean {
  return group.length > 1 || successors(group[0]!).includes(group[0]!);
}

function targets(node: Node, follow: (reference: Reference) => boolean): Node[] {
  return node.references.filter(follow).map(({ target }) => target);
}

/** Follows the chosen references that stay inside `group`. */
function within(group: readonly Node[], follow: (reference: Reference, node: Node) => boolean): Successors<Node> {
  const members = new Set(group);
  return (node) => targets(node, (reference) => members.has(reference.target) && follow(reference, node));
}
