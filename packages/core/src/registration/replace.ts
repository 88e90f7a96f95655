import { invalid, suggest } from '../errors/bad-input';
import { nameOf, type Key } from '../keys/key';
import type { Model } from './model';
import { Builder } from './registration';
import type { Registry } from './registry';

/** Puts a component in the place of those of its services, or of the one with its name. Decorators stay. */
export function replace(registry: Registry, item: unknown): void {
  registry.journal.atomically(() => {
    const model = registry.build(item, 'The argument of replace()');
    const { name, services } = model;
    const byName = name !== undefined && services.some((key) => registry.named(key, name));
    // A name that only its class's decorator gave it does not narrow what it replaces, unless a component has that name.
    if (!byName && item instanceof Builder && item.isNamed) refuseUnknownName(registry, model);

    const positions = new Map<Key, number>();
    for (const key of services) {
      const position = byName ? withdrawNamesake(registry, key, model) : withdrawAll(registry, key);
      if (position !== undefined) positions.set(key, position);
    }
    registry.add(model, positions);
  });
}

/** Returns the position that has become free. A parent's namesake needs no withdrawing: a child's hides it. */
function withdrawNamesake(registry: Registry, key: Key, model: Model): number | undefined {
  const old = registry.named(key, model.name!);
  model.order ??= old?.order;
  if (!old || !registry.has(old)) return undefined;
  if (model.precedence === 'normal') model.precedence = old.precedence;
  return registry.withdraw(old, key);
}

/** Returns the first position that has become free, unless decorators have been added after it. */
function withdrawAll(registry: Registry, key: Key): number | undefined {
  const candidates = [...registry.candidates(key)];
  const decorators = candidates.filter((old, index) => old.decorates(key, index < candidates.length - 1));
  const positions = candidates
    .filter((old) => registry.has(old) && !decorators.includes(old))
    .map((old) => registry.withdraw(old, key));
  if (registry.inherited(key).length === 0) return positions.find((position) => position !== undefined);

  // A parent's decorators see only the parent, so the child gets one of each for itself.
  registry.disinherit(key);
  for (const old of decorators) if (!registry.has(old)) registry.add(registry.copyOf(old, key));
  return undefined;
}

function refuseUnknownName(registry: Registry, { name, services }: Model): void {
  const others = services.flatMap((key) => registry.candidates(key));
  if (others.length === 0) return;
  const names = others.flatMap((other) => other.name ?? []);
  const remedy = suggest(name!, names) ?? 'Leave the name out to replace them all.';
  throw invalid(`${nameOf(services[0]!)} has no component named "${name}" to replace.`, remedy);
}
