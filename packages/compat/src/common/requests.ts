import { all, forward, isKey, named, optional, type ComponentInfo, type Dependency, type Key } from '@barbican/core';
import { Trie } from './trie';

/** A label on a request, which a binding can be constrained to. A name is the tag `NAME`. */
export type Tag = readonly [key: PropertyKey, value: unknown];

export const NAME = 'named';

/** What an injection point, or a call, asks an emulated container for. */
export interface Request {
  readonly key: Key;
  /** Whether it asks for every match, as an array. */
  readonly many?: boolean;
  readonly optional?: boolean;
  /** With `many`: whether it is a fault that nothing provides the key. */
  readonly required?: boolean;
  readonly tags?: readonly Tag[];
  /** Whether the bindings of every ancestor count, and not only those of the nearest container that has any. */
  readonly chained?: boolean;
  /** Whether bindings that are `alwaysListed` match, whatever their constraint. */
  readonly listing?: boolean;
  /** Whether `Rules.around` is left out. */
  readonly unhooked?: boolean;
}

/** Names may come from data, so the dependencies that are kept for one key are limited. */
const MAX_PER_KEY = 1000;

const interned = new WeakMap<Key, { readonly trie: Trie<Dependency>; size: number }>();
const requests = new WeakMap<object, Request>();

/**
 * The dependency that stands for a request. Barbican keeps its plans by dependency, so equal requests get the same one.
 * It means what is closest to the request in a container that emulates nothing.
 */
export function dependencyFor(request: Request): Dependency {
  const { key, many, tags, chained, listing, unhooked } = request;
  const flags = +!!many | (+!!request.optional << 1) | (+!!chained << 2) | (+!!listing << 3) | (+!!unhooked << 4);
  if (!(many || request.optional || unhooked || tags?.length)) return key;
  let cache = interned.get(key);
  if (!cache || cache.size >= MAX_PER_KEY) interned.set(key, (cache = { trie: new Trie(), size: 0 }));
  let node = cache.trie.step(request.required ? flags | 32 : flags);
  if (tags) for (const [tag, value] of tags) node = node.step(tag).step(value);
  if (!node.value) {
    cache.size++;
    node.value = describe(request);
  }
  return node.value;
}

function describe(request: Request): Dependency {
  const { key, many, tags, chained, listing, unhooked } = request;
  if (!(tags?.length || unhooked || (many && (chained || listing || request.required))))
    return many ? all(key) : optional(key);
  const carrier = many ? all(key) : named(key, tags?.map(labelOf).join(', ') || 'default');
  requests.set(carrier, request);
  // A call to resolve all(key) is planned by its key alone.
  if (many) return forward(() => carrier as Dependency);
  return request.optional ? optional(carrier) : carrier;
}

/** How a tag reads in messages and graphs. */
export function labelOf([tag, value]: Tag): string {
  const text = typeof value === 'object' && value !== null ? 'an object' : String(value);
  return tag === NAME ? text : `${String(tag)}=${text}`;
}

/** The request behind what Barbican asks a resolver, whichever library's decorators wrote it. */
export function requestOf(dependency: Dependency): Request | undefined {
  if (isKey(dependency)) return { key: dependency };
  if (dependency.kind === 'all') return requests.get(dependency) ?? { key: dependency.key, many: true };
  if (dependency.kind !== 'named') return undefined;
  return requests.get(dependency) ?? { key: dependency.key, tags: [[NAME, dependency.name]] };
}

/** Every request that a component makes, at once or later. */
export function requestsOf({ dependencies, fields, wrappers }: ComponentInfo): Request[] {
  return [
    ...dependencies,
    ...wrappers.flatMap((wrapper) => wrapper.dependencies),
    ...fields.map((field) => field.dependency),
  ].flatMap(requestsIn);
}

/** The requests inside one dependency. */
export function requestsIn(dependency: Dependency): Request[] {
  const request = requestOf(dependency);
  if (request || isKey(dependency)) return [request!];
  switch (dependency.kind) {
    case 'optional':
      return requestsIn(dependency.dependency).map((inner) => ({ ...inner, optional: true }));
    case 'lazy':
      return requestsIn(dependency.dependency);
    case 'custom':
      return dependency.targets.flatMap((target) => requestsIn(target.dependency));
    case 'unlessCircular':
      return dependency.dependencies.flatMap(requestsIn);
    case 'forward':
      try {
        return requestsIn(dependency.get());
      } catch {
        // Barbican reports a forward() that fails, with the way to it.
        return [];
      }
    default:
      return [];
  }
}
