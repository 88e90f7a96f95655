import type { Edge } from '../diagram';
import { columnsOf } from './columns';
import { ARROW_LENGTH, FRAME, scaleOf, type Box, type Layout, type Size } from './geometry';
import type { Scene } from './scenes';

/** The part of Graphviz's JSON that is read here. Its lengths are in points, 72 to the inch. */
interface Placed {
  readonly bb: string;
  readonly objects: readonly { readonly name: string; readonly pos?: string; readonly bb?: string }[];
  readonly edges?: readonly { readonly id: string; readonly pos?: string }[];
}

/**
 * Graphviz steers an edge with one hidden node for each column that it crosses, and its time grows faster than their
 * number. Past this many, the longest edges are drawn as plain curves, which keeps 500 components to seconds.
 */
const CROSSING_BUDGET = 3000;

/** Above this many nodes, Graphviz is told to take less care. */
const SMALL = 150;
const HANDFUL = 10;

/** Graphviz sees only sizes and numbers, never a name. */
export interface Graphviz {
  /** Places consumers to the left of what they need, or above it if a small scene can then be shown larger. */
  layered(scene: Scene): Layout;
  /** Leads the arrows around boxes that have been placed already. */
  routed(scene: Scene, layout: Layout): Layout;
}

/** `sizes` are by id. */
export async function openGraphviz(sizes: readonly Size[]): Promise<Graphviz> {
  const graphviz = await (await import('@viz-js/viz')).instance();

  function routed({ arrows }: Scene, layout: Layout): Layout {
    const statements = [
      ...[...layout.boxes].map(
        ([id, { x, y, width, height }]) =>
          `${id} [width=${width / 72}, height=${height / 72}, pos="${x + width / 2},${y + height / 2}"];`,
      ),
      ...arrows.map(({ from, to }, id) => `${from} -> ${to} [id=${id}];`),
    ];
    const source = sourceOf(layout.boxes.size, statements, 'splines=true; notranslate=true; esep="+7"; sep="+8"');
    const placed = JSON.parse(graphviz.renderString(source, { format: 'json0', engine: 'nop2' })) as Placed;
    return { ...layout, paths: pathsOf(placed, arrows.length) };
  }

  function layered(scene: Scene): Layout {
    const ids = [...scene.consumers, ...scene.inside, ...scene.needs];
    const positions = new Map(ids.map((id, index) => [id, index]));
    const edges = scene.arrows.map(({ from, to, kind }) => ({
      from: positions.get(from)!,
      to: positions.get(to)!,
      kind,
    }));
    const columns = columnsOf(ids.length, edges);
    const steered = affordable(edges, columns);
    const statements = [
      ...ids.map((id, index) => `${index} [width=${sizes[id]!.width / 72}, height=${sizes[id]!.height / 72}];`),
      ...scene.frames.map(({ members }, index) => {
        const inside = members.map((id) => positions.get(id)).join('; ');
        return `subgraph cluster${index} { label=" "; fontsize=${FRAME.label / 2}; margin=${FRAME.margin}; ${inside} }`;
      }),
      ...steered,
    ];
    const place = (settings: string): Layout => {
      // Parts that do not touch are packed, or they would stand in one long row. A handful fit better unpacked.
      const source = sourceOf(ids.length, statements, ids.length > HANDFUL ? `${settings}; pack=16` : settings);
      return layoutOf(
        JSON.parse(graphviz.renderString(source, { format: 'json0', yInvert: true })) as Placed,
        ids,
        sizes,
        edges.length,
      );
    };

    const across = place(`rankdir=LR; ranksep=${gapBetween(columns)}`);
    // The plain curves run from left to right, so a graph that has any cannot be turned.
    const down = ids.length <= SMALL && steered.length === edges.length && place('rankdir=TB; ranksep=0.42');
    return down && scaleOf(down) > scaleOf(across) ? down : across;
  }
  return { layered, routed };
}

function layoutOf(placed: Placed, ids: readonly number[], sizes: readonly Size[], arrowCount: number): Layout {
  const boxes = new Map<number, Box>();
  const frames: Box[] = [];
  for (const { name, pos, bb } of placed.objects) {
    if (pos === undefined) {
      frames[Number(name.replace('cluster', ''))] = boxOf(bb!);
      continue;
    }
    const [x, y] = numbersIn(pos) as [number, number];
    const id = ids[Number(name)]!;
    const { width, height } = sizes[id]!;
    boxes.set(id, { x: x - width / 2, y: y - height / 2, width, height });
  }
  return { boxes, frames, size: boxOf(placed.bb), paths: pathsOf(placed, arrowCount) };
}

function pathsOf({ edges }: Placed, count: number): Layout['paths'] {
  const routes = new Map(edges?.map(({ id, pos }) => [Number(id), pos && spline(pos)]));
  return Array.from({ length: count }, (_, index) => routes.get(index));
}

/** In inches. Tall columns get wide gaps, which keep the edges between them from standing upright. */
function gapBetween(columns: readonly number[]): number {
  const heights = new Map<number, number>();
  for (const column of columns) heights.set(column, (heights.get(column) ?? 0) + 1);
  return Math.min(0.45 + Math.max(...heights.values()) / 30, 6);
}

function sourceOf(count: number, statements: readonly string[], settings: string): string {
  const effort = count > SMALL ? 'nslimit=2; nslimit1=2; mclimit=0.3' : 'nslimit=20; mclimit=2';
  return `digraph {
    ${settings}; nodesep=0.24; ${effort};
    node [shape=box, label="", fixedsize=true]; edge [arrowsize=${ARROW_LENGTH / 10}];
    ${statements.join('\n')}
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

function boxOf(corners: string): Box {
  const [x1, y1, x2, y2] = numbersIn(corners) as [number, number, number, number];
  return { x: x1, y: Math.min(y1, y2), width: x2 - x1, height: Math.abs(y2 - y1) };
}

function numbersIn(list: string): number[] {
  return list.split(',').map(Number);
}
