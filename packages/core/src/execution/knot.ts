import { EMPTY, Frame } from '../ownership/frame';
import type { Edge, Node } from '../planning/plan';
import { announce, assignFields, complete, construct, initialise, settle } from './activation';
import { abandon, failure, failureAt, giveUp } from './failure';
import { after, inTurn, Pending, rescue } from './pending';
import { cellOf, claim, holderOf } from './sharing';

type Gather = (edges: readonly Edge[], frame: Frame) => unknown;

/**
 * Builds the members of a field cycle as one: all are constructed, then all get their fields, then all are initialised.
 * Nobody outside sees any of them before that, and if one fails, all are disposed.
 */
export function tie(node: Node, requester: Frame, gather: Gather): unknown {
  const { canWait } = requester;
  const unbuilt = node.knot!.filter((member) => cellOf(member, requester).state === EMPTY);
  const holder = holderOf(node, requester);
  const knot = new Frame(holder, holder.lifetime, requester, undefined, canWait, node.unit, true);
  const frames = unbuilt.map((member) => {
    const frame = claim(cellOf(member, requester), new Frame(knot, holder.lifetime, knot, member, canWait));
    frame.knot = knot;
    return frame;
  });

  const phases: ((frame: Frame, member: Node, firstField: number) => unknown)[] = [
    (frame, { edges, source }, firstField) => {
      if (source.kind === 'factory' && source.async && !canWait) throw failure({ code: 'ASYNC_REQUIRED' });
      return after(gather(edges.slice(0, firstField), frame), (values: unknown[]) => construct(frame, values));
    },
    (frame, member, firstField) =>
      after(gather(member.edges.slice(firstField), frame), (values: unknown[]) =>
        assignFields(member, frame.raw, values),
      ),
    initialise,
    complete,
    announce,
  ];
  let current = node;
  const fail = (error: unknown): unknown => {
    for (const frame of frames) {
      giveUp(frame);
      if (!frame.linked) knot.link(frame);
    }
    const inner = failureAt(current, error);
    return abandon(knot, current === node ? inner : failureAt(node, inner));
  };

  let result: unknown;
  try {
    const built = inTurn(phases, (phase) =>
      inTurn(frames, (frame) => phase(frame, (current = frame.node!), current.edges.length - current.fields.length)),
    );
    result = after(built, () => settle(knot, true));
  } catch (error) {
    throw fail(error);
  }

  const own = frames[unbuilt.indexOf(node)]!;
  if (!(result instanceof Pending)) return own.value;
  const pending = (knot.pending = rescue(result, fail));
  holder.hold(pending.done);
  for (const frame of frames) frame.pending = new Pending(pending.done, () => frame.value);
  if (!canWait) throw failure({ code: 'ASYNC_REQUIRED' }, node);
  return own.pending;
}
