import type { Class, Dependency, Key } from '@barbican/core';
import { blueprintOf, isClass, requestsIn, requestsOf, type Binding } from '../common';
import type { Kernel } from './kernel';
import { decorations } from './metadata';
import { TargetSyntax } from './syntax';

let needs = new WeakMap<Class, Key[]>();
let needsAsOf = 0;

const keysIn = (dependency: Dependency): Key[] => requestsIn(dependency).map(({ key }) => key);

/** The keys that a binding asks for. */
export function needsOf({ provider }: Binding): readonly Key[] {
  if (provider.kind === 'alias') return [provider.target];
  if (provider.kind === 'function') return provider.dependencies.flatMap(keysIn);
  if (provider.kind !== 'class') return [];
  if (needsAsOf !== decorations.count) [needs, needsAsOf] = [new WeakMap(), decorations.count];
  const { type } = provider;
  if (!needs.has(type))
    needs.set(
      type,
      requestsOf(blueprintOf(type)).map(({ key }) => key),
    );
  return needs.get(type)!;
}

/** Binds each class that `roots` lead to, and that is not bound, to itself. */
export function autobind(kernel: Kernel, roots: readonly Dependency[]): void {
  // In versions 7 and 8, a parent that binds on demand is asked before its child.
  let target = kernel;
  for (let above = kernel.parent; above; above = above.parent) if (above.options.autobind) target = above;
  const reached = new Set(roots.flatMap(keysIn));
  for (const key of reached) {
    if (isClass(key) && !kernel.provides(key)) new TargetSyntax(target, key).toSelf();
    for (const binding of kernel.bindings.find(key)) for (const next of needsOf(binding)) reached.add(next);
  }
}
