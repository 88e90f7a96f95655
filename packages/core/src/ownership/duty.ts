import { disposerOf, isObject } from '../decorators/disposer';
import type { Method } from '../decorators/record';
import { destroyMethodsOf, methodOn } from '../decorators/reflection';
import type { Node } from '../planning/plan';
import { NONE } from '../registration/model';
import { FINISHED, type Owner } from './owner';
import { speakFor } from './spoken-for';

/** What is owed to an instance at its end: its component's `onDestroy` hooks alone, or its own methods too. */
export type Duty = 'hooks' | 'all' | undefined;

/** The owner behind each container. A factory that returns the container it is in does not get to dispose it. */
export const containers = new WeakMap<object, Owner>();

/** Whether every instance of `node` goes through {@link assumeDuty}. The others do only if they have a disposer. */
export function alwaysHasDuty(node: Node): boolean {
  const { onDestroy, externallyOwned } = node.unit.model;
  return node.source.kind !== 'class' || externallyOwned || onDestroy.length > 0 || hookMethods(node).length > 0;
}

/** Takes charge of an instance, unless it has an owner already. `wrapped` is what its consumers get. */
export function assumeDuty(node: Node, raw: unknown, wrapped: unknown, owner: Owner): Duty {
  const { externallyOwned, onDestroy } = node.unit.model;
  let first = false;
  if (isObject(raw) && (externallyOwned || isDisposable(node, raw))) {
    const container = node.source.kind === 'factory' ? containers.get(raw) : undefined;
    first = !(container && owner.isWithin(container)) && speakFor(raw);
    if (wrapped !== raw && isObject(wrapped)) speakFor(wrapped);
  }
  if (externallyOwned) return undefined;
  return first ? 'all' : onDestroy.length > 0 ? 'hooks' : undefined;
}

/** Takes one step of a duty: each `@OnDestroy` method, each `onDestroy` hook, then the disposer. No method runs twice. */
export function stepOf(duty: NonNullable<Duty>, node: Node, raw: unknown, index: number): unknown {
  const methods = duty === 'all' ? hookMethods(node, raw) : NONE;
  const hooks = node.unit.model.onDestroy;
  const position = index - methods.length;
  const hook = position < 0 ? undefined : hooks[position];
  if (hook) return hook(raw);
  if (duty !== 'all' || position > hooks.length) return FINISHED;
  const method = position < 0 ? methodOn(raw, methods[index]!) : disposerOf(raw as object);
  for (let earlier = 0; earlier < methods.length && earlier < index; earlier++) {
    if (methodOn(raw, methods[earlier]!) === method) return undefined;
  }
  return method?.call(raw);
}

function isDisposable(node: Node, raw: object): boolean {
  if (node.source.kind === 'class') return disposerOf(raw) !== undefined || hookMethods(node).length > 0;
  try {
    return disposerOf(raw) !== undefined || hookMethods(node, raw).length > 0;
  } catch {
    // A factory may return a strict proxy, such as validated settings, that throws on any name it does not have.
    return false;
  }
}

function hookMethods({ source, unit }: Node, raw?: unknown): readonly Method[] {
  if (source.kind !== 'class') return destroyMethodsOf(Object.getPrototypeOf(raw));
  return unit.model.lifecycleMethods.length === 0 ? NONE : destroyMethodsOf(source.type.prototype);
}
