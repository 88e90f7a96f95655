import { subjectOf, type Dependency } from '../keys/dependency';
import { isKey, type Key } from '../keys/key';
import type { Model } from '../registration/model';
import type { Registry } from '../registration/registry';

// The rules of decorators and composites: which of a key's candidates a consumer gets.

/** The component that `consumer` gets for `key`: the winner, or the one after itself if it provides `key` too. */
export function candidateFor(candidates: readonly Model[], key: Key, consumer: Model | undefined): Model | undefined {
  return candidates[consumer?.services.includes(key) ? candidates.indexOf(consumer) + 1 : 0];
}

/**
 * What `all(key)` gives. A decorator stands in for what it wraps, and has its order unless it has one of its own. A
 * composite gets nothing that leads to itself.
 */
export function listed(registry: Registry, key: Key, consumer: Model | undefined): Model[] {
  const orderOf = (chain: Model[]): number => chain.find(({ order }) => order !== undefined)?.order ?? 0;
  return chainsOf(registry.candidates(key), wrapsOf(registry, key))
    .filter((chain) => !chain.includes(consumer!))
    .sort((a, b) => orderOf(a) - orderOf(b))
    .map((chain) => chain[0]!);
}

/** The candidates of `key` that nothing wraps, winner first. */
export function outermost(registry: Registry, key: Key): Model[] {
  return chainsOf(registry.candidates(key), wrapsOf(registry, key)).map((chain) => chain[0]!);
}

/**
 * What is built for each candidate that a selector may choose. A decorator is built as it is. Any other is built inside
 * its own decorators, and inside those that the winner has, which are copied for it.
 */
export function decoratedCandidates(registry: Registry, key: Key): Model[] {
  const candidates = registry.candidates(key);
  const wraps = wrapsOf(registry, key);
  const leading = chainFrom(candidates[0]!, wraps);
  const chains = chainsOf(candidates, wraps);
  return candidates.map((candidate) => {
    if (wraps.get(candidate)) return candidate;
    if (leading.includes(candidate)) return leading[0]!;
    const top = chains.find((chain) => chain.includes(candidate))?.[0] ?? candidate;
    return leading.slice(0, -1).reduceRight((inner, decorator) => registry.decorate(decorator, key, inner), top);
  });
}

/** The chain from each candidate that nothing wraps. */
function chainsOf(candidates: readonly Model[], wraps: Wraps): Model[][] {
  const wrapped = new Set(wraps.values());
  return candidates.filter((model) => !wrapped.has(model)).map((top) => chainFrom(top, wraps));
}

/** The decorators from `top` down, and then what they wrap. Overrides can make a ring, which analysis reports as a cycle. */
function chainFrom(top: Model, wraps: Wraps): Model[] {
  if (!wraps.has(top)) return [top];
  const chain = new Set([top]);
  for (const model of chain) if (wraps.get(model)) chain.add(wraps.get(model)!);
  return [...chain];
}

/** What each decorator of a key wraps. */
type Wraps = Map<Model, Model | undefined>;

function wrapsOf(registry: Registry, key: Key): Wraps {
  const candidates = registry.candidates(key);
  const wraps: Wraps = new Map();
  candidates.forEach((model, index) => {
    if (!model.decorates(key)) return;
    const override = model.overrides.get(key);
    wraps.set(model, override ? meant(registry, subjectOf(override), model) : candidates[index + 1]);
  });
  return wraps;
}

/** The component that an override gives `consumer`, if it gives one. */
function meant(registry: Registry, dependency: Dependency, consumer: Model): Model | undefined {
  if (isKey(dependency)) return candidateFor(registry.candidates(dependency), dependency, consumer);
  if (dependency.kind === 'exactly') return dependency.component as Model;
  return dependency.kind === 'named' ? registry.named(dependency.key, dependency.name) : undefined;
}
