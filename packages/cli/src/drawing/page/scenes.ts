import type { Diagram, Edge } from '../diagram';
import { framesOf, groupsOf, MAX_NODES, type Group } from '../groups';

/** The most groups that a scene shows on each side of the one that is open. The side panel lists them all. */
const MAX_NEIGHBOURS = 10;

/** With more boxes than this inside a scene, names need the room more than arrows and details do. */
export const CROWDED = 50;

/** All the edges from one box to another. */
export interface Arrow extends Edge {
  readonly count: number;
}

/** A named outline around some boxes. */
export interface Frame {
  readonly name: string;
  readonly members: readonly number[];
}

/** What one screen shows: the whole graph, or one open group between its closed neighbours. Boxes go by id. */
export interface Scene {
  /** The id of the open group. The first scene has none. */
  readonly group: number | undefined;
  readonly inside: readonly number[];
  /** The groups that need what is inside, and those that it needs, with the most arrows first. */
  readonly consumers: readonly number[];
  readonly needs: readonly number[];
  /** How many more neighbours there are. */
  readonly omitted: number;
  readonly arrows: readonly Arrow[];
  readonly frames: readonly Frame[];
}

/** The page numbers the groups on from the nodes, so that a box can be either. */
export interface Outline {
  readonly groups: readonly (Group & { readonly id: number })[];
  /** By id: the group that holds a node or a group. */
  readonly parents: readonly (number | undefined)[];
  readonly scenes: readonly Scene[];
}

/** A small graph is one scene, with a frame around each group. A large one has a scene for each group. */
export function outlineOf(diagram: Diagram): Outline {
  const { nodes, edges } = diagram;
  const top = nodes.length > MAX_NODES ? groupsOf(diagram) : [];
  if (top.length === 0) {
    const arrows = edges.map((edge) => ({ ...edge, count: 1 }));
    const whole = { group: undefined, inside: nodes.map(({ id }) => id), consumers: [], needs: [], omitted: 0 };
    return { groups: [], parents: [], scenes: [{ ...whole, arrows, frames: framesOf(diagram) }] };
  }

  const groups: Outline['groups'][number][] = [];
  const parents: (number | undefined)[] = [];
  const contents = new Map<number | undefined, readonly number[]>();
  function number(group: Group, parent: number | undefined): number {
    const id = nodes.length + groups.length;
    groups.push({ ...group, id });
    parents[id] = parent;
    contents.set(id, group.parts.length > 0 ? group.parts.map((part) => number(part, id)) : group.members);
    if (group.parts.length === 0) for (const member of group.members) parents[member] = id;
    return id;
  }
  contents.set(
    undefined,
    top.map((group) => number(group, undefined)),
  );

  const arrows = arrowsByScene(edges, parents);
  const scenes = [undefined, ...groups].map((group) =>
    sceneOf(group, contents.get(group?.id)!, [...(arrows.get(group?.id)?.values() ?? [])]),
  );
  return { groups, parents, scenes };
}

/** An edge is seen in the scene where its ends part ways, and in each scene below that holds one of its ends. */
function arrowsByScene(
  edges: readonly Edge[],
  parents: Outline['parents'],
): Map<number | undefined, Map<string, Arrow>> {
  const scenes = new Map<number | undefined, Map<string, Arrow>>();
  const lineage = (id: number | undefined): number[] => (id === undefined ? [] : [...lineage(parents[id]), id]);
  for (const edge of edges) {
    const add = (scene: number | undefined, from: number, to: number): void => {
      const arrows = scenes.get(scene) ?? scenes.set(scene, new Map()).get(scene)!;
      const { count = 0, kind = edge.kind } = arrows.get(`${from} ${to}`) ?? {};
      arrows.set(`${from} ${to}`, { from, to, kind: kind === edge.kind ? kind : 'direct', count: count + 1 });
    };
    const [from, to] = [lineage(edge.from), lineage(edge.to)];
    const parting = edge.from === edge.to ? from.length - 1 : from.findIndex((id, level) => id !== to[level]);
    add(from[parting - 1], from[parting]!, to[parting]!);
    for (let level = parting + 1; level < from.length; level++) add(from[level - 1], from[level]!, to[parting]!);
    for (let level = parting + 1; level < to.length; level++) add(to[level - 1], from[parting]!, to[level]!);
  }
  return scenes;
}

function sceneOf(group: Outline['groups'][number] | undefined, inside: readonly number[], arrows: Arrow[]): Scene {
  const shown = new Set(inside);
  const weights = new Map<number, { consumes: number; provides: number }>();
  const weightOf = (id: number) => weights.get(id) ?? weights.set(id, { consumes: 0, provides: 0 }).get(id)!;
  for (const { from, to, count } of arrows) {
    if (!shown.has(from)) weightOf(from).consumes += count;
    if (!shown.has(to)) weightOf(to).provides += count;
  }
  const ranked = [...weights].sort(([, a], [, b]) => b.consumes + b.provides - a.consumes - a.provides);
  const side = (isConsumer: boolean): number[] =>
    ranked
      .filter(([, { consumes, provides }]) => consumes > provides === isConsumer)
      .slice(0, MAX_NEIGHBOURS)
      .map(([id]) => id);
  const [consumers, needs] = [side(true), side(false)];
  for (const id of [...consumers, ...needs]) shown.add(id);
  return {
    group: group?.id,
    inside,
    consumers,
    needs,
    omitted: ranked.length - consumers.length - needs.length,
    arrows: arrows.filter(({ from, to }) => shown.has(from) && shown.has(to)),
    frames: group ? [{ name: group.name, members: inside }] : [],
  };
}
