import { subjectOf, type Dependency } from '../keys/dependency';
import { isKey, type Key } from '../keys/key';
import type { Model } from '../registration/model';
import type { Registry } from '../registration/registry';

// The rules of decorators and composites: which of a key's candidates a consumer gets.

/** The component that `consumer` gets for `key`: the winner, or the one after itself if it provides `key` too. */
export function candidateFor(candidates: readonly Model[], key: Key, consumer: Model | undefined): Model | undefined {
  return candidates[consumer?.services.includes(key) ? candidates.indexOf(consumer) + 1 : 0];
}

/** What `all(key)` gives: a decorator stands in for what it wraps, and a composite gets nothing that leads to itself. */
export function outermost(registry: Registry, key: Key, consumer: Model | undefined): Model[] {
  const candidates = registry.candidates(key);
  const wraps = wrapsOf(registry, key);
  const wrapped = new Set(wraps.values());
  const leadsToConsumer = (model: Model | undefined): boolean => {
    // Overrides can make a ring of decorators, which analysis reports as a cycle.
    for (let steps = 0; model && steps <= wraps.size; model = wraps.get(model), steps++)
      if (model === consumer) return true;
    return false;
  };
  return candidates.filter((model) => !wrapped.has(model) && !leadsToConsumer(model));
}

/**
 * What is built for each candidate that a selector may choose. A decorator is built as it is. Any other is built inside
 * its own decorators, and inside those that the winner has, which are copied for it.
 */
export function decoratedCandidates(registry: Registry, key: Key): Model[] {
  const candidates = registry.candidates(key);
  const wraps = wrapsOf(registry, key);
  /** The decorators from `top` down, and then what they wrap. */
  const chainFrom = (top: Model): Model[] => {
    const chain = new Set([top]);
    for (const model of chain) if (wraps.get(model)) chain.add(wraps.get(model)!);
    return [...chain];
  };
  const leading = chainFrom(candidates[0]!);
  const chains = outermost(registry, key, undefined).map(chainFrom);
  return candidates.map((candidate) => {
    if (wraps.get(candidate)) return candidate;
    if (leading.includes(candidate)) return leading[0]!;
    const top = chains.find((chain) => chain.includes(candidate))?.[0] ?? candidate;
    return leading.slice(0, -1).reduceRight((inner, decorator) => registry.decorate(decorator, key, inner), top);
  });
}

/** What each decorator of `key` wraps. */
function wrapsOf(registry: Registry, key: Key): Map<Model, Model | undefined> {
  const candidates = registry.candidates(key);
  const wraps = new Map<Model, Model | undefined>();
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
