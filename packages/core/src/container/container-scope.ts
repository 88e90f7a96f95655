import { isObject } from '../decorators/disposer';
import { invalid } from '../errors/bad-input';
import { BarbicanError, lines } from '../errors/barbican-error';
import { resolveAsync, type EntryPoint } from '../execution/entry-point';
import type { Caller } from '../execution/construction';
import { nesting } from '../execution/nesting';
import type { ContainerState, ScopeState } from '../execution/scopes';
import { InstanceSlot, NO_SLOTS, READY } from '../execution/slot';
import { Resolver, type Arguments, type Dependency } from '../keys/dependency';
import { checkKey, nameOf, type Class, type Key } from '../keys/key';
import {
  dispose,
  isCalledFromDisposalOf,
  throwErrors,
  type DisposerError,
  type PendingDisposal,
} from '../ownership/disposal';
import { markAsOwned } from '../ownership/marks';
import { DISPOSING, OPEN, Owner } from '../ownership/owner';
import type { ReleaseIndex } from '../ownership/release-index';
import type { Binding, Node } from '../planning/plan';
import { create, type CreateOptions } from './create';
import type { EntryPoints } from './entry-points';
import { injectInto } from './inject-into';
import { printAs } from './printing';
import type { Scope } from './scope';

const DONE: Promise<void> = Promise.resolve();
const NO_ENTRY_POINTS: ReadonlyMap<unknown, EntryPoint> = new Map();

interface Supplied {
  readonly binding: Binding;
  readonly value: unknown;
  readonly next: Supplied | undefined;
}

/** A scope: its instances, its owner, and the calls that users make on it. A container has one too, at its root. */
export class ContainerScope implements Scope, ScopeState, Caller {
  slots: (InstanceSlot | undefined)[];
  releasable: ReleaseIndex | undefined = undefined;
  readonly container: ContainerScope & ContainerState & { readonly indexes: { readonly next: number } };
  private supplied: Supplied | undefined = undefined;
  // A call that finds its entry point here checks nothing else. Disposal empties these maps, or swaps them for an empty one.
  private byKey: ReadonlyMap<unknown, EntryPoint>;
  private allByKey: ReadonlyMap<unknown, EntryPoint>;
  protected disposal: Promise<void> | undefined = undefined;

  /** @param outer - the scope that it is in. Only a container's has none. */
  constructor(
    readonly owner: Owner,
    private readonly outer: ContainerScope | undefined,
    readonly entryPoints: EntryPoints,
  ) {
    this.container = outer ? outer.container : (this as never);
    // Sized once for a usual application. A scope in a larger one grows to what it uses.
    this.slots = outer ? new Array(Math.min(this.container.indexes.next, 64)) : NO_SLOTS;
    // Nothing tells an inner scope when its outer one is disposed, so it checks at every call.
    const isInner = outer !== undefined && outer !== this.container;
    this.byKey = isInner ? NO_ENTRY_POINTS : entryPoints.byKey;
    this.allByKey = isInner ? NO_ENTRY_POINTS : entryPoints.lists;
    owner.scope = this;
  }

  // As a caller, it resolves in itself and on nobody's behalf.
  get scope(): ScopeState {
    return this;
  }

  get requester(): undefined {
    return undefined;
  }

  resolve<T>(dependency: Dependency<T>, args?: Arguments): T {
    return (this.byKey.get(dependency) ?? this.ensureOpen().find(dependency)).resolve(this, args) as T;
  }

  resolveAsync<T>(dependency: Dependency<T>, args?: Arguments): Promise<T> {
    return resolveAsync(() => this.resolveMaybeAsync(dependency, args));
  }

  resolveMaybeAsync<T>(dependency: Dependency<T>, args?: Arguments): T | Promise<T> {
    return (this.byKey.get(dependency) ?? this.ensureOpen().find(dependency)).resolveMaybeAsync(this, args) as T;
  }

  resolveAll<T>(key: Key<T>): T[] {
    return (this.allByKey.get(key) ?? this.ensureOpen().findAll(key)).resolveAll(this) as T[];
  }

  create<T>(type: Class<T>, options: object = {}): T {
    return create(type, options as CreateOptions, this, this.ensureOpen()) as T;
  }

  async release(instance: unknown): Promise<void> {
    return this.releasable?.release(instance);
  }

  has(key: Key): boolean {
    checkKey(key, 'The argument of has()');
    return key === Resolver || this.container.planner.registry.candidates(key).length > 0;
  }

  injectInto<T extends object>(object: T): T {
    this.ensureOpen();
    return injectInto(object, this);
  }

