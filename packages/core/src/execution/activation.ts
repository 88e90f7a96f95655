import { isObject } from '../decorators/disposer';
import { unforward } from '../keys/dependency';
import { isKey } from '../keys/key';
import { isThenable } from '../ownership/disposal';
import { assumeDuty } from '../ownership/duty';
import { Frame, READY, type Party } from '../ownership/frame';
import { BUILDING, ENDED, OPEN } from '../ownership/owner';
import { index } from '../ownership/release';
import { speakFor } from '../ownership/spoken-for';
import type { Node } from '../planning/plan';
import { abandon, failure } from './failure';
import { inTurn, Pending, rescue } from './pending';

// The steps from a component's arguments to an instance that has an owner. Every tier of execution uses these.

/** Calls the constructor or the factory. `values` are its arguments and nothing more. */
export function instantiate(node: Node, values: unknown[], { lifetime }: Frame): unknown {
  const { source } = node;
  switch (source.kind) {
    case 'class':
      return new source.type(...values);
    case 'factory': {
      const { create } = source;
      const result = create(...(values as never[]));
      return source.async ? Pending.of(result) : result;
    }
    case 'instance':
      return source.value;
    case 'alias':
      return values[0];
    case 'supplied':
      if (!lifetime.supplied?.has(node.unit)) throw failure({ code: 'NO_SCOPE' });
      return lifetime.supplied.get(node.unit);
  }
}

/** Hands a simple transient, which was built without a frame, to its consumer's frame if it has an end to see to. */
export function adopt(node: Node, raw: unknown, consumer: Frame): void {
  const duty = assumeDuty(node, raw, raw, consumer);
  if (!duty) return;
  const frame = new Frame(consumer, consumer.lifetime, undefined, node, false);
  frame.raw = frame.value = raw;
  frame.announced = true;
  frame.duty = duty;
  frame.state = OPEN;
  frame.keep();
}

/** The whole order of creation: constructor, wrappers, fields, hooks, the event. */
export function activate(frame: Frame, values: unknown[]): unknown {
  const node = frame.node!;
  if (node.simple) return completeWith(frame, instantiate(node, values, frame));
  // Written without `after`, whose closures would be most of the cost where nothing waits.
  const constructing = construct(frame, values);
  return constructing ? constructing.map(() => inject(frame, values)) : inject(frame, values);
}

function inject(frame: Frame, values: unknown[]): unknown {
  assignFields(frame.node!, frame.raw, values);
  const initialising = initialise(frame);
  return initialising ? initialising.map(() => publish(frame)) : publish(frame);
}

function publish(frame: Frame): unknown {
  complete(frame);
  announce(frame);
  return frame.value;
}

/** Makes the instance and wraps it. `values` start with those of the arguments and the wrappers. */
export function construct(frame: Frame, values: unknown[]): Pending | undefined {
  const { arity } = frame.node!;
  const raw = instantiate(frame.node!, values.length === arity ? values : values.slice(0, arity), frame);
  return raw instanceof Pending ? raw.map((ready) => wrap(frame, ready, values)) : wrap(frame, raw, values);
}

function wrap(frame: Frame, raw: unknown, values: unknown[]): undefined {
  const { source, arity, wrappers, unit } = frame.node!;
  frame.raw = frame.value = raw;
  frame.constructed = source.kind !== 'alias';
  // A value or an argument that a factory hands on is its supplier's.
  if (source.kind === 'factory' && isObject(raw) && values.includes(raw)) speakFor(raw);
  for (let position = 0, start = arity; position < wrappers.length; position++) {
    const wrapper = wrappers[position]!;
    frame.value = wrapper.wrap(frame.value, values.slice(start, (start += wrapper.dependencies.length)), unit.model);
  }
}

/** `values` end with those of the fields. */
export function assignFields({ fields }: Node, instance: unknown, values: unknown[]): void {
  for (let position = 0; position < fields.length; position++) {
    const field = fields[position]!;
    const value = values[values.length - fields.length + position];
    if (value === undefined && isOptional(field)) continue;
    if (field.set) field.set(instance, value);
    else (instance as Record<PropertyKey, unknown>)[field.name] = value;
  }
}

function isOptional(field: Node['fields'][number]): boolean {
  const dependency = unforward(field.dependency);
  return !isKey(dependency) && dependency.kind === 'optional';
}

export function initialise(frame: Frame): Pending | undefined {
  const { onCreate } = frame.node!;
  if (onCreate.length === 0) return undefined;
  return inTurn(onCreate, (hook) => {
    const result = hook(frame.raw);
    // A fluent hook returns its instance, which is no promise to wait for even if it has a `then`.
    return result !== frame.raw && isThenable(result) ? Pending.of(result) : undefined;
  });
}

/** Completes the frame of a simple component, whose instance needs nothing more done to it. */
export function completeWith(frame: Frame, raw: unknown): unknown {
  frame.raw = frame.value = raw;
  frame.constructed = frame.announced = true;
  complete(frame);
  return raw;
}

/** Gives a finished instance to its owner, and to its cell if it is shared. */
export function complete(frame: Frame): void {
  const node = frame.node!;
  if (frame.constructed) frame.duty = assumeDuty(node, frame.raw, frame.value, frame);
  const watched = !node.simple && node.unit.registry.extensions.get('destroyed').length > 0;
  // A listener alone never makes a container hold on to a transient. A scope is short enough to.
  if (frame.duty || (watched && !frame.lifetime.isContainer)) frame.needed = true;
  settle(frame, watched || node.owns || node.lifestyle.heldBy === 'container');
  if (frame.cell) {
    frame.cell.value = frame.value;
    frame.cell.state = READY;
  }
}

export function announce(frame: Frame): void {
  const { source, unit } = frame.node!;
  frame.announced = source.kind === 'class' || source.kind === 'factory';
  if (!frame.announced) return;
  for (const listener of unit.registry.extensions.get('created'))
    listener({ component: unit.model, instance: frame.value });
}

/** Ends a frame's construction. One with nothing to dispose yet takes its place only if it has a reason to. */
export function settle(frame: Frame, takesPlace: boolean): void {
  const parent = frame.parent!;
  // A constructor has disposed the very container or scope that was building it.
  if (frame.needed && parent.state !== BUILDING && parent.hasReached(ENDED)) throw failure({ code: 'DISPOSED' });
  frame.state = OPEN;
  frame.pending = frame.joiners = undefined;
  if (frame.startsGraph) frame.requester = undefined;
  if (frame.needed) frame.keep();
  else if (takesPlace || (frame.last && frame.node)) parent.link(frame);
}

/** Ends a call to `resolve`. The party holds the graph only if there is something in it to dispose. */
export function settleGraph(graph: Frame, value: unknown): unknown {
  if (graph.last === undefined && !graph.unordered) return value;
  graph.value = value;
  settle(graph, false);
  const party = graph.parent as Party;
  index(party, graph);
  if (graph.items) for (const item of graph.items) index(party, item);
  return value;
}

/** Passes on the result of a construction. One that is pending goes on by itself, even if its caller cannot wait for it. */
export function deliver(frame: Frame, result: unknown): unknown {
  if (!(result instanceof Pending)) return result;
  const pending = (frame.pending = rescue(result, (error) => abandon(frame, error)).occupy(frame.parent!));
  if (!frame.canWait) throw failure({ code: 'ASYNC_REQUIRED' }, frame.node);
  return pending;
}
