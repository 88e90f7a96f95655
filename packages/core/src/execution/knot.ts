import { EMPTY, Frame } from '../ownership/frame';
import type { Edge, Node } from '../planning/plan';
import { announce, assignFields, complete, construct, initialise, settle } from './activation';
import { abandon, failure, failureAt, giveUp } from './failure';
import { after, collect, inTurn, Pending, rescue } from './pending';
import { cellOf, claim, holderOf } from './sharing';

type Gather = (edges: readonly Edge[], frame: Frame) => unknown;

interface Member {
  readonly node: Node;
  /** Owns the instance. */
  readonly frame: Frame;
  /** Owns the transients that go into it. A partner reaches those too, so they end after every member. */
  readonly parts: Frame;
  /** The injection points that may lead to a partner. */
  readonly inward: ReadonlySet<number>;
  /** The values of the others. */
  outside: unknown[];
}

/**
 * Builds the members of a field cycle as one: all are constructed, then all get their fields, then all are initialised.
 * Nobody outside sees any of them before that, and if one fails, all are disposed.
 */
export function tie(entry: Node, requester: Frame, gather: Gather): unknown {
  const { canWait } = requester;
  const holder = holderOf(entry, requester);
  const knot = new Frame(holder, holder.lifetime, requester, undefined, canWait, entry.unit, true);
  const members = entry
    .knot!.filter((node) => cellOf(node, requester).state === EMPTY)
    .map((node) => enlist(node, knot));

  /** Takes one step for one member, and puts that member into the path of a failure. */
  const attempt = (step: Step, member: Member): unknown => {
    const inner = member.node === entry ? undefined : member.node;
    const translate = (error: unknown): unknown => failureAt(entry, failureAt(inner, error));
    try {
      const outcome = step(member, gather);
      return outcome instanceof Pending ? rescue(outcome, translate) : outcome;
    } catch (error) {
      throw translate(error);
    }
  };
  const fail = (error: unknown): unknown => {
    for (const { frame } of members) giveUp(frame);
    for (const { parts } of members) if (!parts.linked) knot.link(parts);
    for (const { frame } of members) if (!frame.linked) knot.link(frame);
    return abandon(knot, error);
  };

  let result: unknown;
  try {
    const started = collect(members.map((member) => attempt(gatherOutside, member)));
    const built = after(started, () => inTurn(STEPS, (step) => inTurn(members, (member) => attempt(step, member))));
    result = after(built, () => settle(knot, true));
  } catch (error) {
    throw fail(error);
  }

  const own = members.find(({ node }) => node === entry)!.frame;
  if (!(result instanceof Pending)) return own.value;
  const pending = (knot.pending = rescue(result, fail).occupy(holder));
  for (const { frame } of members) frame.pending = pending.map(() => frame.value);
  if (!canWait) throw failure({ code: 'ASYNC_REQUIRED' }, entry);
  return own.pending;
}

function enlist(node: Node, knot: Frame): Member {
  const frame = claim(cellOf(node, knot), new Frame(knot, knot.lifetime, knot, node, knot.canWait));
  const parts = new Frame(knot, knot.lifetime, knot, node, knot.canWait);
  frame.knot = parts.knot = knot;
  const inward = node.references.filter(({ target }) => target.knot === node.knot || target.source.kind === 'alias');
  return { node, frame, parts, inward: new Set(inward.map(({ site }) => site)), outside: [] };
}

type Step = (member: Member, gather: Gather) => unknown;

const constant = (value: unknown): Edge => ({ kind: 'constant', value });

/** The one step that the members take side by side. */
const gatherOutside: Step = (member, gather) => {
  const { isAsync, edges } = member.node;
  if (isAsync && !member.frame.canWait) throw failure({ code: 'ASYNC_REQUIRED' });
  const outward = edges.map((edge, site) => (member.inward.has(site) ? constant(undefined) : edge));
  return after(gather(outward, member.parts), (values: unknown[]) => void (member.outside = values));
};

/** The values of a member's arguments, or of its fields, now that the partners they need have been constructed. */
function valuesOf({ node, parts, inward, outside }: Member, gather: Gather, fields: boolean): unknown {
  const edges = node.edges.map((edge, site) => (inward.has(site) ? edge : constant(outside[site])));
  return gather(
    edges.filter((_, site) => node.isField(site) === fields),
    parts,
  );
}

const STEPS: readonly Step[] = [
  (member, gather) => after(valuesOf(member, gather, false), (values: unknown[]) => construct(member.frame, values)),
  (member, gather) =>
    after(valuesOf(member, gather, true), (values: unknown[]) => assignFields(member.node, member.frame.raw, values)),
  ({ frame }) => initialise(frame),
  ({ parts }) => settle(parts, true),
  ({ frame }) => complete(frame),
  ({ frame }) => announce(frame),
];
