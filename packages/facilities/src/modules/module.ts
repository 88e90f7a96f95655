import { annotation, type Key } from '@barbican/core';
import { isFamily } from '../dependencies';

/** A named part of an application, and the keys that the rest may depend on. */
export interface Module {
  readonly name: string;
  readonly exports: readonly Key[];
}

/** The module that a component belongs to. */
export const Membership = /* @__PURE__ */ annotation<Module>('module', ({ name }) => name);

/** Whether `key` is `given`, or a member of the generic family `given`, whose name each member's name starts with. */
export function covers(given: Key, key: Key): boolean {
  return given === key || (isFamily(given) && key.name.startsWith(`${given.name}(`));
}

export function exportsKey({ exports }: Module, key: Key): boolean {
  return exports.some((exported) => covers(exported, key));
}
