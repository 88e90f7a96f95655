import type { Finding } from '../errors/barbican-error';
import type { Dependency } from '../keys/dependency';
import { familyOf, type Key } from '../keys/key';
import type { ComponentInfo, ComponentOption } from '../model/component';
import type { Registrable } from './classes';
import { NONE } from './model';

/** Gives another dependency in place of the one that was asked for, or `undefined` to leave it to the container. */
export type DependencyResolver = (
  dependency: Dependency,
  consumer: ComponentInfo | undefined,
) => Dependency | undefined;

/** Chooses one of the components of a key, or gives `undefined` to use the usual one. */
export type Selector = (candidates: readonly ComponentInfo[]) => ComponentInfo | undefined;

/** What was asked for when nothing provided a key. */
export interface Miss {
  readonly name: string | undefined;
  readonly optional: boolean;
  readonly consumer: ComponentInfo | undefined;
}

/** Offers a registration for a key that nothing provides. */
export type Loader = (key: Key, miss: Miss) => Registrable | undefined;

/** Adds errors, or warnings, to a diagnosis. */
export type Check = () => Iterable<Finding & { readonly warning?: boolean }>;

/** What the listeners of each event are given. `instance` is what consumers get, with its wrappers. */
export interface ContainerEvents {
  registered: { readonly component: ComponentInfo };
  created: { readonly component: ComponentInfo; readonly instance: unknown };
  destroyed: { readonly component: ComponentInfo; readonly instance: unknown };
}

type Listeners = { [E in keyof ContainerEvents]: (event: ContainerEvents[E]) => void };

/** What one item of each extension point is. */
export interface Points extends Listeners {
  contributors: ComponentOption;
  resolvers: DependencyResolver;
  selectors: { readonly key: Key; readonly select: Selector };
  loaders: Loader;
  /** `container` is the one being diagnosed, whose type this stage does not know. */
  checks: (container: never) => ReturnType<Check>;
}

/** What facilities have plugged into one container. A child also uses what its ancestors have. */
export class Extensions {
  private readonly lists: { [P in keyof Points]?: readonly Points[P][] } = {};

  private isEmpty = true;

  constructor(private readonly parent: Extensions | undefined) {}

  own<P extends keyof Points>(point: P): readonly Points[P][] {
    return this.lists[point] ?? NONE;
  }

  /** Nearest first, so that a child shadows its parent. */
  get<P extends keyof Points>(point: P): readonly Points[P][] {
    if (this.isEmpty && !this.parent) return NONE;
    const inherited = this.parent?.get(point) ?? NONE;
    return inherited.length === 0 ? this.own(point) : [...this.own(point), ...inherited];
  }

  /** Farthest first, so that a child has the last word. */
  contributors(): readonly ComponentOption[] {
    const own = this.own('contributors');
    return this.parent ? [...this.parent.contributors(), ...own] : own;
  }

  /** Whether a key may lead anywhere but to its winner. */
  mayRedirect(): boolean {
    return this.lists.resolvers !== undefined || this.lists.selectors !== undefined || !!this.parent?.mayRedirect();
  }

  watchesInstances(): boolean {
    return !!(this.lists.created?.length || this.lists.destroyed?.length || this.parent?.watchesInstances());
  }

  selectorsOf(key: Key): readonly Selector[] {
    const selectors = this.get('selectors');
    return selectors.length === 0
      ? NONE
      : selectors.filter((entry) => entry.key === key || entry.key === familyOf(key)).map((entry) => entry.select);
  }

  /** Returns the function that removes `item` again. Lists are replaced, so one that is being read stays as it is. */
  add<P extends keyof Points>(point: P, item: Points[P]): () => void {
    const lists = this.lists as Record<P, readonly Points[P][]>;
    lists[point] = [...this.own(point), item];
    this.isEmpty = false;
    let present = true;
    return () => {
      const index = present ? lists[point].indexOf(item) : -1;
      lists[point] = lists[point].filter((_, position) => position !== index);
      present = false;
    };
  }
}
