import type { Class, ComponentInfo, ComponentOption, Dependency, Key, Slot } from '@barbican/core';
import type { Bindings } from './bindings';
import type { Request, Tag } from './requests';
import type { Resolution } from './resolution';

/** Where a binding's instances come from. With `awaits`, a promise is awaited, and its value is what consumers get. */
export type Provider =
  | { readonly kind: 'class'; readonly type: Class }
  | { readonly kind: 'value'; readonly value: unknown; readonly awaits?: boolean }
  /** A function of the call that is being served, and so of the container that was asked. */
  | {
      readonly kind: 'factory';
      readonly awaits?: boolean;
      /** The user's function behind it. */
      readonly source?: unknown;
      create(resolution: Resolution): unknown;
    }
  /** A function of other services. */
  | {
      readonly kind: 'function';
      readonly awaits?: boolean;
      readonly dependencies: readonly Dependency[];
      create(...values: unknown[]): unknown;
    }
  | { readonly kind: 'alias'; readonly target: Key };

/** Who shares an instance: nobody, everybody, one call to the container, or each container that is asked. */
export type Lifetime = 'transient' | 'singleton' | 'resolution' | 'container';

/** Limits a binding to the requests that have `tag` or, without one, to those that have no tags. */
export interface Constraint {
  readonly tag: Tag | undefined;
  /** Whether it is in every `listing`, whatever the tags. */
  readonly alwaysListed: boolean;
}

/** A singleton that has been built. */
export interface Instance {
  readonly value: unknown;
  /** Whether it was built without Barbican. Its component then adopts it, and so still shows what it depends on. */
  readonly isDirect?: boolean;
}

/** The `barbican` command defines this. It returns an option that tells the command which line is running now. */
const locate = (globalThis as Record<symbol, (() => ComponentOption) | undefined>)[Symbol.for('barbican.locate')];

/** One entry of an emulated container. After an edit, pass it to `Bindings.changed`. */
export class Binding {
  /** Edits its component. Children share plans only if theirs are the same function. */
  option: ComponentOption | undefined = undefined;
  constraint: Constraint | undefined = undefined;
  /** Whether its instances pass through `Rules.activate`, even if its key is not hooked. */
  activates = false;

  // The rest belongs to the mechanism. A singleton is kept by its component, or else in `slot`, or else in `settled`.

  /** Where it was made, since its component is registered later. */
  readonly location: ComponentOption | undefined = locate?.();
  /** The container that it is in. */
  home: Bindings | undefined = undefined;
  /** What stands for it in that container's own Barbican container, if there is one. */
  component: ComponentInfo | undefined = undefined;
  /** Whether a child may build it with the child's dependencies, so that several components share `slot`. */
  isLent = false;
  slot: Slot | undefined = undefined;
  /** Its instance, once that no longer depends on any plan. */
  settled: Instance | undefined = undefined;
  /** Whether a plain value has been handed out. */
  isUsed = false;

  /** @param lifetime - a value is always a singleton, and an alias has the lifetime of its target. */
  constructor(
    readonly key: Key,
    public provider: Provider,
    public lifetime: Lifetime,
  ) {}

  matches({ tags, listing }: Request): boolean {
    const { constraint } = this;
    if (!constraint || (listing && constraint.alwaysListed)) return true;
    const wanted = constraint.tag;
    return wanted ? !!tags?.some(([tag, value]) => tag === wanted[0] && value === wanted[1]) : !tags?.length;
  }

  get isSingleton(): boolean {
    const { kind } = this.provider;
    return kind === 'value' || (kind !== 'alias' && this.lifetime === 'singleton');
  }
}
