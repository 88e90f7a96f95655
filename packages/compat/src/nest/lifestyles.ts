import type { ComponentInfo, Container, Key } from '@barbican/core';

/** How the instances of an exported key are shared. */
export interface Sharing {
  /** Whether every consumer gets the same instance. */
  readonly isShared: boolean;
  readonly isScoped: boolean;
}

/** An alias is shared as its target is. A key that nothing provides yet is taken for a singleton, which is the default. */
export function lifestyleOf(key: Key, container: Container): Sharing {
  const seen = new Set<ComponentInfo>();
  let component = container.components(key)[0];
  while (component?.source.kind === 'alias' && !seen.has(component)) {
    seen.add(component);
    component = container.inspect(component).dependencies[0]?.component;
  }
  const lifestyle = component?.lifestyle ?? 'singleton';
  if (typeof lifestyle === 'string') return { isShared: lifestyle === 'singleton', isScoped: lifestyle === 'scoped' };
  return { isShared: lifestyle.heldBy === 'container' && !lifestyle.manage, isScoped: lifestyle.heldBy === 'scope' };
}
