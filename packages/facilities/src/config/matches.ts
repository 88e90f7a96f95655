import { Component, Container, type ComponentInfo, type Key } from '@barbican/core';
import { isFamily } from '../dependencies';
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

/** Components, by what a file may call them. */
export class NameIndex {
  private readonly byName = new Map<string, Set<ComponentInfo>>();

  constructor(components: readonly ComponentInfo[] = []) {
    this.add(components);
  }

  add(components: readonly ComponentInfo[]): void {
    for (const component of components) {
      for (const name of namesOf(component)) this.byName.set(name, (this.byName.get(name) ?? new Set()).add(component));
    }
  }

  names(): Iterable<string> {
    return this.byName.keys();
  }

  /** The components that a file could mean when it refers to `name`. A name goes before a class name. */
  meantBy(name: string, counts: (component: ComponentInfo) => boolean = () => true): ComponentInfo[] {
    const found = [...(this.byName.get(name) ?? [])].filter(counts);
    const named = found.filter((each) => each.name === name);
    return named.length > 0 ? named : found;
  }
}

/** A component as a configuration first saw it. */
interface Sighting extends Pick<ComponentInfo, 'services' | 'source'> {
  readonly entries: readonly Entry[];
}

/** Which entries of one configuration go with which components of one container. */
export class Matches {
  private readonly entries: ReadonlyMap<string, Entry>;
  /** Settled at first sight: a change of class plays contributors again, and they must do as they did before. */
  private readonly settled = new WeakMap<ComponentInfo, Sighting>();
  /** The container lists an open generic component only under its family, so those are noted as they pass. */
  private readonly families = new Set<Key>();

  /** The container's own component that each entry was first applied to. */
  private readonly originals = new Map<Entry, ComponentInfo>();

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
      this.settled.set(component, { entries, services: component.services, source: component.source });
      for (const key of component.services) if (isFamily(key)) this.families.add(key);
    }
    return entries;
  }

  /** Notes that `component` has been registered, here or in a child. */
  noteRegistered(component: ComponentInfo, container: Container): void {
    for (const entry of this.settled.get(component)?.entries ?? []) {
      if (!this.originals.has(entry) && isIn(container, component)) this.originals.set(entry, component);
    }
  }

  /** The component that `entry` was written for, if it has lost all its keys, as to a test's fake. The entry may fit either. */
  replacedIn(container: Container, entry: Entry): ComponentInfo | undefined {
    const original = this.originals.get(entry);
    return original && !isIn(container, original) ? original : undefined;
  }

  /**
   * The components to check an entry against. One that `replace()` took a service from lives on for its others, under
   * the same name, but is no rival of its replacement. The entry was written for the old one.
   */
  withoutReplacements(components: readonly ComponentInfo[]): ComponentInfo[] {
    if (components.length < 2) return [...components];
    const handedOver = new Set(components.flatMap((old) => this.lostBy(old)));
    return components.filter(({ services }) => !services.some((key) => handedOver.has(key)));
  }

  /** Narrows what a reference could mean. Like any consumer, it gets a replacement and not what that replaced. */
  withoutReplaced(found: ComponentInfo[]): ComponentInfo[] {
    if (found.length < 2) return found;
    const provided = new Set(found.flatMap(({ services }) => services));
    return found.filter((old) => !this.lostBy(old).some((key) => provided.has(key)));
  }

  /** The services that `replace()` has taken from a component. */
  private lostBy(component: ComponentInfo): Key[] {
    const first = this.settled.get(component)!;
    return [...first.services, ...declaredServices(first)].filter((key) => !component.services.includes(key));
  }

  /** The components that are registered in `container` now, open generic ones included. */
  componentsIn(container: Container): ComponentInfo[] {
    const open = [...this.families].flatMap((family) => container.components(family));
    return [...new Set([...container.components(), ...open.filter((component) => this.settled.has(component))])];
  }
}

export function isIn(container: Container, component: ComponentInfo): boolean {
  return component.services.some((key) => container.components(key).includes(component));
}

/**
 * A class under its own key is always given what it `provides`. So these tell what it lost before the configuration
 * was there to see. Only a container reads decorators; this one constructs nothing.
 */
function declaredServices({ source, services }: Sighting): readonly Key[] {
  if (source.kind !== 'class' || !services.includes(source.type)) return [];
  try {
    return new Container().register(Component.for(source.type)).components(source.type)[0]!.services;
  } catch {
    // The class is complete only with its registration's options.
    return [];
  }
}
