import { disposalModeOf, OwnedInstance } from '../ownership/owned-instance';
import { BUILDING, DISPOSED, type Owner } from '../ownership/owner';
import type { Node } from '../planning/plan';
import type { Construction } from './construction';
import { failure, failureAt, rollBack, type Failure } from './failure';
import { Pending } from './pending';
import type { ScopeState } from './scopes';
import { outcomeOf } from './sharing';

// How building a component turns out: it is published, it fails, or it has to wait. Each function takes the component's
// own construction if it has one, and otherwise the construction that it is a part of.

/** Gives a finished instance to its owner, and to its slot if it is shared. Returns `value`. */
export function publish(node: Node, raw: unknown, value: unknown, construction: Construction): unknown {
  const { holder, slot } = construction;
  const instance = track(node, raw, value, construction.scope);
  if (construction.node !== node) {
    if (instance) construction.ensureOwner().add(instance);
  } else {
    // If its holder is gone, `complete` fails below and rolls the instance back, so it is never `created` or `destroyed`.
    const isTooLate = instance && (instance.hasDisposables || construction.owner?.hasDisposables) && isDisposed(holder);
    if (isTooLate) instance.notifies = false;
    // An owner of its own lets the instance be disposed by itself: if it is cleared, or if what follows fails.
    if (node.isObserved || node.lifestyle.manage || (instance?.hasDisposables && !instance.notifies))
      construction.ensureOwner();
    const { owner } = construction;
    if (instance) {
      instance.slot = slot;
      instance.disposedFirst = owner !== undefined;
      (owner ?? holder).add(instance);
    }
    complete(construction);
    slot?.fill(value, raw, owner);
  }
  if (node.isObserved) emitCreated(node, value);
  return value;
}

/** The entry for a finished instance, if anything is to be done when it is disposed. */
export function track(node: Node, raw: unknown, value: unknown, scope: ScopeState): OwnedInstance | undefined {
  if (node.source.kind === 'alias') return undefined;
  const mode = disposalModeOf(node, raw, value, scope.owner);
  const hasListeners = node.isObserved && node.binding.registry.extensions.get('destroyed').length > 0;
  // A singleton is always listed, for the listeners that may be added later.
  if (!mode && !hasListeners && node.lifestyle.heldBy !== 'container') return undefined;
  const instance = new OwnedInstance(node, raw, value, mode, node.isConstructed);
  // A listener alone never makes a container hold on to a transient. A scope is short enough to.
  if (hasListeners && scope.owner.kind === 'scope') instance.hasDisposables = true;
  return instance;
}

/** Lists an instance that was constructed and could not be finished. It is disposed with the construction that fails. */
export function trackForRollback(node: Node, raw: unknown, value: unknown, construction: Construction): void {
  try {
    const mode = disposalModeOf(node, raw, value, construction.scope.owner);
    const instance = new OwnedInstance(node, raw, value, mode, false);
    instance.disposedFirst = construction.node === node || construction.members !== undefined;
    construction.ensureOwner().add(instance);
  } catch {
    // Looking for its disposer is what failed, and that error is on its way up.
  }
}

export function emitCreated(node: Node, instance: unknown): void {
  if (!node.isConstructed) return;
  const { model, registry } = node.binding;
  for (const listener of registry.extensions.get('created')) listener({ component: model, instance });
}

/** Hands what a construction has collected to its holder. */
export function complete(construction: Construction): void {
  const { owner } = construction;
  if (owner?.hasDisposables && isDisposed(construction.holder)) throw failure({ code: 'DISPOSED' });
  owner?.complete();
  construction.waiters = undefined;
  if (construction.startsGraph) construction.requester = undefined;
}

/** A constructor may have disposed the very container or scope that was building it. */
function isDisposed(holder: Owner): boolean {
  return holder.state !== BUILDING && holder.hasReached(DISPOSED);
}

/** The failure that the consumers of `node` get. */
export function fail(node: Node, construction: Construction, error: unknown): Failure {
  return construction.node === node ? rollBack(construction, error) : failureAt(node, error);
}

/** Passes on the result of building `node`. What is pending goes on by itself, even if the caller cannot wait for it. */
export function propagatePending(node: Node, construction: Construction, result: unknown): unknown {
  if (!(result instanceof Pending)) return result;
  if (construction.node !== node) result.mapError((error) => failureAt(node, error));
  else if (construction.slot) return outcomeOf(node, suspendShared(construction, result), construction.requester!);
  else suspend(construction, result);
  if (!construction.canWait) throw failure({ code: 'ASYNC_REQUIRED' }, node);
  return result;
}

/** Leaves a construction to finish later. */
export function suspend(construction: Construction, pending: Pending): Pending {
  pending.mapError((error) => rollBack(construction, error));
  if (construction.startsGraph) return pending.occupy(construction.holder);
  // A part of a graph may be waiting for a slow singleton when that graph fails, and is then disposed as it stands.
  construction.holder.add(construction.ensureOwner());
  return pending;
}

/** The same for one that others may come to wait for. */
export function suspendShared(construction: Construction, pending: Pending): Construction {
  construction.outcome = new Promise((resolve) =>
    suspend(construction, pending)
      .tap((value) => resolve([value]))
      .mapError(resolve),
  );
  return construction;
}
