import { isKey, token, type Class, type Key } from '@barbican/core';
import { keyOf, type Request } from '../common';
import type { Transform } from './types';

/** A request, with the token as it was written. */
export interface Wanted extends Request {
  readonly token: unknown;
}

/** What one constructor parameter gets. */
export interface Parameter extends Wanted {
  readonly transform?: { readonly token: unknown; readonly args: readonly unknown[] };
}

/** A parameter that nothing describes is a hole, and gets `undefined`. */
export type Parameters = readonly (Parameter | undefined)[];

/** The key of anything that is no token, such as a class that a circular import has left undefined. Nothing provides it. */
export const NO_TOKEN: Key = /* @__PURE__ */ token('undefined', {
  remedy: 'A circular import has left this class undefined. Inject it with @inject(delay(() => TheClass)).',
});

export function keyFor(given: unknown): Key {
  return typeof given === 'string' || typeof given === 'symbol' ? keyOf(given) : isKey(given) ? given : NO_TOKEN;
}

export function one(given: unknown, optional = false): Wanted {
  return { key: keyFor(given), token: given, optional };
}

export function many(given: unknown, optional = false): Wanted {
  return { key: keyFor(given), token: given, optional, many: true, required: !optional };
}

/** The argument for a parameter. `get` resolves its token and, before that, any transformer. */
export function argumentFor(parameter: Parameter, get: (wanted: Wanted) => unknown): unknown {
  if (!parameter.transform) return get(parameter);
  const { transform, ...source } = parameter;
  const transformer = get(one(transform.token)) as Transform<unknown, unknown>;
  return transformer.transform(get(source), ...transform.args);
}

const NONE: Parameters = [];
const BARBICAN_MARK = Symbol.for('barbican.decorated');

/** What the parameter decorators of each class said. It takes effect once the class is declared injectable. */
const noted = new WeakMap<object, Parameter[]>();
const declared = new WeakMap<object, Parameters>();

/** By the list of types that the compiler emitted. A subclass with no constructor finds its parent's list. */
const byEmittedTypes = new WeakMap<object, Parameters>();

export function note(type: object, position: number, parameter: Parameter): void {
  let list = noted.get(type);
  if (!list) noted.set(type, (list = []));
  list[position] = parameter;
}

/** The parameters of a class, from its emitted types and its parameter decorators. */
export function read(type: Class): Parameters {
  const emitted = Reflect.getMetadata('design:paramtypes', type) as unknown[] | undefined;
  const own = noted.get(type) ?? NONE;
  if (!emitted) return own;
  const inherited = byEmittedTypes.get(emitted) ?? NONE;
  const parameters: Parameter[] = [];
  for (let position = 0; position < emitted.length || position < own.length; position++) {
    const parameter = own[position] ?? inherited[position];
    if (parameter || position < emitted.length) parameters[position] = parameter ?? one(emitted[position]);
  }
  if (own !== NONE) byEmittedTypes.set(emitted, parameters);
  return parameters;
}

export function declare(type: Class, parameters = read(type)): void {
  declared.set(type, parameters);
}

/** What tsyringe would pass to a constructor. It is `undefined` for a class that has another library's decorators. */
export function parametersOf(type: Class): Parameters | undefined {
  const own = declared.get(type);
  if (own) return own;
  for (let each: unknown = type; typeof each === 'function'; each = Object.getPrototypeOf(each)) {
    if (declared.has(each) || noted.has(each)) break;
    if (isMarked(each) || isMarked(Object.getOwnPropertyDescriptor(each, metadataKey())?.value)) return undefined;
  }
  return NONE;
}

/** Whether the class takes no arguments, or something says what they are. */
export function isConstructible(type: Class): boolean {
  return parametersOf(type)?.length !== 0 || Reflect.get(type, 'length') === 0;
}

const isMarked = (holder: object | undefined): boolean => !!holder && Object.hasOwn(holder, BARBICAN_MARK);
const metadataKey = (): symbol => (Symbol as unknown as { metadata: symbol }).metadata;
