import { posix } from 'node:path';
import { printable } from '../wording';
import type { Diagram, Node } from './diagram';

/** A module, a folder or a file, or a folder of these. */
export interface Group {
  readonly name: string;
  readonly kind: 'module' | 'folder' | 'file';
  /** The ids of all its nodes, at any depth. */
  readonly members: readonly number[];
  /** The groups that it is divided into, if it is too large to show whole. */
  readonly parts: readonly Group[];
}

/** A group, and the steps of the folder that holds all its members. */
interface Housed extends Group {
  readonly home: readonly string[];
}

/** As many components as one screen can show. */
export const MAX_NODES = 40;

/** As many groups as can be taken in at a glance. Modules are the application's own division, so more are let stand. */
const MAX_FOLDERS = 16;
const MAX_MODULES = 40;

/** The group of the components that have no source file in the application. */
const ELSEWHERE = 'other';

/** Each node's module, or else its folder. With only one there is nothing to tell apart, and so there are none. */
export function framesOf(diagram: Diagram): Group[] {
  const groups = modulesAndFolders(placed(diagram));
  return groups.length > 1 ? groups : [];
}

/** The groups of a large graph, nested so that each level fits a screen. None, if nothing divides it. */
export function groupsOf(diagram: Diagram): readonly Group[] {
  const nodes = placed(diagram);
  const groups = modulesAndFolders(nodes).map((group) => ({
    ...group,
    parts: partsOf(group.members.map((id) => nodes[id]!)),
  }));
  return groups.length === 1 ? groups[0]!.parts : nest(groups);
}

/** A key that nothing provides has no place of its own, so it goes with its first consumer. */
function placed({ nodes, edges }: Diagram): Node[] {
  const consumers = new Map([...edges].reverse().map(({ from, to }) => [to, nodes[from]!]));
  return nodes.map((node) => {
    if (node.tone !== 'missing') return node;
    const { module, location } = consumers.get(node.id)!;
    return { ...node, module, location };
  });
}

function modulesAndFolders(nodes: readonly Node[]): Housed[] {
  const modules = bucket(nodes, ({ module }) => module);
  const loose = modules.get(undefined) ?? [];
  modules.delete(undefined);
  return [
    ...[...modules].map(([name, members]) => housed(name!, 'module', members)),
    ...byFolder(loose, modules.size > 0),
  ];
}

/** Divides a group that is too large: by folder, or else by file, unless that leaves mostly single components. */
function partsOf(nodes: readonly Node[]): readonly Group[] {
  if (nodes.length <= MAX_NODES) return [];
  const folders = byFolder(nodes, false);
  if (folders.length > 1) {
    const byId = new Map(nodes.map((node) => [node.id, node]));
    return nest(folders.map((folder) => ({ ...folder, parts: partsOf(folder.members.map((id) => byId.get(id)!)) })));
  }
  const files = bucket(nodes, ({ location }) => location && posix.basename(location.file));
  if (files.size < 2 || files.size > nodes.length / 3) return [];
  return [...files].map(([name, members]) => housed(name ?? ELSEWHERE, 'file', members));
}

/** Folders go by their path from the one that holds them all; beside modules, by their whole path. */
function byFolder(nodes: readonly Node[], inFull: boolean): Housed[] {
  const shared = inFull ? [] : commonFolder(nodes);
  return [...bucket(nodes, (node) => folderOf(node)?.join('/'))].map(([path, members]) => {
    const name = path === undefined ? ELSEWHERE : folderName(folderOf(members[0]!)!, shared.length);
    return housed(name, 'folder', members);
  });
}

/** Gathers many groups under the folders in which their paths part, and so on downwards. */
function nest(groups: readonly Housed[]): readonly Group[] {
  if (groups.length <= (groups.some(({ kind }) => kind === 'module') ? MAX_MODULES : MAX_FOLDERS)) return groups;
  // Groups that lie higher up, such as the entry point's, stay beside the folders.
  for (let depth = 1; groups.some(({ home }) => home.length >= depth); depth++) {
    const folders = bucket(groups, (group) =>
      group.home.length < depth ? group : group.home.slice(0, depth).join('/'),
    );
    if ([...folders.values()].filter((inside) => inside.length > 1).length < 2) continue;
    return [...folders.values()].map((inside): Group => {
      if (inside.length === 1) return inside[0]!;
      const renamed = inside.map((it) => (it.kind === 'folder' ? { ...it, name: folderName(it.home, depth) } : it));
      const name = printable(inside[0]!.home[depth - 1]!);
      return { name, kind: 'folder', members: inside.flatMap(({ members }) => members), parts: nest(renamed) };
    });
  }
  return groups;
}

function housed(name: string, kind: Group['kind'], nodes: readonly Node[]): Housed {
  return { name: printable(name), kind, members: nodes.map(({ id }) => id), parts: [], home: commonFolder(nodes) };
}

function folderOf({ location }: Node): string[] | undefined {
  return location?.file.split('/').slice(0, -1);
}

/** The path of a folder without its first steps; or its own name, if that leaves nothing. */
function folderName(steps: readonly string[], skipped: number): string {
  return printable(steps.slice(skipped).join('/') || (steps.at(-1) ?? '.'));
}

function commonFolder(nodes: readonly Node[]): string[] {
  const [first = [], ...others] = nodes.map(folderOf).filter((steps) => steps !== undefined);
  const parting = first.findIndex((step, index) => others.some((steps) => steps[index] !== step));
  return parting < 0 ? first : first.slice(0, parting);
}

function bucket<T, K>(items: readonly T[], keyOf: (item: T) => K): Map<K, T[]> {
  const buckets = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!buckets.get(key)?.push(item)) buckets.set(key, [item]);
  }
  return buckets;
}
