import type { Consumer } from '../planning/consumer';
import { sortEntries, type Ordered } from './order';

export const BUILDING = 0;
export const OPEN = 1;
export const DISPOSING = 2;
export const DISPOSED = 3;

/** What an owner's list holds: other owners, and cleanups. */
export interface Entry extends Ordered {
  /** Whether there is something to dispose in it. One that only notifies listeners does not keep its owner alive. */
  readonly hasDisposables: boolean;
  /** Whether it is an instance with a disposer and nothing more. */
  readonly hasOnlyDisposer?: boolean;
}

/** An entry that is no owner. */
export interface Cleanup extends Entry {
  readonly kind?: undefined;
  /** What an error calls it. */
  readonly label?: string | undefined;
  /** The calls that dispose it. Each is given the entry, and a promise that it returns is awaited. */
  steps(): readonly ((entry: never) => unknown)[];
}

/**
 * A list of things to dispose, which is walked from its end. Dependencies are complete before their consumers, so the
 * order of completion is nearly always the right one, and the list is sorted only when something has upset it.
 *
 * An owner knows its parent from the start, but the parent lists it only while it has something to dispose. At any
 * other time it is garbage as soon as its users are.
 */
export class Owner implements Entry {
  declare readonly hasOnlyDisposer: undefined;
  entries: (Owner | Cleanup)[] | undefined = undefined;
  index = -1;
  sequence = -1;
  hasDisposables = false;
  /** How many constructions and disposals are under way in it, or below. It disposes nothing while there are any. */
  busy = 0;
  /** How many disposers in it, or below, are on the stack. */
  runningDisposers = 0;
  /** What its list has to be sorted by, if anything. */
  order: 'sequence' | 'dependency' | undefined = undefined;
  /** The scope or container that it disposes for. */
  scope: { onDisposed(): void; onGraphs?(change: number, graph: Owner): void } | undefined = undefined;
  private isSorted = false;
  private completed = 0;
  private waiters: (() => void)[] | undefined = undefined;

  /**
   * @param kind - what it disposes for: one component's instance, one call to `resolve`, a scope or a container.
   * @param consumer - the component or the call, whose dependencies must outlive it.
   */
  constructor(
    readonly kind: 'instance' | 'graph' | 'scope' | 'container',
    readonly parent: Owner | undefined,
    public state: number,
    readonly consumer: Consumer | undefined,
  ) {}

  /** Scopes and child containers are disposed before anything that their parent holds itself. */
  get disposedFirst(): boolean {
    return this.kind === 'scope' || this.kind === 'container';
  }

  /** Adds an entry that is complete, and makes sure that the ancestors will dispose it. */
  add(entry: Owner | Cleanup): void {
    entry.sequence = this.completed++;
    this.list(entry);
    if (entry.hasDisposables && !this.hasDisposables) Owner.attachToAncestors(this);
  }

  /** Takes an entry out without disposing it. Owners that are left with nothing to dispose are let go. */
  remove(entry: Owner | Cleanup): void {
    if (entry.index < 0) return;
    this.unlist(entry);
    if (this.kind !== 'container') Owner.detachIfEmpty(this);
  }

  /** Finishes building. Its place among its siblings is fixed now, even if it is listed only later. */
  complete(): void {
    const parent = this.parent!;
    parent.remove(this);
    this.state = OPEN;
    if (this.hasDisposables || (this.kind === 'instance' && this.entries)) parent.add(this);
    else this.sequence = parent.completed++;
  }

  /** Takes out the entry to dispose next. */
  takeLast(): Owner | Cleanup | undefined {
    const { entries } = this;
    if (entries === undefined || entries.length === 0) return undefined;
    if (this.order !== undefined && !this.isSorted) {
      sortEntries(entries, this.order === 'dependency', this.kind === 'container');
      this.isSorted = true;
    }
    const entry = entries.pop()!;
    entry.index = -1;
    return entry;
  }

  isWithin(ancestor: Owner): boolean {
    let owner: Owner | undefined = this === ancestor ? ancestor : this.parent;
    while (owner && owner !== ancestor) owner = owner.parent;
    return owner !== undefined;
  }

  /** Whether it, or an ancestor, has got as far as `state`. */
  hasReached(state: number): boolean {
    let owner: Owner | undefined = this.state >= state ? this : this.parent;
    while (owner && owner.state < state) owner = owner.parent;
    return owner !== undefined;
  }

  /** Counts work that starts or stops, here and in every ancestor. */
  addBusy(change: number): void {
    if ((this.busy += change) === 0 && this.waiters !== undefined) this.wake();
    for (let owner = this.parent; owner; owner = owner.parent) if ((owner.busy += change) === 0) owner.wake();
  }

  addRunningDisposers(change: number): void {
    this.runningDisposers += change;
    for (let owner = this.parent; owner; owner = owner.parent) owner.runningDisposers += change;
  }

  /** Resolves when it is next idle, or has been disposed. */
  nextChange(): Promise<void> {
    return new Promise((resolve) => (this.waiters ??= []).push(resolve));
  }

  markDisposed(): void {
    this.state = DISPOSED;
    this.scope?.onDisposed();
    if (this.waiters !== undefined) this.wake();
  }

  private list(entry: Owner | Cleanup): void {
    entry.index = this.entries === undefined ? ((this.entries = [entry]), 0) : this.entries.push(entry) - 1;
    this.isSorted = false;
    if (entry.kind === 'graph') this.scope?.onGraphs?.(1, entry);
  }

  /** The last entry fills the gap, so that this takes constant time. */
  private unlist(entry: Owner | Cleanup): void {
    const last = this.entries!.pop()!;
    if (last !== entry) {
      this.entries![(last.index = entry.index)] = last;
      this.order ??= 'sequence';
      this.isSorted = false;
    }
    entry.index = -1;
    if (entry.kind === 'graph') this.scope?.onGraphs?.(-1, entry);
  }

  private wake(): void {
    this.waiters?.splice(0).forEach((resolve) => resolve());
  }

  /** Lists `owner` in its parent, and so on upwards. One that is being built is listed when it is complete. */
  private static attachToAncestors(owner: Owner): void {
    for (; !owner.hasDisposables; owner = owner.parent) {
      owner.hasDisposables = true;
      if (owner.state !== OPEN || !owner.parent) return;
      if (owner.index >= 0) continue;
      if (owner.sequence < 0) owner.sequence = owner.parent.completed++;
      owner.parent.list(owner);
      owner.parent.order ??= 'sequence';
    }
  }

  private static detachIfEmpty(owner: Owner): void {
    for (; owner.kind !== 'container' && owner.state === OPEN && owner.index >= 0; owner = owner.parent!) {
      if (owner.entries!.some((entry) => entry.hasDisposables)) return;
      owner.hasDisposables = false;
      if (owner.kind !== 'instance' || owner.entries!.length === 0) owner.parent!.unlist(owner);
    }
  }
}

/** A function to call when its owner is disposed. */
export class CleanupCallback implements Cleanup {
  index = -1;
  sequence = -1;
  readonly disposedFirst = false;
  readonly hasDisposables = true;

  constructor(
    private readonly callback: () => unknown,
    readonly label?: string,
    readonly consumer?: Consumer,
  ) {}

  steps(): (() => unknown)[] {
    const { callback } = this;
    return [() => callback()];
  }
}
