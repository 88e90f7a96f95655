import type { Position } from './files/position';
import { childrenOf, type Node, type Scalar } from './files/tree';

/** A way to read the scalars of a value. */
type Reading = (scalar: Scalar) => unknown;

/** Numbers and booleans where nothing is lost by it; what was typed where something would be. */
export const cautiously: Reading = ({ ambiguous, text, value }) => (ambiguous ? text : value);
const byFormat: Reading = ({ value, text }) => (losesDigits(value, text) ? text : value);
const asTyped: Reading = ({ value, text }) => (value === null ? null : text);

interface StandardSchema {
  readonly '~standard': { validate(value: unknown): { readonly issues?: unknown } | PromiseLike<unknown> };
}

interface Doubt {
  readonly at: Position;
  readonly problem: string;
  readonly remedy: string;
}

/** Plain data for a node. `Object.fromEntries` defines its keys, so `__proto__` stays one. */
export function toData(node: Node, read: Reading): unknown {
  switch (node.kind) {
    case 'scalar':
      return read(node);
    case 'list':
      return node.items.map((item) => toData(item, read));
    case 'mapping':
      return Object.fromEntries([...node.pairs].map(([key, { value }]) => [key, toData(value, read)]));
  }
}

/** Reads a value as the `types` with which a component takes that parameter would have it. */
export function parameterValue(node: Node, types: readonly unknown[]): unknown {
  // Text also converts to a Number or a Boolean, should the parameter be taken twice.
  if (takes(types, 'String')) return toData(node, asTyped);
  if (takes(types, 'Number')) return toData(node, byFormat);

  const schemas = types.filter(isSchema);
  for (const reading of [cautiously, byFormat, asTyped]) {
    if (schemas.every((schema) => accepts(schema, toData(node, reading)))) return toData(node, reading);
  }
  // The container validates it again, and reports why it does not fit.
  return toData(node, cautiously);
}

/** Why `parameterValue` may not be what the author meant, where the types do not settle it. */
export function doubtAbout(node: Node, types: readonly unknown[]): Doubt | undefined {
  const scalar = firstAmbiguous(node);
  if (!scalar || takes(types, 'String')) return undefined;
  const { at, text, value } = scalar;
  if (types.every((type) => type === undefined)) {
    const remedy = 'Put it in quotes if it is text. If it is a number, write it with no spare zeros, sign or exponent.';
    return { at, problem: 'has no type and could be a number or text, so it is kept as text', remedy };
  }
  if (!takes(types, 'Number')) return undefined;
  if (losesDigits(value, text)) {
    return { at, problem: 'has more digits than a number can hold', remedy: 'Take it as a String.' };
  }
  const remedy = 'Drop the zero, or start an octal number with 0o.';
  return /^[-+]?0\d/.test(text) ? { at, problem: 'starts with a zero, and is read as decimal', remedy } : undefined;
}

/** Whether a parameter is taken as a type that has no place for `null`. */
export function needsValue(types: readonly unknown[]): boolean {
  return types.some((type) => type !== undefined && !isSchema(type));
}

/** The first scalar in a value that could be a number as well as text. */
export function firstAmbiguous(node: Node): Scalar | undefined {
  if (node.kind === 'scalar') return node.ambiguous ? node : undefined;
  for (const child of childrenOf(node)) {
    const found = firstAmbiguous(child);
    if (found) return found;
  }
  return undefined;
}

/** By name, since a test runner's sandbox has its own `String` and `Number`. */
function takes(types: readonly unknown[], name: 'String' | 'Number'): boolean {
  return types.some((type) => typeof type === 'function' && type.name === name && !isSchema(type));
}

function losesDigits(value: unknown, text: string): boolean {
  return typeof value === 'number' && /^[-+]?\d+$/.test(text) && !Number.isSafeInteger(value);
}

function isSchema(type: unknown): type is StandardSchema {
  return '~standard' in Object(type);
}

function accepts(schema: StandardSchema, value: unknown): boolean {
  try {
    const result = schema['~standard'].validate(value);
    if (!('then' in result)) return !result.issues;
    result.then(undefined, () => {});
  } catch {
    // A schema that throws, or answers late, has not accepted the value. The container reports either.
  }
  return false;
}
