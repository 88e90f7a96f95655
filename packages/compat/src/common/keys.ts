import { BarbicanError, isKey, token, type Class, type Key } from '@barbican/core';

/** The tokens of identifiers that are objects, or functions that are not classes. */
const byObject = new WeakMap<object, Key>();

/** Numbers, other primitives and the empty string get tokens of their own, so that `1` and `'1'` stay apart. */
const byPrimitive = new Map<unknown, Key>();

/** It does not read `prototype`, which is slow on a class that V8 has not seen there before. */
export const isClass = (given: unknown): given is Class =>
  typeof given === 'function' && Object.hasOwn(given, 'prototype');

/** Barbican's key for another library's identifier. A class or a token is its own key. */
export function keyOf(id: unknown): Key {
  if (typeof id === 'symbol' || (typeof id === 'string' && id !== '')) return token.for(id);
  if (isKey(id)) return id;
  if (id === undefined || id === null) {
    throw new BarbicanError(
      'INVALID_REGISTRATION',
      `an identifier is ${id}.\n  If it is imported, look for a circular import.`,
    );
  }
  const isObject = typeof id === 'object' || typeof id === 'function';
  const tokens = (isObject ? byObject : byPrimitive) as Map<unknown, Key>;
  let key = tokens.get(id);
  if (!key) tokens.set(id, (key = token(isObject ? (id as Key).name || 'an object' : `"${String(id)}"`)));
  return key;
}

/** The error for a part of the original library that is not emulated. */
export function unsupported(call: string, remedy: string): BarbicanError {
  return new BarbicanError('UNSUPPORTED_OPERATION', `${call} is not emulated.\n  ${remedy}`);
}
