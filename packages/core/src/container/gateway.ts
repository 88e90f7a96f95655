import { BarbicanError, lines } from '../errors/barbican-error';
import type { Entries } from '../execution/entries';
import type { Entry } from '../execution/entry';
import { injectInto } from '../execution/inject-into';
import { Resolver, type Arguments, type Dependency } from '../keys/dependency';
import { checkKey, type Key } from '../keys/key';
import { isCalledFromEndOf, report, type Mishap, type Rest } from '../ownership/disposal';
import type { Lifetime } from '../ownership/frame';
import { ENDING } from '../ownership/owner';
import { release } from '../ownership/release';

export const DONE: Promise<void> = Promise.resolve();
const NO_ENTRIES: ReadonlyMap<unknown, Entry> = new Map();

/** What a container and a scope both do: resolve, release and end. */
export abstract class Gateway<L extends Lifetime> {
  // A call that finds its entry checks nothing else. Closing empties these maps, or swaps them for an empty one.
  private byKey: ReadonlyMap<unknown, Entry>;
  private lists: ReadonlyMap<unknown, Entry>;
  private disposal: Promise<void> | undefined = undefined;

  constructor(
    readonly lifetime: L,
    readonly entries: Entries,
  ) {
    this.byKey = entries.byKey;
    this.lists = entries.lists;
  }

  protected abstract close(mishaps: Mishap[]): Rest;

  resolve<T>(dependency: Dependency<T>, args?: Arguments): T {
    return (this.byKey.get(dependency) ?? this.open().find(dependency)).resolve(this.lifetime, args) as T;
  }

  async resolveAsync<T>(dependency: Dependency<T>, args?: Arguments): Promise<T> {
    const entry = this.byKey.get(dependency) ?? this.open().find(dependency);
    return (await entry.resolveAsync(this.lifetime, args))[0] as T;
  }

  resolveAll<T>(key: Key<T>): T[] {
    return (this.lists.get(key) ?? this.open().findAll(key)).resolveAll(this.lifetime) as T[];
  }

  release(instance: unknown): Promise<void> {
    return release(this.lifetime, instance);
  }

  has(key: Key): boolean {
    checkKey(key, 'The argument of has()');
    return key === Resolver || this.lifetime.container.planner.registry.candidates(key).length > 0;
  }

  injectInto<T extends object>(object: T): T {
    this.open();
    return injectInto(object, this.lifetime);
  }

  /** Only the call that starts the disposal gets its errors. Later ones wait for its end. */
  dispose(): Promise<void> {
    try {
      return this.begin() ?? DONE;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  [Symbol.dispose](): void {
    const first = !this.disposal;
    const rest = this.begin();
    if (!rest || rest === DONE) return;
    // Nobody gets this promise, so its errors wait for the next call to dispose().
    if (first) this.disposal = rest;
    const remedy = 'Write `await using`. The disposal goes on, and `await dispose()` waits for it.';
    throw new BarbicanError('ASYNC_REQUIRED', lines('`using` cannot wait for an async disposer.', remedy));
  }

  /** Throws unless it is still open. */
  open(): Entries {
    if (!this.lifetime.hasReached(ENDING)) return this.entries;
    const what = this.lifetime.container.hasReached(ENDING) ? 'container' : 'scope';
    throw new BarbicanError('DISPOSED', lines(`this ${what} has been disposed.`, 'Finish the work before it ends.'));
  }

  protected shut(): void {
    this.byKey = this.lists = NO_ENTRIES;
  }

  private begin(): Promise<void> | undefined {
    if (this.disposal) return isCalledFromEndOf(this.lifetime) ? undefined : this.disposal;
    // Set first, for a disposer that calls dispose() again.
    this.disposal = DONE;
    const mishaps: Mishap[] = [];
    const rest = report(this.close(mishaps), mishaps);
    if (rest) this.waitFor(rest);
    return rest;
  }

  private waitFor(rest: Promise<void>): void {
    const finish = (): void => {
      if (this.disposal !== rest) this.disposal = DONE;
    };
    this.disposal = rest.then(finish, finish);
  }
}
