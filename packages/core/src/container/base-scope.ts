import { BarbicanError, lines } from '../errors/barbican-error';
import { resolveAsync, type EntryPoint } from '../execution/entry-point';
import type { EntryPoints } from '../execution/entry-points';
import { injectInto } from '../execution/inject-into';
import type { ScopeState } from '../execution/scopes';
import { Resolver, type Arguments, type Dependency } from '../keys/dependency';
import { checkKey, type Key } from '../keys/key';
import { isCalledFromDisposalOf, report, type DisposerError, type PendingDisposal } from '../ownership/disposal';
import { DISPOSING } from '../ownership/owner';

export const DONE: Promise<void> = Promise.resolve();
const NO_ENTRY_POINTS: ReadonlyMap<unknown, EntryPoint> = new Map();

/** What a container and a scope both do: resolve, release and dispose. */
export abstract class BaseScope<State extends ScopeState> {
  // A call that finds its entry point here checks nothing else. Disposal empties these maps, or swaps them for an empty one.
  private byKey: ReadonlyMap<unknown, EntryPoint>;
  private lists: ReadonlyMap<unknown, EntryPoint>;
  private disposal: Promise<void> | undefined = undefined;

  constructor(
    readonly state: State,
    readonly entryPoints: EntryPoints,
  ) {
    this.byKey = entryPoints.byKey;
    this.lists = entryPoints.lists;
  }

  protected abstract close(errors: DisposerError[]): PendingDisposal;

  resolve<T>(dependency: Dependency<T>, args?: Arguments): T {
    return (this.byKey.get(dependency) ?? this.open().find(dependency)).resolve(this.state, args) as T;
  }

  resolveAsync<T>(dependency: Dependency<T>, args?: Arguments): Promise<T> {
    return resolveAsync(() => this.resolveMaybeAsync(dependency, args));
  }

  resolveMaybeAsync<T>(dependency: Dependency<T>, args?: Arguments): T | Promise<T> {
    return (this.byKey.get(dependency) ?? this.open().find(dependency)).resolveMaybeAsync(this.state, args) as T;
  }

  resolveAll<T>(key: Key<T>): T[] {
    return (this.lists.get(key) ?? this.open().findAll(key)).resolveAll(this.state) as T[];
  }

  async release(instance: unknown): Promise<void> {
    return this.state.roots?.release(instance);
  }

  has(key: Key): boolean {
    checkKey(key, 'The argument of has()');
    return key === Resolver || this.state.container.planner.registry.candidates(key).length > 0;
  }

  injectInto<T extends object>(object: T): T {
    this.open();
    return injectInto(object, this.state);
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
  open(): EntryPoints {
    if (!this.state.hasReached(DISPOSING)) return this.entryPoints;
    const what = this.state.container.hasReached(DISPOSING) ? 'container' : 'scope';
    const remedy = 'Finish the work before it is disposed.';
    throw new BarbicanError('DISPOSED', lines(`this ${what} has been disposed.`, remedy));
  }

  /** Makes every call from now on check that it is open. */
  protected bypassCache(): void {
    this.byKey = this.lists = NO_ENTRY_POINTS;
  }

  private startDisposal(): Promise<void> | undefined {
    if (this.disposal) return isCalledFromDisposalOf(this.state) ? undefined : this.disposal;
    // Set first, for a disposer that calls dispose() again.
    this.disposal = DONE;
    const errors: DisposerError[] = [];
    const pending = report(this.close(errors), errors);
    if (pending) this.waitFor(pending);
    return pending;
  }

  private waitFor(pending: Promise<void>): void {
    const finish = (): void => {
      if (this.disposal !== pending) this.disposal = DONE;
    };
    this.disposal = pending.then(finish, finish);
  }
}
