import { BarbicanError, lines } from '../errors/barbican-error';
import type { Arguments, Dependency, Resolver, Target } from '../keys/dependency';
import type { Key } from '../keys/key';
import { BUILDING, DISPOSED, DISPOSING, type Owner } from '../ownership/owner';
import type { Consumer } from '../planning/consumer';
import { Binding, MAX_DEPTH, type Deferred } from '../planning/plan';
import type { Planner } from '../planning/planner';
import type { Caller, Construction } from '../execution/construction';
import { resolveAsync } from '../execution/entry-point';
import { EntryPoints } from './entry-points';
import { errorOf, failure } from '../execution/failure';

/** What a consumer gets for `lazy`, `Resolver` or a custom dependency. */
export function defer({ dependency }: Deferred, consumer: Construction): unknown {
  for (let owner = consumer.ensureOwner(); owner.order !== 'dependency'; owner = owner.parent!) {
    owner.order = 'dependency';
    if (owner === consumer.scope.owner) break;
  }
  const resolver = new ConsumerResolver(consumer, dependency.kind === 'custom' ? dependency.targets : undefined);
  if (dependency.kind === 'custom') return dependency.create(resolver);
  let result: [unknown] | undefined;
  return () => (result ??= [resolver.within(dependency.dependency)])[0];
}

interface Cache {
  readonly planner: Planner;
  readonly entryPoints: EntryPoints;
  version: number;
}

/** All instances of a component share their entry points, so a factory is hot even if each consumer calls it once. */
const caches = new WeakMap<Consumer, Cache>();

/** Resolves on behalf of one instance, whose owner gets what it makes. */
class ConsumerResolver implements Resolver {
  readonly #caller: Caller & { readonly requester: Construction };
  #cache: Cache | undefined;

  constructor(requester: Construction, declared: readonly Target[] | undefined) {
    this.#caller = { scope: requester.scope, requester, releasable: undefined, declared };
  }

  resolve<T>(dependency: Dependency<T>, args?: Arguments): T {
    return this.#entryPoints().find(dependency).resolve(this.#caller, args) as T;
  }

  resolveAsync<T>(dependency: Dependency<T>, args?: Arguments): Promise<T> {
    return resolveAsync(() => this.#entryPoints().find(dependency).resolveMaybeAsync(this.#caller, args));
  }

  resolveAll<T>(key: Key<T>): T[] {
    return this.#entryPoints().findAll(key).resolveAll(this.#caller) as T[];
  }

  async release(instance: unknown): Promise<void> {
    return this.#caller.releasable?.release(instance);
  }

  within(dependency: Dependency): unknown {
    return this.#entryPoints().find(dependency).resolveWithin(this.#caller);
  }

  /** It works until its consumer has been disposed, so a disposer may still use it. */
  #entryPoints(): EntryPoints {
    const { requester } = this.#caller;
    let nesting = 0;
    let closing = false;
    for (let owner: Owner | undefined = requester.owner; owner; owner = owner.parent) {
      if (owner.state === DISPOSED) throw disposed(requester.node?.label);
      if (owner.state === DISPOSING && owner.kind === 'container') closing = true;
      if (owner.state === BUILDING && owner.kind === 'instance' && ++nesting > MAX_DEPTH) {
        throw errorOf(failure({ code: 'TOO_DEEP' }, requester.node), this.#caller);
      }
    }
    const cache = (this.#cache ??= cacheOf(requester));
    // While singletons are being disposed, no entry point may hand one out from memory.
    if (closing || cache.version !== cache.planner.version) cache.entryPoints.clear();
    cache.version = cache.planner.version;
    return cache.entryPoints;
  }
}

function cacheOf({ consumer, scope: { container } }: Construction): Cache {
  let cache = caches.get(consumer);
  if (!cache) {
    const { planner } = consumer instanceof Binding ? container.containerOf(consumer) : container;
    cache = { planner, entryPoints: new EntryPoints(planner, consumer), version: planner.version };
    caches.set(consumer, cache);
  }
  return cache;
}

function disposed(label: string | undefined): BarbicanError {
  const what = `${label ?? 'its owner'} has been disposed, so its lazy(), factory or Resolver cannot be used any more.`;
  return new BarbicanError('DISPOSED', lines(what, 'Finish the work before its scope or container is disposed.'), {
    path: label ? [label] : [],
  });
}
