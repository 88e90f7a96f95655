import { invalid } from '../errors/bad-input';
import type { Key } from '../keys/key';
import { CleanupCallback } from '../ownership/owner';
import type { Node } from '../planning/plan';
import { Construction } from './construction';
import { Failure, failure, failureAt } from './failure';
import { Pending } from './pending';
import type { ScopeState } from './scopes';
import { CLAIMED, CLOSED, EMPTY, InstanceSlot, ManagedSlot, NO_SLOTS, READY } from './slot';

// Where a shared instance lives, and what happens when it is asked for again.

/** The one slot that `node` has in its holder, as seen from `requester`. */
export function slotOf(node: Node, requester: Construction): InstanceSlot {
  const { binding, lifestyle } = node;
  if (lifestyle.heldBy === 'container') return (binding.slot ??= new InstanceSlot(EMPTY)) as InstanceSlot;
  const { scope } = requester;
  if (lifestyle.heldBy === 'scope')
    return (slotsOf(node, scope)[scope.container.scopeIndexOf(binding)] ??= new InstanceSlot(EMPTY));
  const anchor = outermost(requester, lifestyle.boundTo);
  if (!anchor) throw failure({ code: 'NO_SCOPE' }, node);
  const slots = (anchor.shared ??= new Map());
  return slots.get(binding) ?? slots.set(binding, new InstanceSlot(EMPTY)).get(binding);
}

/** The slots of a scope that can take an instance of `node`. */
export function slotsOf(node: Node, scope: ScopeState): ScopeState['slots'] {
  if (scope.slots === NO_SLOTS) throw failure({ code: scope === scope.container ? 'NO_SCOPE' : 'DISPOSED' }, node);
  return scope.slots;
}

/** The top construction of the graph that `from` is in or, given a key, the highest one in it that provides that key. */
function outermost(from: Construction, key: Key | undefined): Construction | undefined {
  let found: Construction | undefined;
  for (let one: Construction | undefined = from; one; one = one.outer) if (!key || one.node?.provides(key)) found = one;
  return found;
}

/** The container or scope in which a shared component is built. */
export function scopeOf(node: Node, { scope }: Construction): ScopeState {
  return node.lifestyle.heldBy === 'container' ? scope.container.containerOf(node.binding) : scope;
}

/** Starts the construction that will fill `slot`. */
export function claim(node: Node, slot: InstanceSlot, requester: Construction): Construction {
  const { binding, startsGraph } = node;
  const scope = scopeOf(node, requester);
  // The top of the graph owns bound instances too, since one that the whole graph shares may depend on them.
  const holder = startsGraph ? scope.owner : outermost(requester, undefined)!.ensureOwner();
  return claimFor(slot, new Construction(node, binding, scope, holder, requester, requester.canWait, startsGraph));
}

export function claimFor(slot: InstanceSlot, construction: Construction): Construction {
  slot.state = CLAIMED;
  slot.builder = construction;
  construction.slot = slot;
  return construction;
}

/** Asks a lifestyle that manages its own instances. Returns the slot to inject, then any others that it wants filled. */
export function pickSlots(node: Node, keeper: InstanceSlot, requester: Construction): InstanceSlot[] {
  const extras: unknown[] = [];
  try {
    const picked = (keeper.pick ??= node.lifestyle.manage!())({
      newSlot: () => new ManagedSlot(EMPTY),
      fill: (slot) => void extras.push(slot),
      onRelease: (callback) =>
        requester.ensureOwner().add(new CleanupCallback(callback, requester.node?.label, node.binding)),
    });
    const slots = [picked, ...extras];
    if (slots.every((slot) => slot instanceof ManagedSlot)) return slots;
    throw invalid(`the lifestyle ${node.lifestyle.name} gave something that request.newSlot() did not make.`);
  } catch (error) {
    throw failureAt(node, error);
  }
}

/** The instance in a slot that is not empty, or the wait for its construction. */
export function join(node: Node, slot: InstanceSlot, requester: Construction): unknown {
  if (slot.state === READY) return slot.value;
  if (slot.state === CLOSED) throw failure({ code: 'DISPOSED' }, node);
  const builder = slot.builder as Construction | undefined;
  // The members of a field cycle get each other as soon as they are constructed.
  if (builder === requester.requester && builder?.members?.has(node.binding)) return builder.members.get(node.binding);
  if (!builder?.outcome || waitsFor(builder, requester)) throw failure({ code: 'CYCLE', kind: 'runtime' }, node);
  if (requester.canWait) (builder.waiters ??= []).push(requester);
  return outcomeOf(node, builder, requester);
}

/**
 * Everyone waits on the builder's one promise. So each goes on in its own async context, and Cloudflare Workers, which
 * cancels a request whose own promise only another request can settle, sees what the request waits for.
 */
export function outcomeOf(node: Node, builder: Construction, requester: Construction): Pending {
  if (!requester.canWait) throw failure({ code: 'ASYNC_REQUIRED' }, node);
  return Pending.of(builder.outcome, undefined, ([outcome]) => {
    if (outcome instanceof Failure) throw outcome;
    // A graph that fails does not wait for what is shared, so the other parts of this consumer may be disposed by now.
    for (let one: Construction | undefined = requester; one; one = one.outer)
      if (one.failed) throw failure({ code: 'DISPOSED' });
    return builder.members ? builder.members.get(node.binding) : (outcome as [unknown])[0];
  });
}

/** Whether `waiter` cannot finish before `other` has. A plan has no such cycle, but a `Resolver` or a factory can make one. */
function waitsFor(waiter: Construction, other: Construction): boolean {
  const above = new Set([other]);
  for (const { requester, waiters } of above) {
    if (requester) above.add(requester);
    if (waiters) for (const one of waiters) above.add(one);
  }
  return above.has(waiter);
}
