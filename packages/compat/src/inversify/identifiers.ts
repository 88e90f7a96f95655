/* eslint-disable @typescript-eslint/no-explicit-any, @typescript-eslint/no-unsafe-function-type -- only these types match every constructor */
import type { Token } from '@barbican/core';

/** A class that can be constructed. */
export type Newable<T = unknown, A extends unknown[] = any[]> = new (...args: A) => T;

/** Any class, even an abstract one. */
export type AbstractNewable<T = unknown, A extends unknown[] = any[]> = abstract new (...args: A) => T;

/** What a service is bound to: a string, a symbol, a class or one of Barbican's tokens. */
export type ServiceIdentifier<T = unknown> =
  string | symbol | Newable<T> | AbstractNewable<T> | Token<T> | { prototype: NoInfer<T> } | Function;

/** The name of a named binding. */
export type MetadataName = string | number | symbol;

/** The key of a tag. */
export type MetadataTag = string | number | symbol;

/**
 * An identifier that is looked up late, for a class that a circular import has not defined yet.
 *
 * @example
 * ```ts
 * const Later = new LazyServiceIdentifier(() => Engine);
 * ```
 */
export class LazyServiceIdentifier<T = unknown> {
  constructor(private readonly lookUp: () => ServiceIdentifier<T>) {}

  /** Whether `value` is a lazy identifier. */
  static is<T = unknown>(value: unknown): value is LazyServiceIdentifier<T> {
    return value instanceof LazyServiceIdentifier;
  }

  /** The identifier itself. */
  unwrap(): ServiceIdentifier<T> {
    return this.lookUp();
  }
}

/**
 * How an identifier reads in a message.
 *
 * @example
 * ```ts
 * getServiceIdentifierAsString(Symbol.for('Weapon')); // 'Symbol(Weapon)'
 * ```
 */
export function getServiceIdentifierAsString(identifier: ServiceIdentifier): string {
  return typeof identifier === 'string' || typeof identifier === 'symbol'
    ? identifier.toString()
    : (identifier as Function).name;
}

let lastId = 0;

/**
 * A number that no earlier call gave.
 *
 * @example
 * ```ts
 * const requestId = id();
 * ```
 */
export function id(): number {
  return lastId++;
}
