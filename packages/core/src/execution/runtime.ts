import { Cell, CLAIMED, Frame, Graph, type Lifetime, type Party } from '../ownership/frame';
import type { Consumer, Node } from '../planning/plan';
import { claim, scopeCells } from './sharing';

// The few steps that only compiled code takes. It makes a frame only once something needs one.

export function openGraph(party: Party, root: Consumer): Graph {
  return new Graph(party, party.lifetime, party instanceof Frame ? party : undefined, root, false, false);
}

export function claimScoped(node: Node, index: number, lifetime: Lifetime): Cell {
  return (scopeCells(node, lifetime)[index] = new Cell(CLAIMED));
}

export function openScoped(node: Node, cell: Cell, lifetime: Lifetime): Frame {
  return claim(cell, new Frame(lifetime, lifetime, undefined, node, false));
}
