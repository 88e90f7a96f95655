import type { ComponentInfo } from '@barbican/core';
import type { Entry } from './entry';

/** What components were called before a configuration, any configuration, replaced their class. */
const formerNames = new WeakMap<ComponentInfo, readonly string[]>();

/** What a file may call a component: its name, its class, or, if no class is constructed, its first service. */
export function namesOf(component: ComponentInfo): string[] {
  const { name, label, implementation, source } = component;
  const type = source.kind === 'class' || source.kind === 'instance' ? implementation?.name : undefined;
  return [...new Set([name, label, type, ...(formerNames.get(component) ?? [])])].filter((each) => each !== undefined);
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
  private readonly settled = new WeakMap<ComponentInfo, readonly Entry[]>();

  constructor(entries: readonly Entry[]) {
    this.entries = new Map(entries.map((entry) => [entry.name, entry]));
  }

  entriesFor(component: ComponentInfo): readonly Entry[] {
    let entries = this.settled.get(component);
    if (!entries) {
      // The entry under its own name is the more specific, so it comes last and wins.
      entries = namesOf(component)
        .reverse()
        .flatMap((name) => this.entries.get(name) ?? [])
        .filter(
          ({ name, addition }) =>
            !addition || (component.name === name && component.services.includes(addition.service)),
        );
      this.settled.set(component, entries);
    }
    return entries;
  }
}
