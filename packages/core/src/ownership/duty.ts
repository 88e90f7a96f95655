import { disposerOf, isObject } from '../decorators/disposer';
import type { Method } from '../decorators/record';
import { destroyMethodsOf, methodOn } from '../decorators/reflection';
import type { Node } from '../planning/plan';
import { NONE } from '../registration/model';
import type { Step } from './owner';

/** What is owed to an instance at its end: its component's `onDestroy` hooks alone, or its own methods too. */
export type Duty = 'hooks' | 'all' | undefined;

/** The objects that have an owner, in any container, or that are their supplier's to dispose. */
const spokenFor = new WeakSet<object>();

/** Whether every instance of `node` goes through {@link assumeDuty}. The others do only if they have a disposer. */
export function alwaysHasDuty(node: Node): boolean {
  const { onDestroy, externallyOwned } = node.unit.model;
  return node.source.kind !== 'class' || externallyOwned || onDestroy.length > 0 || hookMethods(node).length > 0;
}

/** Takes charge of an instance, unless it has an owner already. `wrapped` is what its consumers get. */
export function assumeDuty(node: Node, raw: unknown, wrapped: unknown): Duty {
  const { externallyOwned, onDestroy } = node.unit.model;
  let first = false;
  if (isObject(raw) && (externallyOwned || isDisposable(node, raw))) {
    first = !spokenFor.has(raw);
    spokenFor.add(raw);
    if (wrapped !== raw && isObject(wrapped)) spokenFor.add(wrapped);
  }
  if (externallyOwned) return undefined;
  return first ? 'all' : onDestroy.length > 0 ? 'hooks' : undefined;
}

/** `@OnDestroy`, then `onDestroy`, then the disposer. No method runs twice. */
export function* stepsOf(duty: Duty, node: Node, raw: unknown): Iterable<Step> {
  const called = new Set<unknown>();
  const once = (method: (() => unknown) | undefined): unknown => {
    if (!method || called.has(method)) return undefined;
    called.add(method);
    return method.call(raw);
  };
  if (duty === 'all') for (const method of hookMethods(node, raw)) yield () => once(methodOn(raw, method));
  if (duty) for (const hook of node.unit.model.onDestroy) yield () => hook(raw);
  if (duty === 'all') yield () => once(disposerOf(raw as object));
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
