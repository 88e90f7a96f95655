import type { Edge } from '../diagram';
import { columnsOf } from './columns';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** `x` and `y` are its top left corner. */
export interface Box extends Size {
  readonly x: number;
  readonly y: number;
}

export interface Layout {
  /** By node. */
  readonly boxes: readonly Box[];
  /** By edge, as SVG path data. Each stops short of its target by {@link ARROW_LENGTH}. */
  readonly paths: readonly string[];
}

/** The part of Graphviz's JSON that is read here. Its lengths are in points, 72 to the inch. */
interface Placed {
  readonly bb: string;
  readonly objects: readonly { readonly name: string; readonly pos: string }[];
  readonly edges?: readonly { readonly id: string; readonly pos?: string }[];
}

export const ARROW_LENGTH = 8;

/**
 * Graphviz steers an edge with one hidden node for each column that it crosses, and its time grows faster than their
 * number. Past this many, the longest edges are drawn as plain curves, which keeps 500 components to seconds.
 */
const CROSSING_BUDGET = 3000;

/** Above this many nodes, Graphviz is told to take less care. */
const SMALL = 150;

/** The shape of the canvas in a usual window. */
const CANVAS: Size = { width: 3, height: 2 };

/**
 * Places consumers to the left of what they need, or above it if a small graph can then be shown larger.
 * Graphviz sees only sizes and numbers, never a name.
 */
export async function layOut(sizes: readonly Size[], edges: readonly Edge[]): Promise<Layout> {
  if (sizes.length === 0) return { boxes: [], paths: [] };
  const graphviz = await (await import('@viz-js/viz')).instance();
  const columns = columnsOf(sizes.length, edges);
  const routed = affordable(edges, columns);
  const place = (settings: string) =>
    JSON.parse(graphviz.renderString(sourceOf(sizes, routed, settings), { format: 'json0', yInvert: true })) as Placed;

  const across = place(`rankdir=LR; ranksep=${gapBetween(columns)}`);
  // The plain curves run from left to right, so a graph that has any cannot be turned.
  const down = sizes.length <= SMALL && routed.length === edges.length && place('rankdir=TB; ranksep=0.42');
  return layoutOf(down && scaleOf(down) > scaleOf(across) ? down : across, sizes, edges);
}

function scaleOf({ bb }: Placed): number {
  const [left, top, right, bottom] = numbersIn(bb) as [number, number, number, number];
  return Math.min(CANVAS.width / (right - left), CANVAS.height / Math.abs(bottom - top));
}

function layoutOf(placed: Placed, sizes: readonly Size[], edges: readonly Edge[]): Layout {
  const boxes: Box[] = [];
  for (const { name, pos } of placed.objects) {
    const [x, y] = numbersIn(pos) as [number, number];
    const size = sizes[Number(name)]!;
    boxes[Number(name)] = { ...size, x: x - size.width / 2, y: y - size.height / 2 };
  }
  const routes = new Map(placed.edges?.map(({ id, pos }) => [Number(id), pos]));
  const paths = edges.map(({ from, to }, index) => {
    const route = routes.get(index);
    return route === undefined ? curve(boxes[from]!, boxes[to]!) : spline(route);
  });
  return { boxes, paths };
}

/** In inches. Tall columns get wide gaps, which keep the edges between them from standing upright. */
function gapBetween(columns: readonly number[]): number {
  const heights = new Map<number, number>();
  for (const column of columns) heights.set(column, (heights.get(column) ?? 0) + 1);
  return Math.min(0.45 + Math.max(...heights.values()) / 30, 6);
}

function sourceOf(sizes: readonly Size[], edges: readonly string[], settings: string): string {
  const effort = sizes.length > SMALL ? 'nslimit=2; nslimit1=2; mclimit=0.3' : 'nslimit=20; mclimit=2';
  return `digraph {
    ${settings}; nodesep=0.32; pack=16; ${effort};
    node [shape=box, label="", fixedsize=true]; edge [arrowsize=${ARROW_LENGTH / 10}];
    ${sizes.map(({ width, height }, id) => `${id} [width=${width / 72}, height=${height / 72}];`).join('\n')}
    ${edges.join('\n')}
  }`;
}

/**
 * Statements for the edges that fit the budget, shortest first. One that runs back is handed over turned round: left
 * to cut cycles in its own way, Graphviz would make edges longer than the budget allowed for.
 */
function affordable(edges: readonly Edge[], columns: readonly number[]): string[] {
  const crossings = ({ from, to }: Edge) => Math.max(Math.abs(columns[to]! - columns[from]!) - 1, 0);
  let spent = 0;
  return [...edges.entries()]
    .sort(([, a], [, b]) => crossings(a) - crossings(b))
    .filter(([, edge]) => (spent += crossings(edge)) <= CROSSING_BUDGET)
    .map(([id, { from, to }]) =>
      columns[to]! < columns[from]! ? `${to} -> ${from} [id=${id}, dir=back];` : `${from} -> ${to} [id=${id}];`,
    );
}

/** Graphviz gives the arrow's tip, as `e,x,y` at the end or `s,x,y` at the start, then the points of cubic curves. */
function spline(route: string): string {
  const [tip, ...points] = route.split(/\s+/);
  const [start, ...rest] = tip!.startsWith('s') ? points.reverse() : points;
  return `M${start}C${rest.join(' ')}`;
}

function curve(from: Box, to: Box): string {
  const [x1, y1] = [from.x + from.width, from.y + from.height / 2].map(Math.round) as [number, number];
  const [x2, y2] = [to.x - ARROW_LENGTH, to.y + to.height / 2].map(Math.round) as [number, number];
  const reach = Math.max(Math.abs(x2 - x1) / 2, 60);
  return `M${x1},${y1}C${x1 + reach},${y1} ${x2 - reach},${y2} ${x2},${y2}`;
}

function numbersIn(list: string): number[] {
  return list.split(',').map(Number);
}
