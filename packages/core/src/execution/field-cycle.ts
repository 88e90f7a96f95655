import type { Edge, Node } from '../planning/plan';
import { assignFields, instantiate, isAwaited, runHooks, wrap } from './activation';
import { emitCreated, complete, trackForRollback, suspendShared, track } from './completion';
import { Construction } from './construction';
import { rollBack, cancel, failure, failureAt } from './failure';
import { afterAll, inTurn, Pending, type Steps } from './pending';
import { claimFor, outcomeOf, scopeOf, slotOf } from './sharing';
import { EMPTY } from './slot';

type Gather = (edges: readonly Edge[], construction: Construction) => unknown[];

interface Member {
  readonly node: Node;
  /** Owns the transients that go into it. A partner reaches those too, so they are disposed after every member. */
  readonly parts: Construction;
  /** Its instance, without and with its wrappers, from its construction until it has an owner. */
  untracked?: { raw: unknown; value: unknown };
}

/**
 * Builds the members of a field cycle as one: all are constructed, then all get their fields, then all are initialised.
 * Nobody outside sees any of them before that, and if one fails, all are disposed.
 */
export function buildFieldCycle(entry: Node, requester: Construction, gather: Gather): unknown {
  const { canWait } = requester;
  const scope = scopeOf(entry, requester);
  const cycle = new Construction(undefined, entry.binding, scope, scope.owner, requester, canWait, true);
  const owner = cycle.ensureOwner();
  const instances = (cycle.members = new Map());
  const members = entry.fieldCycle!.flatMap((node): Member | [] => {
    const slot = slotOf(node, cycle);
    if (slot.state !== EMPTY) return [];
    const parts = claimFor(slot, new Construction(node, node.binding, scope, owner, cycle, canWait, true));
    // Whoever asks for a member waits for the whole cycle.
    slot.builder = cycle;
    return { node, parts };
  });

  /** The member whose turn it is, for the path of a failure. */
  let current: Node | undefined;
  const locate = (node: Node | undefined, error: unknown): unknown =>
    failureAt(node === entry ? undefined : node, error);
  function* each(): Generator<Member> {
    for (const member of members) yield ((current = member.node), member);
    current = undefined;
  }

  function* steps(): Steps {
    // What lies outside the cycle is built first, and side by side.
    const outside: unknown[] = [];
    for (const { node, parts } of each()) {
      if (node.isAsync && !canWait) throw failure({ code: 'ASYNC_REQUIRED' });
      const values = afterAll(
        gather(
          node.edges.map((edge, site) => (leadsInward(node, site) ? constant() : edge)),
          parts,
        ),
      );
      outside.push(values instanceof Pending ? values.mapError((error) => locate(node, error)) : values);
    }
    const known = new Map(((yield afterAll(outside)) as unknown[][]).map((values, index) => [members[index], values]));
    const valuesOf = (member: Member, ofFields: boolean): unknown => {
      const { node, parts } = member;
      const edges = node.edges.map((edge, site) =>
        leadsInward(node, site) ? edge : constant(known.get(member)![site]),
      );
      return afterAll(
        gather(
          edges.filter((_, site) => node.isField(site) === ofFields),
          parts,
        ),
      );
    };

    for (const member of each()) {
      const { node, parts } = member;
      const values = (yield valuesOf(member, false)) as unknown[];
      const made = instantiate(node, values, scope);
      const raw = isAwaited(node, made) ? yield Pending.of(made, parts.ensureOwner()) : made;
      member.untracked = { raw, value: raw };
      instances.set(node.binding, (member.untracked.value = wrap(node, raw, values)));
    }
    for (const member of each())
      assignFields(member.node, member.untracked!.raw, (yield valuesOf(member, true)) as unknown[]);
    for (const { node, untracked, parts } of each()) yield runHooks(node, untracked!.raw, parts);
    for (const { parts } of each()) complete(parts);
    for (const member of each()) {
      const { node, untracked, parts } = member;
      const instance = track(node, untracked!.raw, untracked!.value, scope);
      if (instance) owner.add(Object.assign(instance, { slot: parts.slot, disposedFirst: true }));
      parts.slot!.fill(untracked!.value);
      member.untracked = undefined;
    }
    for (const { node } of each()) emitCreated(node, instances.get(node.binding));
    complete(cycle);
  }

  /** Leaves all that the members have made to the cycle, to dispose. */
  const cancelAll = (error: unknown): unknown => {
    owner.order ??= 'sequence';
    for (const { node, parts, untracked } of members) {
      cancel(parts);
      if (parts.owner && parts.owner.index < 0) owner.add(parts.owner);
      if (untracked) trackForRollback(node, untracked.raw, untracked.value, cycle);
    }
    return failureAt(entry, locate(current, error));
  };

  let pending: Pending | undefined;
  try {
    pending = inTurn(steps());
  } catch (error) {
    throw rollBack(cycle, cancelAll(error));
  }
  return pending
    ? outcomeOf(entry, suspendShared(cycle, pending.mapError(cancelAll)), requester)
    : instances.get(entry.binding);
}

const constant = (value?: unknown): Edge => ({ kind: 'constant', value });

/** Whether an injection point of a member may lead to a partner. */
function leadsInward({ references, fieldCycle }: Node, site: number): boolean {
  return references.some(
    (one) => one.site === site && (one.target.fieldCycle === fieldCycle || one.target.source.kind === 'alias'),
  );
}
