import { PILE_UP, undisposedChildren, unreleasedTransients } from '../diagnostics/warnings';
import { invalid } from '../errors/bad-input';
import type { Finding } from '../errors/barbican-error';
import type { Construction } from '../execution/construction';
import type { ContainerState } from '../execution/scopes';
import { CLOSED, InstanceSlot } from '../execution/slot';
import {
  andThen,
  dispose,
  isCalledFromDisposalOf,
  type DisposerError,
  type PendingDisposal,
} from '../ownership/disposal';
import { CleanupCallback, DISPOSED, OPEN, Owner } from '../ownership/owner';
import type { Binding, Deferred, Node } from '../planning/plan';
import { Planner } from '../planning/planner';
import type { Model } from '../registration/model';
import { ContainerScope } from './container-scope';
import { defer } from './deferred';
import { EntryPoints } from './entry-points';

/** The scope that all of a container's others are in. It holds the singletons, and has the planner. */
export class RootScope extends ContainerScope implements ContainerState {
  /** Shared by a whole family of containers, whose scopes all hold the components of their ancestors. */
  readonly indexes: { next: number; readonly free: number[] };
  private readonly children = new Set<RootScope>();
  /** Owns the `beforeDispose` hooks. It has no parent, so they run while nothing counts as being disposed. */
  private hooks: Owner | undefined = undefined;
  private runningHooks: PendingDisposal = undefined;
  private graphs = 0;
  private readonly warned: string[] = [];
  readonly planner: Planner;

  constructor(
    private readonly parent: RootScope | undefined,
    readonly codegen: boolean,
    readonly warn: (warning: Finding) => void,
  ) {
    const planner: Planner = new Planner(parent?.planner, () => entryPoints.clear());
    const entryPoints = new EntryPoints(planner);
    super(new Owner('container', parent?.owner, OPEN, undefined), undefined, entryPoints);
    // A container is always in its parent's list, and its own list has scopes in it, which are disposed first.
    this.owner.hasDisposables = true;
    this.owner.order = 'sequence';
    parent?.owner.add(this.owner);
    this.planner = planner;
    this.indexes = parent?.indexes ?? { next: 0, free: [] };
    if (parent?.children.add(this).size === PILE_UP) parent.warnOnce(undisposedChildren());
  }

  containerOf(binding: Binding): RootScope {
    return binding.registry === this.planner.registry ? this : this.parent!.containerOf(binding);
  }

  scopeIndexOf(binding: Binding): number {
    if (binding.scopeIndex < 0) binding.scopeIndex = this.indexes.free.pop() ?? this.indexes.next++;
    return binding.scopeIndex;
  }

  defer(edge: Deferred, consumer: Construction): unknown {
    return defer(edge, consumer);
  }

  /** Unregisters a component. Its singleton stays in the list only if it has something to dispose, or someone to notify. */
  remove(model: Model): void {
    const { owner, planner } = this;
    const { journal, models, extensions } = planner.registry;
    if (!models.has(model)) {
      const remedy = 'Remove it from the container that registered it. For a member of a generic, use replace().';
      throw invalid(`${model.label} is not a component that this container has registered.`, remedy);
    }
    journal.atomically(() => {
      const binding = planner.remove(model);
      if (!binding?.slot?.ready || extensions.get('destroyed').length > 0) return;
      journal.onSuccess(() => {
        const entry = owner.entries?.find(({ consumer }) => consumer === binding);
        if (entry && !entry.hasDisposables) owner.remove(entry);
      });
    });
  }

  /** Returns the function that removes the hook again. */
  beforeDispose(hook: () => unknown): () => void {
    if (!this.hooks || this.hooks.state === DISPOSED) this.hooks = new Owner('container', undefined, OPEN, undefined);
    const { hooks } = this;
    const callback = new CleanupCallback(hook);
    hooks.add(callback);
    return () => hooks.remove(callback);
  }

  /** Counts the resolved graphs that wait in its list. */
  onGraphs(change: number, { consumer }: Owner): void {
    this.graphs += change;
    if (this.graphs === PILE_UP) this.warnOnce(unreleasedTransients(consumer!.targets[0] as Node | undefined));
  }

  protected override clear(): void {
    this.parent?.children.delete(this);
    for (const { scopeIndex, slot } of this.planner.close()) {
      if (scopeIndex >= 0) this.indexes.free.push(scopeIndex);
      if (slot) Object.assign(slot, new InstanceSlot(CLOSED));
    }
    super.clear();
  }

  protected override isCalledFromOwnDisposal(): boolean {
    return super.isCalledFromOwnDisposal() || (!!this.disposal && this.isCalledFromHook());
  }

  /** Runs the `beforeDispose` hooks while everything still works, then closes the container and disposes what it owns. */
  protected override close(errors: DisposerError[]): PendingDisposal {
    return andThen(this.runHooks(errors), () => {
      if (this.hasHooksLeft()) return this.close(errors);
      // Compiled code has singletons as constants, and would not notice that they are gone.
      this.planner.forgetAll();
      return dispose(this.owner, errors);
    });
  }

  /** A child's hooks run first: what it stops may use what its parent stops. */
  private runHooks(errors: DisposerError[]): PendingDisposal {
    if (this.runningHooks) return this.runningHooks;
    const ofChildren = [...this.children].reduceRight<PendingDisposal>(
      (before, child) => andThen(before, () => child.runHooks(errors)),
      undefined,
    );
    const all = andThen(ofChildren, () => this.hooks && dispose(this.hooks, errors));
    return (this.runningHooks = andThen(all, () => void (this.runningHooks = undefined)));
  }

  /** A child may be given a hook, or be created, while its parent's hooks are running. */
  private hasHooksLeft(): boolean {
    return (
      !!this.runningHooks || this.hooks?.state === OPEN || [...this.children].some((child) => child.hasHooksLeft())
    );
  }

  private isCalledFromHook(): boolean {
    if (this.hooks && isCalledFromDisposalOf(this.hooks)) return true;
    return [...this.children].some((child) => child.isCalledFromHook());
  }

  private warnOnce(finding: Finding): void {
    const { warn, warned } = this;
    if (!warned.includes(finding.code) && warned.push(finding.code)) warn(finding);
  }
}