  provide<T>(key: Key<T>, value: T): this {
    const node = this.ensureOpen().supplied.get(key) ?? this.planSupplied(key);
    const { binding } = node;
    const index = this.container.scopeIndexOf(binding);
    const isGiven = this.supplied !== undefined && this.findSupplied(binding) !== this.outer!.findSupplied(binding);
    if (isGiven || this.slots[index]?.occupied) {
      const what = `this scope has ${isGiven ? 'been given' : "used its outer scope's"} ${nameOf(key)} already.`;
      throw invalid(what, 'Create a scope for each value, and provide it before anything is resolved.');
    }
    this.supplied = { binding, value, next: this.supplied };
    if (isObject(value)) markAsOwned(value);
    // Unless something has to be done to the value, it is the instance.
    if (!node.hasSetUp) (this.slots[index] = new InstanceSlot(READY)).value = value;
    return this;
  }

  findSupplied(binding: Binding): Supplied | undefined {
    let { supplied } = this;
    while (supplied && supplied.binding !== binding) supplied = supplied.next;
    return supplied ?? this.outer?.findSupplied(binding);
  }

  createScope(): Scope {
    return new ContainerScope(new Owner('scope', this.owner, OPEN, undefined), this, this.ensureOpen());
  }

  /** Lets go of its instances. If it was a constructor that disposed it, the graph being built still needs them. */
  onDisposed(): void {
    if (nesting.calls > 0) void DONE.then(this.clear.bind(this));
    else this.clear();
  }

  /** For the snapshots of test runners, which would otherwise show the whole container. */
  toJSON(): string {
    return '[Scope]';
  }

  /** Only the call that starts the disposal gets its errors. Later ones wait until it is over. */
  dispose(): Promise<void> {
    try {
      return this.startDisposal() ?? DONE;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  [Symbol.dispose](): void {
    const first = !this.disposal;
    const pending = this.startDisposal();
    if (!pending || pending === DONE) return;
    // Nobody gets this promise, so its errors wait for the next call to dispose().
    if (first) this.disposal = pending;
    const remedy = 'Write `await using`. The disposal goes on, and `await dispose()` waits for it.';
    throw new BarbicanError('ASYNC_REQUIRED', lines('`using` cannot wait for an async disposer.', remedy));
  }

  /** Throws unless it is still open. */
  ensureOpen(): EntryPoints {
    if (!this.owner.hasReached(DISPOSING)) return this.entryPoints;
    const what = this.container.owner.hasReached(DISPOSING) ? 'container' : 'scope';
    const remedy = 'Finish the work before it is disposed.';
    throw new BarbicanError('DISPOSED', lines(`this ${what} has been disposed.`, remedy));
  }

  protected clear(): void {
    this.slots = NO_SLOTS;
    this.supplied = this.releasable = undefined;
  }

  protected isCalledFromOwnDisposal(): boolean {
    return isCalledFromDisposalOf(this.owner);
  }

  protected close(errors: DisposerError[]): PendingDisposal {
    const { owner } = this;
    this.byKey = this.allByKey = NO_ENTRY_POINTS;
    if (owner.hasDisposables || owner.busy > 0 || owner.state !== OPEN) return dispose(owner, errors);
    return void owner.markDisposed();
  }

  private startDisposal(): Promise<void> | undefined {
    if (this.isCalledFromOwnDisposal()) return undefined;
    if (this.disposal) return this.disposal;
    // Set first, for a disposer that calls dispose() again.
    this.disposal = DONE;
    const errors: DisposerError[] = [];
    const pending = throwErrors(this.close(errors), errors);
    if (pending) this.waitFor(pending);
    return pending;
  }

  private waitFor(pending: Promise<void>): void {
    const finish = (): void => {
      if (this.disposal !== pending) this.disposal = DONE;
    };
    this.disposal = pending.then(finish, finish);
  }

  private planSupplied(key: Key): Node {
    checkKey(key, 'The key of provide()');
    const { planner } = this.container;
    const model = planner.registry.candidates(key).find(({ source }) => source.kind === 'supplied');
    const name = nameOf(key);
    if (!model) {
      const remedy = `Call container.${this.has(key) ? 'replace' : 'register'}(Component.for(${name}).suppliedByScope()).`;
      throw invalid(`${name} is not supplied by scopes.`, remedy);
    }
    const node = planner.nodeOf(model)!;
    this.entryPoints.supplied.set(key, node);
    return node;
  }
}

printAs(ContainerScope.prototype, 'Scope');
