import type { Edge } from '../diagram';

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
  readonly objects: readonly { readonly name: string; readonly pos: string }[];
  readonly edges?: readonly { readonly id: string; readonly pos?: string }[];
}

export const ARROW_LENGTH = 8;

/**
 * Graphviz steers an edge with one hidden node for each column that it crosses, and its time grows faster than their
 * number. Past this many, the longest edges are drawn as plain curves, which keeps any graph to a few seconds.
 */
const CROSSING_BUDGET = 3000;

/** Places consumers to the left of what they need. Graphviz sees only sizes and numbers, never a name. */
export async function layOut(sizes: readonly Size[], edges: readonly Edge[]): Promise<Layout> {
  if (sizes.length === 0) return { boxes: [], paths: [] };
  const graphviz = await (await import('@viz-js/viz')).instance();
  const columns = columnsOf(sizes.length, edges);
  const source = sourceOf(sizes, affordable(edges, columns), gapBetween(columns));
  const placed = JSON.parse(graphviz.renderString(source, { format: 'json0', yInvert: true })) as Placed;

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

function sourceOf(sizes: readonly Size[], edges: readonly (readonly [number, Edge])[], gap: number): string {
  const effort = sizes.length > 150 ? 'nslimit=2; nslimit1=2; mclimit=0.3' : 'mclimit=4';
  return `digraph {
    rankdir=LR; ranksep=${gap}; nodesep=0.32; pack=16; ${effort};
    node [shape=box, label="", fixedsize=true]; edge [arrowsize=${ARROW_LENGTH / 10}];
    ${sizes.map(({ width, height }, id) => `${id} [width=${width / 72}, height=${height / 72}];`).join('\n')}
    ${edges.map(([index, { from, to }]) => `${from} -> ${to} [id=${index}];`).join('\n')}
  }`;
}

/** The edges that fit the budget, shortest first, each with its index. */
function affordable(edges: readonly Edge[], columns: readonly number[]): (readonly [number, Edge])[] {
  const crossings = ({ from, to }: Edge) => Math.max(Math.abs(columns[to]! - columns[from]!) - 1, 0);
  let spent = 0;
  return [...edges.entries()]
    .sort(([, a], [, b]) => crossings(a) - crossings(b))
    .filter(([, edge]) => (spent += crossings(edge)) <= CROSSING_BUDGET);
}

/** Estimates each node's column: one past that of its furthest consumer. A cycle is cut at its first node. */
function columnsOf(count: number, edges: readonly Edge[]): number[] {
  const columns = new Array<number>(count).fill(0);
  const waiting = new Array<number>(count).fill(0);
  const targets = columns.map((): number[] => []);
  for (const { from, to } of edges) {
    targets[from]!.push(to);
    waiting[to]!++;
  }
  const pending = new Set(columns.keys());
  const ready = [...pending].filter((id) => waiting[id] === 0);
  while (pending.size > 0) {
    const id = ready.pop() ?? pending.values().next().value!;
    pending.delete(id);
    for (const target of targets[id]!.filter((each) => pending.has(each))) {
      columns[target] = Math.max(columns[target]!, columns[id]! + 1);
      if (--waiting[target]! === 0) ready.push(target);
    }
  }
  return columns;
}

/** Graphviz gives the tip of the arrow, as `e,x,y`, and then the points of cubic curves. */
function spline(route: string): string {
  const [start, ...rest] = route.split(/\s+/).filter((point) => !point.startsWith('e,'));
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
