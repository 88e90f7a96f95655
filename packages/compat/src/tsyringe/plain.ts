// What can be made without Barbican: all that tsyringe can read, and that has none of Barbican's decorators.

import { isPlainClass, type Class } from '@barbican/core';
import { classOf, inspecting } from '../common';
import type { Entry } from './entry';
import { isConstructible, parametersOf } from './metadata';

/** A class may get more decorators after the one that registers it, so it is looked at only with the next request. */
const newClasses: Class[] = [];

export const noteClass = (type: Class): void => void newClasses.push(type);

/** Whether a registered class has Barbican's decorators. They may give it further keys, so it concerns every request. */
export function hasDecoratedClass(): boolean {
  if (newClasses.length === 0) return false;
  if (!newClasses.every(isPlainClass)) return true;
  newClasses.length = 0;
  return false;
}

/** A value has the decorators of its class, and what a factory makes has those of its token. */
export function isPlain({ key, provider }: Entry): boolean {
  if (provider.kind === 'class')
    return !!parametersOf(provider.type) && isConstructible(provider.type) && isPlainClass(provider.type);
  const type = provider.kind === 'value' ? inspecting(() => classOf(provider.value)) : key;
  return typeof type !== 'function' || isPlainClass(type as Class);
}
