import { warning } from '../diagnostics/warnings';
import type { Finding } from '../errors/barbican-error';
import { andThen, dispose, type DisposerError, type PendingDisposal } from '../ownership/disposal';
import { CleanupCallback, DISPOSED, OPEN, Owner, type Cleanup } from '../ownership/owner';
import type { RootIndex } from '../ownership/root-index';
import type { Binding, Deferred, Node } from '../planning/plan';
import type { Planner } from '../planning/planner';
import type { InstanceSlot } from './slot';

/** How many unreleased graphs, or undisposed children, a container holds before it warns. */
const WARNING_LIMIT = 10_000;

/** The slots of a container, and of a scope that has been disposed. Nothing is ever put here. */
const NO_SLOTS: InstanceSlot[] = [];

interface Supplied {
  readonly binding: Binding;
  readonly value: unknown;
  readonly next: Supplied | undefined;
}

/** A scope is its instances, and the list of what it has to dispose. */
export class ScopeState extends Owner {
  /** By `Binding.scopeIndex`. */
  slots: (InstanceSlot | undefined)[];
  /** What `provide()` has given it. */
  supplied: Supplied | undefined = undefined;
  roots: RootIndex | undefined = undefined;
  readonly container: ContainerState;

  /** @param container - left out by a container, which is its own. */
  constructor(parent: ScopeState | undefined, container?: ContainerState) {
    super(container ? 'scope' : 'container', parent, OPEN, undefined);
    this.container = container ?? (this as unknown as ContainerState);
    // Sized once for a usual application. A scope in a larger one grows to what it uses.
    this.slots = container ? new Array(Math.min(container.indexes.next, 64)) : NO_SLOTS;
  }

  // As a caller, it resolves in itself and on nobody's behalf.
  get scope(): ScopeState {
    return this;
  }

  get requester(): undefined {
    return undefined;
  }

  get isDisposed(): boolean {
    return this.state === DISPOSED;
  }

  /** The value that this scope itself has been given. */
  ownValue(binding: Binding): Supplied | undefined {
    let { supplied } = this;
    while (supplied && supplied.binding !== binding) supplied = supplied.next;
    return supplied;
  }

  override markDisposed(): void {
    this.slots = NO_SLOTS;
    this.supplied = this.roots = undefined;
    super.markDisposed();
  }
}

/** What the containers of one family share. */
export interface ContainerSettings {
  readonly codegen: boolean;
  readonly warn: (warning: Finding) => void;
  /** Makes what a consumer gets for a deferred dependency. That starts new calls, so it lies above the interpreter. */
  readonly defer: (edge: Deferred, consumer: never) => unknown;
}

/** A container is the root scope. Its shared instances are in the slots of its bindings. */
export class ContainerState extends ScopeState {
  /** Shared by a whole family of containers, whose scopes all hold the components of their ancestors. */
  readonly indexes: { next: number; readonly free: number[] };
  private readonly children = new Set<ContainerState>();
  /** Owns the `beforeDispose` hooks. It has no parent, so they run while nothing counts as being disposed. */
  private hooks: Owner | undefined = undefined;
  private runningHooks: PendingDisposal = undefined;
  private unreleased = 0;
  private warned: readonly string[] = [];

  constructor(
    private readonly outer: ContainerState | undefined,
    readonly planner: Planner,
    readonly settings: ContainerSettings,
  ) {
    super(outer);
    this.indexes = outer?.indexes ?? { next: 0, free: [] };
    this.needed = true;
    outer?.adopt(this);
  }

  /** This container or the ancestor that registered `binding`. */
  containerOf(binding: Binding): ContainerState {
    return binding.registry === this.planner.registry ? this : this.outer!.containerOf(binding);
  }

  /** The place of `binding` in the slots of every scope that can see it. */
  scopeIndexOf(binding: Binding): number {
    if (binding.scopeIndex < 0) binding.scopeIndex = this.indexes.free.pop() ?? this.indexes.next++;
    return binding.scopeIndex;
  }

  /** Returns the function that removes the hook again. */
  beforeDispose(hook: () => unknown): () => void {
    const hooks = (this.hooks ??= new Owner('container', undefined, OPEN, undefined));
    const callback = new CleanupCallback(hook);
    hooks.add(callback);
    return () => hooks.remove(callback);
  }

  /** Runs the `beforeDispose` hooks while everything still works, then closes the container and disposes what it owns. */
  close(errors: DisposerError[]): PendingDisposal {
    return andThen(this.runHooks(errors), () => {
      // Compiled code has singletons as constants, and would not notice that they are gone.
      this.planner.forgetAll();
      return dispose(this, errors);
    });
  }

  override markDisposed(): void {
    this.outer?.children.delete(this);
    for (const { scopeIndex } of this.planner.close()) if (scopeIndex >= 0) this.indexes.free.push(scopeIndex);
    super.markDisposed();
  }

  protected override list(entry: Owner | Cleanup): void {
    super.list(entry);
    if ((entry as Owner).kind === 'graph' && ++this.unreleased >= WARNING_LIMIT) this.warnOfGraph(entry);
  }

  protected override unlist(entry: Owner | Cleanup): void {
    super.unlist(entry);
    if ((entry as Owner).kind === 'graph') this.unreleased--;
  }

  private adopt(child: ContainerState): void {
    this.add(child);
    this.order ??= 'sequence';
    if (this.children.add(child).size < WARNING_LIMIT) return;
    const what = `the container holds ${WARNING_LIMIT} child containers that have not been disposed.`;
    const remedy = 'Dispose each child when its work is done, or use a scope and scope.provide() in its place.';
    this.warnOnce(warning('UNDISPOSED_CHILDREN', [], what, remedy));
  }

  private warnOfGraph({ consumer }: Owner | Cleanup): void {
    const path = (consumer!.targets as readonly Node[]).slice(0, 1).map(({ label }) => label);
    const what = `the container holds ${WARNING_LIMIT} resolved graphs that wait to be disposed, such as ${path[0] ?? 'a factory'}.`;
    this.warnOnce(warning('UNRELEASED_TRANSIENTS', path, what, 'Resolve them from a scope, or release() each one.'));
  }

  private warnOnce(finding: Finding): void {
    if (this.warned.includes(finding.code)) return;
    this.warned = [...this.warned, finding.code];
    const { warn } = this.settings;
    warn(finding);
  }

  /** A child's hooks run first: what it stops may use what its parent stops. */
  private runHooks(errors: DisposerError[]): PendingDisposal {
    if (this.runningHooks) return this.runningHooks;
    const ofChildren = [...this.children].reduceRight<PendingDisposal>(
      (before, child) => andThen(before, () => child.runHooks(errors)),
      undefined,
    );
    return (this.runningHooks = andThen(ofChildren, () => this.hooks && dispose(this.hooks, errors)));
  }
}
