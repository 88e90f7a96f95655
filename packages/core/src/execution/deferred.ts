import { BarbicanError, lines } from '../errors/barbican-error';
import type { Arguments, Dependency, Resolver } from '../keys/dependency';
import type { Key } from '../keys/key';
import { Frame } from '../ownership/frame';
import { BUILDING, ENDED, ENDING, OPEN, type Owner } from '../ownership/owner';
import { release } from '../ownership/release';
import { MAX_DEPTH, Unit, type Consumer, type Deferred } from '../planning/plan';
import type { Planner } from '../planning/planner';
import { Entries } from './entries';
import { errorOf, failure } from './failure';

/** What a consumer gets for `lazy`, `Resolver` or a custom dependency. */
export function defer({ dependency }: Deferred, consumer: Frame): unknown {
  for (
    let owner: Owner | undefined = consumer;
    owner && !owner.unordered;
    owner = owner === consumer.lifetime ? undefined : owner.parent
  ) {
    owner.unordered = true;
  }
  const resolver = new ConsumerResolver(consumer);
  if (dependency.kind === 'custom') return dependency.create(resolver);
  let result: [unknown] | undefined;
  return () => (result ??= [resolver.within(dependency.dependency)])[0];
}

interface Cache {
  readonly planner: Planner;
  readonly entries: Entries;
  version: number;
}

/** All instances of a component share their entries, so a factory is hot even if each consumer calls it once. */
const caches = new WeakMap<Consumer, Cache>();

class ConsumerResolver implements Resolver {
  /** Owns what this resolver makes. */
  readonly #products: Frame;
  #cache: Cache | undefined;

  constructor(consumer: Frame) {
    this.#products = new Frame(consumer, consumer.lifetime, consumer, undefined, false);
    this.#products.state = OPEN;
  }

  resolve<T>(dependency: Dependency<T>, args?: Arguments): T {
    return this.#entries().find(dependency).resolve(this.#products, args) as T;
  }

  async resolveAsync<T>(dependency: Dependency<T>, args?: Arguments): Promise<T> {
    return (await this.#entries().find(dependency).resolveAsync(this.#products, args))[0] as T;
  }

  resolveAll<T>(key: Key<T>): T[] {
    return this.#entries().findAll(key).resolveAll(this.#products) as T[];
  }

  release(instance: unknown): Promise<void> {
    return release(this.#products, instance);
  }

  within(dependency: Dependency): unknown {
    return this.#entries().find(dependency).resolveWithin(this.#products);
  }

  /** It works until its consumer has ended, so a disposer may still use it. */
  #entries(): Entries {
    const products = this.#products;
    const consumer = products.requester!;
    let nesting = 0;
    let closing = false;
    for (let owner: Owner | undefined = products; owner; owner = owner.parent) {
      if (owner.state === ENDED) throw ended(consumer.label);
      if (owner.state === ENDING && owner.isContainer) closing = true;
      if (owner.state === BUILDING && (owner as Frame).node && ++nesting > MAX_DEPTH) {
        throw errorOf(failure({ code: 'TOO_DEEP' }, consumer.node), products.lifetime);
      }
    }
    const cache = (this.#cache ??= cacheOf(consumer));
    // While singletons are being disposed, no entry may hand one out from memory.
    if (closing || cache.version !== cache.planner.version) cache.entries.clear();
    cache.version = cache.planner.version;
    return cache.entries;
  }
}

function cacheOf({ consumer, lifetime: { container } }: Frame): Cache {
  let cache = caches.get(consumer!);
  if (!cache) {
    const { planner } = consumer instanceof Unit ? container.homeOf(consumer) : container;
    caches.set(consumer!, (cache = { planner, entries: new Entries(planner, consumer), version: planner.version }));
  }
  return cache;
}

function ended(label: string | undefined): BarbicanError {
  const what = `${label ?? 'its owner'} has ended, so its lazy(), factory or Resolver cannot be used any more.`;
  return new BarbicanError('DISPOSED', lines(what, 'Finish the work before its scope or container is disposed.'), {
    path: label ? [label] : [],
  });
}
