import type { Arguments, Dependency, Resolver } from '../keys/dependency';
import type { Class, Key } from '../keys/key';
import type { CreateOptions } from './create';

/** A unit of work, such as a request. It has its own instances of scoped components, and owns the transients that it resolves. */
export interface Scope extends Resolver, Disposable, AsyncDisposable {
  /** Gives this scope its value of a `suppliedByScope()` component. The scope never disposes it. */
  provide<T>(key: Key<T>, value: NoInfer<T>): this;
  /** The same as `resolveAsync`, but it gives the instance itself, or throws at once, when nothing has to be waited for. */
  resolveMaybeAsync<T>(dependency: Dependency<T>, args?: Arguments): T | Promise<T>;
  /**
   * Opens an inner scope, such as one for each message on a connection. It has its own scoped instances, and sees the
   * values given to this scope unless it is given its own. It is disposed with this scope at the latest.
   */
  createScope(): Scope;
  /**
   * Builds a new instance of a class, whether it is registered or not, and registers nothing. The instance is disposed
   * and released as a transient is.
   */
  create<T, V extends readonly unknown[] | [] = []>(type: Class<T>, options?: CreateOptions<V>): T;
  /** Whether a component is registered for `key`. */
  has(key: Key): boolean;
  /** Fills the `@Inject` fields of an object that was made elsewhere, and returns it. */
  injectInto<T extends object>(object: T): T;
  /**
   * Disposes all that it owns, consumers before their dependencies. It runs synchronously up to the first async
   * disposer.
   */
  dispose(): Promise<void>;
}
