import { Cell, CLAIMED, Frame, type Lifetime } from '../ownership/frame';
import type { Node } from '../planning/plan';
import { claim, scopeCells } from './sharing';

// The few steps that only compiled code takes. It makes a frame only once something needs one.

export function claimScoped(node: Node, index: number, lifetime: Lifetime): Cell {
  return (scopeCells(node, lifetime)[index] = new Cell(CLAIMED));
}

export function openScoped(node: Node, cell: Cell, lifetime: Lifetime): Frame {
  return claim(cell, new Frame(lifetime, lifetime, undefined, node, false));
}
