import type { Owner } from '../ownership/owner';
import type { Binding, Deferred } from '../planning/plan';
import type { Planner } from '../planning/planner';
import type { InstanceSlot } from './slot';

/** A scope, as building sees it: its instances, and the list of what it has to dispose. */
export interface ScopeState {
  /** By `Binding.scopeIndex`. A container has none: its shared instances are in the slots of its bindings. */
  readonly slots: (InstanceSlot | undefined)[];
  readonly owner: Owner;
  readonly container: ContainerState;
  /** What `provide()` gave to this scope, or else to an outer one. */
  findSupplied(binding: Binding): { readonly value: unknown } | undefined;
}

/** A container is the root scope. */
export interface ContainerState extends ScopeState {
  readonly planner: Planner;
  readonly codegen: boolean;
  /** This container or the ancestor that registered `binding`. */
  containerOf(binding: Binding): ContainerState;
  /** The place of `binding` in the slots of every scope that can see it. */
  scopeIndexOf(binding: Binding): number;
  /** Makes what a consumer gets for a deferred dependency. That starts new calls, so it lies above the interpreter. */
  defer(edge: Deferred, consumer: never): unknown;
}
