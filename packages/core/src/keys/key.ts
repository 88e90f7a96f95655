/* eslint-disable @typescript-eslint/no-explicit-any, @typescript-eslint/no-unsafe-function-type -- only these types match every constructor */
import { ANY_COPY, checkName, isOurs, MADE_BY, THIS_COPY, unexpected } from '../errors/bad-input';

declare const gives: unique symbol;

/** Carries, for the compiler alone, the type of what a key or dependency gives. */
export interface Gives<T> {
  readonly [gives]: T;
}

/** A key for a type that has no class of its own, such as an interface. */
export interface Token<T = unknown> extends Gives<T> {
  readonly kind: 'token';
  readonly name: string;
  /** What the error advises when nothing provides it. */
  readonly remedy?: string;
}

/** A class that can be constructed. */
export type Class<T = unknown> = new (...args: any[]) => T;

/** Any class, even an abstract one or one with a protected constructor. */
export interface ClassKey<T = unknown> extends Function {
  readonly prototype: T;
}

/** What a service is registered and resolved under: a token or a class. Keys are compared by identity, not by name. */
export type Key<T = unknown> = Token<T> | Class<T> | ClassKey<T>;

/** The token of one generic service: `Repo(User)`. */
export interface ClosedToken extends Token {
  readonly family: Key;
  readonly typeArguments: readonly unknown[];
}

/** A token that registers a component for itself when nothing else provides it. */
interface TokenWithFallback extends Token {
  readonly fallback?: (container: never) => unknown;
}

export function createToken<T>(name: string, remedy?: string, fallback?: TokenWithFallback['fallback']): Token<T> {
  const token = { kind: 'token', name, remedy, [MADE_BY]: THIS_COPY };
  return (fallback ? { ...token, fallback } : token) as unknown as Token<T>;
}

const SHARED_TOKENS = Symbol.for('barbican.tokens');
type TokenTable = Pick<Map<unknown, Token>, 'get' | 'set'>;
type Global = { [SHARED_TOKENS]?: readonly [weak: TokenTable, strong: TokenTable] };
let sharedTokens: Global[typeof SHARED_TOKENS];

/** The token of `id` in a table that all copies of core share. A unique symbol is held weakly, where the runtime can. */
export function sharedToken(id: string | symbol): Token {
  const tables = (sharedTokens ??= (globalThis as Global)[SHARED_TOKENS] ??= [new WeakMap() as never, new Map()]);
  const { 0: weak, 1: strong } = tables;
  let token = strong.get(id) ?? weak.get(id);
  if (token) return token;
  const name = typeof id === 'string' ? id : id.description || 'Symbol()';
  token = Object.assign(createToken(name), { [MADE_BY]: ANY_COPY });
  try {
    (typeof id === 'string' ? strong : weak).set(id, token);
  } catch {
    strong.set(id, token);
  }
  return token;
}

interface Interned {
  token?: Token;
  next?: Map<unknown, Interned>;
}

/**
 * Makes a family of tokens, in which the same arguments always give the same token. A component that is registered for
 * the family itself serves all of them.
 *
 * @example
 * ```ts
 * const Repo = generic<<T>(entity: Class<T>) => Token<T[]>>('Repo');
 * container.register(Component.for(Repo).usingFactory(() => []));
 * container.resolve(Repo(Date));
 * ```
 */
export function generic<F extends (...typeArguments: any[]) => Token>(name: string): F {
  checkName(name, 'The name of a generic');
  const tokens: Interned = {};
  const family = (...typeArguments: unknown[]): Token => {
    let entry = tokens;
    for (const argument of typeArguments) {
      if (argument === undefined) throw unexpected(`An argument of ${name}()`, argument, 'a type');
      const next = (entry.next ??= new Map());
      entry = next.get(argument) ?? next.set(argument, {}).get(argument);
    }
    return (entry.token ??= Object.assign(createToken(name + argumentList(typeArguments)), { family, typeArguments }));
  };
  return Object.defineProperties(family, { name: { value: name }, [MADE_BY]: { value: THIS_COPY } }) as F;
}

export function argumentList(typeArguments: readonly unknown[]): string {
  return `(${typeArguments.map((argument) => (isKey(argument) ? nameOf(argument) : String(argument))).join(', ')})`;
}

/** Whether `key` is a whole generic family. */
export function isFamily(key: unknown): boolean {
  return typeof key === 'function' && !isClass(key) && isOurs(key);
}

/** The family that `key` belongs to, if it is a closed generic. */
export function familyOf(key: Key): Key | undefined {
  return typeof key === 'object' ? (key as ClosedToken).family : undefined;
}

export function fallbackOf(key: Key): TokenWithFallback['fallback'] {
  return typeof key === 'object' ? (key as TokenWithFallback).fallback : undefined;
}

export function isClass(given: unknown): given is Class {
  // Not `given.prototype`: each class has a shape of its own, so a property read would miss its inline cache every time.
  return typeof given === 'function' && Object.hasOwn(given, 'prototype');
}

/** Tells a `class` from a plain function, which has a prototype too. */
export function isWrittenAsClass(given: unknown): boolean {
  return isClass(given) && /^class\b/.test(Function.prototype.toString.call(given));
}

/**
 * Tells whether `given` is a token or a class.
 *
 * @example
 * ```ts
 * isKey(token('Mailer')); // true
 * ```
 */
export function isKey(given: unknown): given is Key {
  if (typeof given === 'function') return isClass(given) || isOurs(given);
  return isOurs(given) && (given as Token).kind === 'token';
}

export function checkKey(given: unknown, subject: string): void {
  if (!isKey(given)) throw unexpected(subject, given, 'a token or a class');
}

export function nameOf(key: Key): string {
  return (typeof key.name === 'string' && key.name) || '(anonymous class)';
}
