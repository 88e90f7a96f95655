import type { ComponentInfo, Container, Key } from '@barbican/core';
import { isIn, NameIndex, namesOf } from './matches';

/** Finds a container's components by name, without going through all of them for each name. */
export class Directory {
  /** It only grows, since a component that has gone comes back if the installer that replaced it fails. */
  private readonly own = new NameIndex();
  private isStale = true;
  private readonly services = new WeakMap<Key, { components: readonly ComponentInfo[]; index: NameIndex }>();

  /** @param wanted - the names that {@link Directory.find} will be asked for. */
  constructor(
    private readonly container: Container,
    private readonly wanted: ReadonlySet<string>,
  ) {}

  /** Takes note of a component that is about to be registered, here or in a child, or that has a new class. */
  notice(component: ComponentInfo): void {
    for (const key of component.services) this.services.delete(key);
    this.isStale ||= this.wanted.size > 0 && namesOf(component).some((name) => this.wanted.has(name));
  }

  /** The container's own components that `name` could mean. */
  find(name: string): ComponentInfo[] {
    const { container, own } = this;
    if (this.isStale) own.add(container.components());
    this.isStale = false;
    return own.meantBy(name, (found) => isIn(container, found));
  }

  /** The components of one service. */
  of(key: Key): NameIndex {
    const components = this.container.components(key);
    const known = this.services.get(key);
    if (known?.components.length === components.length && known.components.every((it, i) => it === components[i])) {
      return known.index;
    }
    const index = new NameIndex(components);
    this.services.set(key, { components, index });
    return index;
  }
}
