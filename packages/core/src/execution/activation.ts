import { isObject } from '../decorators/disposer';
import { unforward } from '../keys/dependency';
import { isKey } from '../keys/key';
import type { Field } from '../model/component';
import { isThenable } from '../ownership/disposal';
import { markAsOwned } from '../ownership/marks';
import type { Node } from '../planning/plan';
import { trackForRollback, publish } from './completion';
import type { Construction } from './construction';
import { failure } from './failure';
import { anyPending, Pending } from './pending';
import type { ScopeState } from './scopes';

// The steps from a component's dependencies to its instance. `values` are those of its arguments, then of what its
// wrappers need, then of its fields.

/** The whole order of creation: constructor, wrappers, fields, hooks. It starts once all of `values` are there. */
export function activate(node: Node, values: unknown[], construction: Construction): unknown {
  if (construction.canWait && anyPending(values)) return activateLater(node, values, construction);
  return activateNow(node, values, construction);
}

// Closures are made in functions of their own, so that they cost nothing where nothing waits.
function activateLater(node: Node, values: unknown[], construction: Construction): Pending {
  return new Pending(values, () => activateNow(node, values, construction));
}

function activateNow(node: Node, values: unknown[], construction: Construction): unknown {
  const raw = instantiate(node, values, construction.scope);
  if (isAwaited(node, raw)) return setUpLater(node, raw, values, construction);
  return node.isSimple ? publish(node, raw, raw, construction) : setUp(node, raw, values, construction);
}

export const isAwaited = (node: Node, result: unknown): boolean =>
  node.isAsync || (node.isMaybeAsync && isThenable(result));

/** Calls the constructor or the factory. */
export function instantiate(node: Node, values: unknown[], scope: ScopeState): unknown {
  const { source, arity } = node;
  const args = values.length === arity ? values : values.slice(0, arity);
  switch (source.kind) {
    case 'class':
      return new source.type(...args);
    case 'factory': {
      const { create } = source;
      return create(...(args as never[]));
    }
    case 'instance':
      return source.value;
    case 'alias':
      return values[0];
    case 'supplied': {
      const supplied = scope.findSupplied(node.binding);
      if (!supplied) throw failure({ code: 'NO_SCOPE' });
      return supplied.value;
    }
  }
}

function setUpLater(node: Node, promise: unknown, values: unknown[], construction: Construction): Pending {
  return Pending.of(promise, construction.ensureOwner(), (ready) => setUp(node, ready[0], values, construction));
}

/** All that follows the constructor. */
function setUp(node: Node, raw: unknown, values: unknown[], construction: Construction): unknown {
  let value = raw;
  let hooks: Pending | undefined;
  try {
    value = wrap(node, raw, values);
    assignFields(node, raw, values);
    if (node.onCreate.length > 0) hooks = runHooks(node, raw, construction);
  } catch (error) {
    trackForRollback(node, raw, value, construction);
    throw error;
  }
  return hooks ? publishAfter(hooks, node, raw, value, construction) : publish(node, raw, value, construction);
}

function publishAfter(hooks: Pending, node: Node, raw: unknown, value: unknown, construction: Construction): Pending {
  return hooks
    .mapError((error) => (trackForRollback(node, raw, value, construction), error))
    .map(() => publish(node, raw, value, construction));
}

/** Returns what the consumers of a new instance get. */
export function wrap({ source, arity, wrappers, binding }: Node, raw: unknown, values: unknown[]): unknown {
  // A value or an argument that a factory hands on is its supplier's.
  if (source.kind === 'factory' && isObject(raw) && values.includes(raw)) markAsOwned(raw);
  let value = raw;
  for (let position = 0, start = arity; position < wrappers.length; position++) {
    const wrapper = wrappers[position]!;
    value = wrapper.wrap(value, values.slice(start, (start += wrapper.dependencies.length)), binding.model);
  }
  return value;
}

export function assignFields({ fields }: Node, instance: unknown, values: unknown[]): void {
  for (let position = 0; position < fields.length; position++) {
    const field = fields[position]!;
    const value = values[values.length - fields.length + position];
    if (value === undefined && isOptional(field)) continue;
    if (field.set) field.set(instance, value);
    else (instance as Record<PropertyKey, unknown>)[field.name] = value;
  }
}

function isOptional(field: Field): boolean {
  const dependency = unforward(field.dependency);
  return !isKey(dependency) && dependency.kind === 'optional';
}

/** Runs the init hooks one after another, from the one at `start`. */
export function runHooks(node: Node, raw: unknown, construction: Construction, start = 0): Pending | undefined {
  for (let index = start; index < node.onCreate.length; index++) {
    const hook = node.onCreate[index]!;
    const result = hook(raw);
    // A fluent hook returns its instance, which is no promise to wait for even if it has a `then`.
    if (result !== raw && isThenable(result))
      return Pending.of(result, construction.ensureOwner(), () => runHooks(node, raw, construction, index + 1));
  }
  return undefined;
}
