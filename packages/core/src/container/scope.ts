import { isObject } from '../decorators/disposer';
import { invalid } from '../errors/bad-input';
import { ScopeState } from '../execution/scopes';
import { InstanceSlot, READY } from '../execution/slot';
import type { Arguments, Dependency, Resolver } from '../keys/dependency';
import { checkKey, nameOf, type Key } from '../keys/key';
import { dispose, type DisposerError, type PendingDisposal } from '../ownership/disposal';
import { markAsOwned } from '../ownership/marks';
import { OPEN } from '../ownership/owner';
import type { Node } from '../planning/plan';
import { BaseScope } from './base-scope';
import { printAs } from './printing';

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
  /** Whether a component is registered for `key`. */
  has(key: Key): boolean;
  /** Fills the `@Inject` fields of an object that was made elsewhere, and returns it. */
  injectInto<T extends object>(object: T): T;
  /** Disposes all that it owns, consumers first. It runs at once, up to the first async disposer. */
  dispose(): Promise<void>;
}

export class ContainerScope extends BaseScope<ScopeState> implements Scope {
  provide<T>(key: Key<T>, value: T): this {
    const { state } = this;
    const node = this.open().supplied.get(key) ?? this.findSupplied(key);
    const { binding } = node;
    const index = state.container.scopeIndexOf(binding);
    if (state.ownValue(binding) || state.slots[index]?.occupied) {
      const what = `this scope has ${state.ownValue(binding) ? 'been given' : "used its outer scope's"} ${nameOf(key)} already.`;
      throw invalid(what, 'Create a scope for each value, and provide it before anything is resolved.');
    }
    state.supplied = { binding, value, next: state.supplied };
    if (isObject(value)) markAsOwned(value);
    // Unless something has to be done to the value, it is the instance.
    if (!node.hasSetUp) (state.slots[index] = new InstanceSlot(READY)).value = value;
    return this;
  }

  createScope(): Scope {
    const inner = new ContainerScope(new ScopeState(this.state, this.state.container), this.open());
    // Nothing tells it when this scope is disposed.
    inner.bypassCache();
    return inner;
  }

  /** For the snapshots of test runners, which would otherwise show the whole container. */
  toJSON(): string {
    return '[Scope]';
  }

  protected close(errors: DisposerError[]): PendingDisposal {
    const { state } = this;
    this.bypassCache();
    if (state.needed || state.busy > 0 || state.state !== OPEN) return dispose(state, errors);
    return void state.markDisposed();
  }

  private findSupplied(key: Key): Node {
    checkKey(key, 'The key of provide()');
    const { planner } = this.state.container;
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
