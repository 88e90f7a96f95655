/* eslint-disable @typescript-eslint/no-explicit-any -- only `any` matches every constructor */
import type { Resolved } from './dependency';

// Each check is `unknown` when the wiring fits, and otherwise an object type that reads as the compiler's message.

/** The values that a list of dependencies gives. */
export type Values<D> = { -readonly [I in keyof D]: Resolved<D[I]> };

/** The type that has everything a key, or a list of keys, promises. */
export type Provided<K> = K extends readonly [infer First, ...infer Rest]
  ? Resolved<First> & Provided<Rest>
  : K extends readonly unknown[]
    ? unknown
    : Resolved<K>;

/** Checks that a `Given` value can go where `Wanted` is declared. */
export type Fits<Given, Wanted> = [Given] extends [Wanted]
  ? unknown
  : { 'Wrong wiring': { given: Given; wanted: Wanted } };

/** Checks a list of dependencies against the constructor of `C`. */
export type FitsConstructor<D, C> = D extends readonly unknown[]
  ? C extends abstract new (...args: infer P) => any
    ? number extends D['length']
      ? unknown
      : Fits<Values<D>, P>
    : unknown
  : unknown;

/** Checks a dependency against parameter `I` of the constructor of `C`. */
export type FitsParameter<D, C, I extends number> = C extends abstract new (...args: infer P) => any
  ? Fits<Resolved<D>, P[I]>
  : unknown;

/** Checks a dependency against a field of type `V`. An optional one leaves the field's initial value in place. */
export type FitsField<D, V> = Fits<D extends { kind: 'optional' } ? Exclude<Resolved<D>, undefined> : Resolved<D>, V>;
