import { invalid, where, type Position } from './position';

/** What YAML and JSON files are both read into: data that remembers where it stood, and how it was spelt. */
export type Node = Scalar | List | Mapping;

export interface Scalar {
  readonly kind: 'scalar';
  readonly at: Position;
  /** What the format makes of it: `1.1` for `1.10`. */
  readonly value: string | number | boolean | null;
  /** What was typed, without quotes or escapes: `'1.10'`. */
  readonly text: string;
  /** Whether it reads as a number, yet may well be text that the number would garble: `1.10`, `007`, a long id. */
  readonly ambiguous: boolean;
  /** Whether it is YAML with neither quotes nor a tag, so that its author may have meant something other than text. */
  readonly bare?: boolean;
  /** What was typed, if placeholders have been filled into `text` since. */
  readonly written?: string;
}

export interface List {
  readonly kind: 'list';
  readonly at: Position;
  readonly items: readonly Node[];
}

export interface Mapping {
  readonly kind: 'mapping';
  readonly at: Position;
  readonly pairs: Pairs;
}

export interface Pair {
  readonly key: string;
  /** Where the key stands. */
  readonly at: Position;
  readonly value: Node;
}

/** A `Map` rather than an object, so that `__proto__` is a key like any other. */
export type Pairs = ReadonlyMap<string, Pair>;

export function nothing(at: Position): Scalar {
  return { kind: 'scalar', at, value: null, text: '', ambiguous: false };
}

export function isEmpty(node: Node): boolean {
  return node.kind === 'scalar' && node.value === null;
}

export function childrenOf(node: Node): readonly Node[] {
  if (node.kind === 'scalar') return [];
  return node.kind === 'list' ? node.items : [...node.pairs.values()].map(({ value }) => value);
}

export function addPair(pairs: Map<string, Pair>, pair: Pair): void {
  const first = pairs.get(pair.key);
  // The key is not named, since it may be part of a parameter's value.
  if (first) throw invalid('this is a duplicate key.', pair.at, `Remove it, or the first one at ${where(first.at)}.`);
  pairs.set(pair.key, pair);
}

/** The pairs of a mapping. A section that is absent or empty has none. */
export function pairsOf(node: Node | undefined, what: string): Pairs {
  if (!node || isEmpty(node)) return new Map();
  if (node.kind === 'mapping') return node.pairs;
  throw invalid(`${what} must be a mapping.`, node.at, 'Write "key: value" pairs, with a space after each colon.');
}

/** The items of a list. A single value is a list of one. */
export function itemsOf(node: Node | undefined): readonly Node[] {
  if (!node || isEmpty(node)) return [];
  return node.kind === 'list' ? node.items : [node];
}

export function scalarOf(node: Node, what: string): Scalar {
  if (node.kind === 'scalar') return node;
  throw invalid(`${what} must be a single value, not a ${node.kind}.`, node.at, 'If it is text, put it in quotes.');
}
