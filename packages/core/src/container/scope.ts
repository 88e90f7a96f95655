import { invalid } from '../errors/bad-input';
import type { Resolver } from '../keys/dependency';
import { checkKey, nameOf, type Key } from '../keys/key';
import { end, type Mishap, type Rest } from '../ownership/disposal';
import type { ScopeLifetime } from '../ownership/lifetimes';
import { ENDED, OPEN } from '../ownership/owner';
import { DONE, Gateway } from './gateway';

/** A unit of work, such as a request. It has its own instances of scoped components, and owns the transients that it resolves. */
export interface Scope extends Resolver, Disposable, AsyncDisposable {
  /** Gives this scope its value of a `suppliedByScope()` component. The scope never disposes it. */
  provide<T>(key: Key<T>, value: NoInfer<T>): this;
  /** Whether a component is registered for `key`. */
  has(key: Key): boolean;
  /** Fills the `@Inject` fields of an object that was made elsewhere, and returns it. */
  injectInto<T extends object>(object: T): T;
  /** Disposes all that it owns, consumers first. It runs at once, up to the first async disposer. */
  dispose(): Promise<void>;
}

export class ContainerScope extends Gateway<ScopeLifetime> implements Scope {
  provide<T>(key: Key<T>, value: T): this {
    this.open();
    checkKey(key, 'The key of provide()');
    const { planner } = this.lifetime.container;
    const model = planner.registry.candidates(key).find(({ source }) => source.kind === 'supplied');
    if (!model) {
      const name = nameOf(key);
      throw invalid(`${name} is not supplied by scopes.`, `Register Component.for(${name}).suppliedByScope().`);
    }
    const { unit } = planner.nodeOf(model)!;
    const supplied = (this.lifetime.supplied ??= new Map());
    if (supplied.has(unit))
      throw invalid(`this scope has been given ${nameOf(key)} already.`, 'Create a scope for each value.');
    supplied.set(unit, value);
    return this;
  }

  override dispose(): Promise<void> {
    const { lifetime } = this;
    if (lifetime.state !== OPEN || lifetime.linked || lifetime.last !== undefined || lifetime.busy > 0)
      return super.dispose();
    // Nothing in it has an end to see to.
    this.shut();
    lifetime.state = ENDED;
    return DONE;
  }

  protected close(mishaps: Mishap[]): Rest {
    this.shut();
    return end(this.lifetime, mishaps);
  }
}
