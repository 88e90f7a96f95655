import type { ComponentInfo, Container, Key } from '@barbican/core';
import type { Entry } from './entry';

/** What components were called before a configuration, any configuration, replaced their class. */
const formerNames = new WeakMap<ComponentInfo, readonly string[]>();

/** What a file may call a component: its name, its class, or, if no class is constructed, its first service. */
export function namesOf(component: ComponentInfo): string[] {
  const { name, label, implementation, closes } = component;
  const inherited = [...(formerNames.get(component) ?? []), ...(closes ? namesOf(closes) : [])];
  return [...new Set([name, label, implementation?.name, ...inherited])].filter((each) => each !== undefined);
}

/** Lets files go on calling a component by the class that the code gave it. */
export function keepNames(component: ComponentInfo): void {
  formerNames.set(component, namesOf(component));
}

/** The components that a file could mean when it refers to `name`. A name goes before a class name. */
export function meantBy(name: string, candidates: readonly ComponentInfo[]): ComponentInfo[] {
  const named = candidates.filter((each) => each.name === name);
  return named.length > 0 ? named : candidates.filter((each) => namesOf(each).includes(name));
}

/** Which entries of one configuration go with which components of one container. */
export class Matches {
  private readonly entries: ReadonlyMap<string, Entry>;
  /** Settled at first sight: a change of class plays contributors again, and they must do as they did before. */
  private readonly settled = new WeakMap<ComponentInfo, { entries: readonly Entry[]; services: readonly Key[] }>();
  /** The container lists an open generic component only under its family, so those are noted as they pass. */
  private readonly families = new Set<Key>();

  constructor(entries: readonly Entry[]) {
    this.entries = new Map(entries.map((entry) => [entry.name, entry]));
  }

  entriesFor(component: ComponentInfo): readonly Entry[] {
    let entries = this.settled.get(component)?.entries;
    if (!entries) {
      // The entry under its own name is the more specific, so it comes last and wins.
      entries = namesOf(component)
        .reverse()
        .flatMap((name) => this.entries.get(name) ?? [])
        .filter(
          ({ name, addition }) =>
            !addition || (component.name === name && component.services.includes(addition.service)),
        );
      this.settled.set(component, { entries, services: component.services });
      for (const key of component.services) if (isFamily(key)) this.families.add(key);
    }
    return entries;
  }

  /**
   * Leaves out those that `replace()` has put in the place of another of them. The old one lives on for its other
   * services, under the same name, but the two are not rivals.
   */
  withoutReplacements(components: readonly ComponentInfo[]): ComponentInfo[] {
    const lost = (old: ComponentInfo): Key[] =>
      this.settled.get(old)!.services.filter((key) => !old.services.includes(key));
    const handedOver = new Set(components.flatMap(lost));
    return components.filter((component) => !component.services.some((key) => handedOver.has(key)));
  }

  /** The components that are registered in `container` now, open generic ones included. */
  componentsIn(container: Container): ComponentInfo[] {
    const open = [...this.families].flatMap((family) => container.components(family));
    return [...new Set([...container.components(), ...open.filter((component) => this.settled.has(component))])];
  }
}

/** A generic family is the one kind of key that is a function and no class. */
function isFamily(key: Key): boolean {
  return typeof key === 'function' && key.prototype === undefined;
}
