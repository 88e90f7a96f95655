import { invalid } from '../errors/bad-input';
import type { Key } from '../keys/key';
import { Cell, CLAIMED, EMPTY, Frame, READY, SPENT, type Lifetime } from '../ownership/frame';
import { Errand, type Owner } from '../ownership/owner';
import type { Node } from '../planning/plan';
import { failure, failureAt } from './failure';
import { Pending } from './pending';

// Where a shared instance lives, and what happens when it is asked for again.

/** The one cell that `node` has in its holder, as seen from `requester`. */
export function cellOf(node: Node, requester: Frame): Cell {
  const { unit, lifestyle } = node;
  if (lifestyle.heldBy === 'container') return (unit.cell ??= new Cell(EMPTY)) as Cell;
  const { lifetime } = requester;
  if (lifestyle.heldBy === 'scope')
    return (scopeCells(node, lifetime)[lifetime.container.scopeIndexOf(unit)] ??= new Cell(EMPTY));
  const anchor = outermost(requester, lifestyle.boundTo);
  if (!anchor) throw failure({ code: 'NO_SCOPE' }, node);
  const cells = (anchor.shared ??= new Map());
  return cells.get(unit) ?? cells.set(unit, new Cell(EMPTY)).get(unit);
}

export function scopeCells(node: Node, lifetime: Lifetime): Lifetime['cells'] {
  if (lifetime.isContainer) throw failure({ code: 'NO_SCOPE' }, node);
  return lifetime.cells;
}

/** The top frame of the graph that `from` is in or, given a key, the highest one in it that provides that key. */
function outermost(from: Frame, key: Key | undefined): Frame | undefined {
  let found: Frame | undefined;
  for (let frame: Frame | undefined = from; frame; frame = frame.startsGraph ? undefined : frame.requester) {
    if (!key || frame.node?.provides(key)) found = frame;
  }
  return found;
}

/** Asks a lifestyle that manages its own instances. Returns the cell to inject, then any others that it wants filled. */
export function pickCells(node: Node, keeper: Cell, requester: Frame): Cell[] {
  const extras: Cell[] = [];
  try {
    const picked = (keeper.pick ??= node.lifestyle.manage!())({
      newSlot: () => new Cell(EMPTY),
      fill: (slot) => void extras.push(slot as Cell),
      onRelease: (callback) => new Errand(requester, callback, node.unit).keep(),
    });
    const cells = [picked as Cell, ...extras];
    if (cells.every((cell) => cell instanceof Cell)) return cells;
    throw invalid(`the lifestyle ${node.lifestyle.name} gave something that request.newSlot() did not make.`);
  } catch (error) {
    throw failureAt(node, error);
  }
}

/** Who owns the instances of a shared component. */
export function holderOf(node: Node, requester: Frame): Owner & { readonly lifetime: Lifetime } {
  const { lifetime } = requester;
  if (node.lifestyle.heldBy === 'container') return lifetime.container.homeOf(node.unit);
  // The top of the graph owns bound instances too, since one that the whole graph shares may depend on them.
  return node.lifestyle.heldBy === 'scope' ? lifetime : outermost(requester, undefined)!;
}

/** Claims `cell` before anything is built or awaited, so that all who ask for it share one construction. */
export function claim(cell: Cell, frame: Frame): Frame {
  cell.state = CLAIMED;
  cell.frame = frame;
  frame.cell = cell;
  return frame;
}

/** The instance in an occupied cell, or the construction to wait for. */
export function join(cell: Cell, node: Node, requester: Frame): unknown {
  if (cell.state === READY) return cell.value;
  if (cell.state === SPENT) throw failure({ code: 'DISPOSED' }, node);
  const { frame } = cell;
  if (frame?.constructed && frame.knot && frame.knot === requester.knot) return frame.value;
  const awaited = frame?.knot ?? frame;
  if (!awaited?.pending || waitsFor(awaited, requester)) throw failure({ code: 'CYCLE', kind: 'runtime' }, node);
  if (!requester.canWait) throw failure({ code: 'ASYNC_REQUIRED' }, node);
  (awaited.joiners ??= []).push(requester);
  // By way of a promise, so that what the joiner builds next runs in its own async context, not in the first caller's.
  const { pending } = frame!;
  return Pending.of(pending!.toPromise(), () => pending!.value);
}

/** Whether `waiter` cannot finish before `frame` has. A plan has no such cycle, but a `Resolver` or a factory can make one. */
function waitsFor(waiter: Frame, frame: Frame): boolean {
  const above = new Set([frame]);
  for (const { requester, joiners } of above) {
    if (requester) above.add(requester);
    if (joiners) for (const joiner of joiners) above.add(joiner);
  }
  return above.has(waiter);
}
