import { MAX_INCLUDE_DEPTH } from './files/limits';
import { pathFrom } from './files/paths';
import { invalid, quote, type Position } from './files/position';
import type { FileReader } from './files/reader';
import { isEmpty, itemsOf, pairsOf, scalarOf, type Node, type Pair, type Pairs, type Scalar } from './files/tree';
import type { Remarks } from './remarks';
import type { Properties, Substitution } from './substitution';
import { suggest } from './suggestion';

const SECTION_KEYS = ['include', 'properties', 'components'];
const FILE_KEYS = [...SECTION_KEYS, 'environments', '$schema'];
export const ENTRY_KEYS = ['type', 'service', 'default', 'lifestyle', 'parameters', 'use'];

/** What the files say of one component, once they are merged. */
export interface EntrySettings {
  readonly name: string;
  readonly at: Position;
  readonly parameters: Pairs;
  readonly use: Pairs;
  /** Its other keys, options among them. */
  readonly rest: Pairs;
}

/** What the files say, once includes and the environment are merged. Nothing is substituted or loaded yet. */
export interface Settings {
  readonly properties: Properties;
  readonly entries: ReadonlyMap<string, EntrySettings>;
  /** Every environment that the files have a section for. */
  readonly environments: Pairs;
}

interface Include {
  readonly path: Scalar;
  /** Whether the file may be absent. */
  readonly optional: boolean;
}

/** A file's top level, or one of its environments. */
interface Layer {
  readonly includes: readonly Include[];
  readonly properties: Pairs;
  readonly entries: readonly EntrySettings[];
}

interface Context {
  readonly reader: FileReader;
  /** For the paths of includes. */
  readonly variables: Substitution;
  readonly remarks: Remarks;
  readonly environment: string | undefined;
  readonly optionNames: readonly string[];
}

/** Merges a file's layers, each over the last: its includes, itself, its environment's includes, that environment. */
export async function mergeLayers(root: string, context: Context): Promise<Settings> {
  const { reader, variables, remarks, environment, optionNames } = context;
  const properties = new Map<string, Pair>();
  const declared = new Set<string>();
  const entries = new Map<string, EntrySettings>();
  const environments = new Map<string, Pair>();
  const merged = new Set<string>();
  /** The paths of the files being merged, outermost first, by identity. */
  const open = new Map<string, string>();

  async function mergeFile(path: string, from?: Position): Promise<void> {
    const identity = await reader.identify(path, from);
    if (from && open.has(identity)) {
      const cycle = [...open.values(), path].slice([...open.keys()].indexOf(identity)).join(' → ');
      throw invalid(`the includes form a cycle: ${cycle}.`, from, 'Remove one of these includes.');
    }
    if (from && open.size > MAX_INCLUDE_DEPTH) {
      throw invalid(
        `includes nest more than ${MAX_INCLUDE_DEPTH} levels deep.`,
        from,
        'Include the files side by side.',
      );
    }
    // Merged a second time, a shared file would undo the changes of the first file that included it.
    if (merged.has(identity)) return;
    merged.add(identity);

    open.set(identity, path);
    const top = pairsOf(await reader.read(path, from), 'a configuration file');
    const layers = [layerOf(withoutExtensions(top), FILE_KEYS, optionNames)];
    for (const pair of pairsOf(top.get('environments')?.value, '"environments"').values()) {
      // Every environment is checked, so that a slip in production's is found before it is deployed.
      const layer = layerOf(pairsOf(pair.value, `the environment ${quote(pair.key)}`), SECTION_KEYS, optionNames);
      if (pair.key === environment) layers.push(layer);
      for (const name of layer.properties.keys()) declared.add(name);
      environments.set(pair.key, pair);
    }
    for (const layer of layers) await mergeLayer(layer);
    open.delete(identity);
  }

  async function mergeLayer(layer: Layer): Promise<void> {
    for (const include of layer.includes) await mergeInclude(include);
    for (const [name, pair] of layer.properties) {
      properties.set(name, pair);
      declared.add(name);
    }
    for (const entry of layer.entries) entries.set(entry.name, overlay(entries.get(entry.name), entry));
  }

  async function mergeInclude({ path, optional }: Include): Promise<void> {
    const written = variables.path(path);
    if (written === undefined) return remarks.skipFile();
    const file = pathFrom(path.at, written, remarks);
    if (!optional || (written !== '' && !(await reader.isAbsent(file)))) await mergeFile(file, path.at);
  }

  await mergeFile(root);
  return { properties: { values: properties, declared }, entries, environments };
}

export function checkKeys(pairs: Pairs, known: readonly string[], note = ''): void {
  for (const { key, at } of pairs.values()) {
    if (!known.includes(key)) throw invalid(`unknown key ${quote(key)}.`, at, suggest(key, known, 'keys here') + note);
  }
}

/** Top-level keys that start with `x-` are the author's own: a home for YAML anchors. */
function withoutExtensions(pairs: Pairs): Pairs {
  return new Map([...pairs].filter(([key]) => !key.startsWith('x-')));
}

function layerOf(pairs: Pairs, known: readonly string[], optionNames: readonly string[]): Layer {
  checkKeys(pairs, known);
  const components = pairsOf(pairs.get('components')?.value, '"components"');
  return {
    includes: itemsOf(pairs.get('include')?.value).map(includeOf),
    properties: pairsOf(pairs.get('properties')?.value, '"properties"'),
    entries: [...components.values()].map((pair) => entryOf(pair, optionNames)),
  };
}

function includeOf(node: Node): Include {
  if (node.kind !== 'mapping') return { path: scalarOf(node, 'an include'), optional: false };
  checkKeys(node.pairs, ['path', 'optional']);
  const [path, optional] = [node.pairs.get('path')?.value, node.pairs.get('optional')?.value];
  if (!path || isEmpty(path)) {
    throw invalid('an include has no "path".', node.at, 'Write { path: local.yaml, optional: true }.');
  }
  const flag = optional ? scalarOf(optional, '"optional"').value : false;
  if (typeof flag === 'boolean') return { path: scalarOf(path, '"path"'), optional: flag };
  throw invalid('"optional" is neither true nor false.', optional!.at, 'Write true or false, without quotes.');
}

function entryOf({ key: name, at, value }: Pair, optionNames: readonly string[]): EntrySettings {
  const pairs = pairsOf(value, `the entry ${quote(name)}`);
  checkKeys(
    pairs,
    [...ENTRY_KEYS, ...optionNames],
    ' Any other key must be in the "options" given to configuration().',
  );
  return {
    name,
    at,
    parameters: pairsOf(pairs.get('parameters')?.value, '"parameters"'),
    use: pairsOf(pairs.get('use')?.value, '"use"'),
    rest: new Map([...pairs].filter(([key]) => key !== 'parameters' && key !== 'use')),
  };
}

function overlay(under: EntrySettings | undefined, over: EntrySettings): EntrySettings {
  if (!under) return over;
  return {
    ...over,
    parameters: new Map([...under.parameters, ...over.parameters]),
    use: new Map([...under.use, ...over.use]),
    rest: new Map([...under.rest, ...over.rest]),
  };
}
