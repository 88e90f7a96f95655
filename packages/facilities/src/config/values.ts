import type { Node, Scalar } from './files/tree';
import { doesNotFit, isUnsafeInteger } from './numbers';

/** A way to read the scalars of a value. */
type Reading = (scalar: Scalar) => unknown;

/** Numbers and booleans where nothing is lost by it; what was typed where something would be. */
export const cautiously: Reading = ({ ambiguous, text, value }) => (ambiguous ? text : value);
const byFormat: Reading = ({ value, text }) => (isUnsafeInteger(text) || doesNotFit(text) ? text : value);
const asTyped: Reading = ({ value, text }) => (value === null ? null : text);
const withFlags: Reading = (scalar) =>
  /^(true|false)$/i.test(scalar.text) ? scalar.text.toLowerCase() === 'true' : cautiously(scalar);
/** What a placeholder fills in is text, even where a property is a boolean. */
const filledAsText: Reading = (scalar) => (scalar.written === undefined ? cautiously(scalar) : scalar.text);

const SCHEMA_READINGS = [cautiously, filledAsText, byFormat, asTyped, withFlags];

/** Text that a person means as "no", and that JavaScript takes for true. */
export const NEGATIVE = /^(false|no|off)$/i;

interface StandardSchema {
  readonly '~standard': {
    validate(value: unknown): { readonly issues?: unknown; readonly value?: unknown } | PromiseLike<unknown>;
  };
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
  if (!types.some(isSchema)) return toData(node, cautiously);
  // If no reading fits, the container validates it again, and reports why.
  return toData(node, readingFor(node, types)?.reading ?? cautiously);
}

/** The scalar that a parameter's schema accepts only to turn it into something else, as `"no"` into `true`. */
export function distortedBy(node: Node, types: readonly unknown[]): Scalar | undefined {
  return readingFor(node, types)?.distorted;
}

/** The first reading that the schemas accept and keep the sense of; failing that, the first that they accept. */
function readingFor(node: Node, types: readonly unknown[]): { reading: Reading; distorted?: Scalar } | undefined {
  const schemas = types.filter(isSchema);
  let first: { reading: Reading; distorted: Scalar } | undefined;
  for (const reading of SCHEMA_READINGS) {
    const results = schemas.map((schema) => outputOf(schema, toData(node, reading)));
    if (!results.every((result) => result !== undefined)) continue;
    const distorted = results.map(({ value }) => distortion(node, value)).find(Boolean);
    if (!distorted) return { reading };
    first ??= { reading, distorted };
  }
  return first;
}

function distortion(node: Node, output: unknown): Scalar | undefined {
  if (node.kind === 'scalar') {
    const isInverted =
      output === true ? NEGATIVE.test(node.text) || node.text === '0' : output === false && node.value === true;
    const isMisread = output === Number(node.text) && (doesNotFit(node.text) || node.text.trim() === '');
    return isInverted || isMisread ? node : undefined;
  }
  const members: Record<string, unknown> = Object(output);
  for (const [key, child] of node.kind === 'list' ? node.items.entries() : node.pairs) {
    const found = distortion('kind' in child ? child : child.value, members[key]);
    if (found) return found;
  }
  return undefined;
}

/** Whether a parameter is taken as a type that has no place for `null`. */
export function needsValue(types: readonly unknown[]): boolean {
  return types.some((type) => type !== undefined && !isSchema(type));
}

/** By name, since a test runner's sandbox has its own `String`, `Number` and `Boolean`. */
export function takes(types: readonly unknown[], name: 'String' | 'Number' | 'Boolean'): boolean {
  return types.some((type) => typeof type === 'function' && type.name === name && !isSchema(type));
}

function isSchema(type: unknown): type is StandardSchema {
  return '~standard' in Object(type);
}

function outputOf(schema: StandardSchema, value: unknown): { readonly value?: unknown } | undefined {
  try {
    const result = schema['~standard'].validate(value);
    if (!('then' in result)) return result.issues ? undefined : result;
    result.then(undefined, () => {});
  } catch {
    // A schema that throws, or answers late, has not accepted the value. The container reports either.
  }
  return undefined;
}
