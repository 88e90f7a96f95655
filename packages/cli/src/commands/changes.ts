import type { ComponentDescription, DependencyDescription, Description, ServiceDescription } from '@barbican/core';
import { interceptorsOf, moduleOf, subjectOf, title } from '../components';
import type { Location, Origin } from '../locations/location';

interface About {
  /** Its label, and its name if it has one. */
  readonly component: string;
  readonly location?: Location;
}

interface Change<T> {
  readonly before: T;
  readonly after: T;
}

/** How the wiring differs between two graphs. Nothing that stayed the same is in it. */
export interface Changes {
  readonly added: (About & { readonly lifestyle: string })[];
  readonly removed: (About & { readonly lifestyle: string })[];
  /** `null` stands for no provider. */
  readonly winners: ({ readonly service: string } & Change<string | null>)[];
  readonly lifestyles: (About & Change<string>)[];
  readonly dependencies: (About & { readonly added: string[]; readonly removed: string[] })[];
  /** Outermost first. */
  readonly interceptors: (About & Change<string[]>)[];
}

export function changesBetween(before: Description, after: Description, origins: readonly Origin[]): Changes {
  // Ids are only positions, which any new registration shifts. So components are told apart by what they are.
  const { pairs, removed, added } = pairUp(before.components, after.components, [
    (it) => [title(it), it.services, moduleOf(it), it.lifestyle, it.dependencies.map(({ dependency }) => dependency)],
    (it) => [title(it), it.services, moduleOf(it)],
    (it) => [title(it), it.services],
    (it) => title(it),
  ]);
  const about = (it: ComponentDescription): About => ({ component: title(it), location: origins[it.id]?.location });
  const changed = <T>(read: (component: ComponentDescription) => T) =>
    pairs
      .map(([old, now]) => ({ ...about(now), before: read(old), after: read(now) }))
      .filter((change) => JSON.stringify(change.before) !== JSON.stringify(change.after));

  const [oldPoints, newPoints] = [pointsIn(before), pointsIn(after)];
  return {
    added: added.map((it) => ({ ...about(it), lifestyle: it.lifestyle })),
    removed: removed.map((it) => ({ component: title(it), lifestyle: it.lifestyle })),
    winners: winners(before, after, new Map(pairs.map(([old, now]) => [old.id, now.id]))),
    lifestyles: changed(({ lifestyle }) => lifestyle),
    dependencies: pairs.flatMap(([old, now]) => {
      const rest = pairUp(oldPoints(old), newPoints(now), [(point) => point]);
      return rest.added.length + rest.removed.length > 0
        ? { ...about(now), added: rest.added, removed: rest.removed }
        : [];
    }),
    interceptors: changed(interceptorsOf),
  };
}

/** `successors` gives the new id of each component that is in both graphs. */
function winners(before: Description, after: Description, successors: ReadonlyMap<number, number>): Changes['winners'] {
  const survivors = new Set(successors.values());
  const sides = [before, after].map((description) =>
    description.services
      .filter(({ components }) => components.length > 0)
      .map((service) => {
        const first = service.components[0]!;
        const id = description === before ? successors.get(first) : survivors.has(first) ? first : undefined;
        return { service: service.name, winner: winnerOf(service, description), id };
      }),
  );
  const { pairs, removed, added } = pairUp(sides[0]!, sides[1]!, [
    ({ service, winner }) => [service, winner],
    ({ service }) => service,
  ]);
  // A service that comes or goes with its only component has been reported with it.
  return [
    ...pairs.map(([old, now]) => ({ service: now.service, before: old.winner, after: now.winner })),
    ...removed.flatMap(({ service, winner, id }) => (id === undefined ? [] : { service, before: winner, after: null })),
    ...added.flatMap(({ service, winner, id }) => (id === undefined ? [] : { service, before: null, after: winner })),
  ].filter((change) => change.before !== change.after);
}

function winnerOf(service: ServiceDescription, { components }: Description): string {
  return service.selector ? 'a selector' : title(components[service.components[0]!]!);
}

/**
 * Words a component's dependencies. One that simply gets the winner of its key does not name it, so that a new winner
 * is reported once, and not again for each of its consumers. Interceptors have their own section.
 */
function pointsIn({ components, services }: Description): (component: ComponentDescription) => string[] {
  const won = new Map<number, string[]>();
  for (const {
    name,
    components: [winner],
  } of services) {
    if (winner !== undefined) won.set(winner, [...(won.get(winner) ?? []), name]);
  }
  const word = ({ dependency, targets }: DependencyDescription): string => {
    const getsWinner = targets.length === 1 && won.get(targets[0]!)?.includes(subjectOf(dependency));
    if (targets.length === 0 || getsWinner) return dependency;
    return `${dependency} → ${targets.map((id) => title(components[id]!)).join(', ')}`;
  };
  return ({ dependencies }) => dependencies.filter(({ site }) => site !== 'interceptor').map(word);
}

/** Pairs the items of two lists that agree on the first trait, then those that are left on the next, and so on. */
function pairUp<T>(before: readonly T[], after: readonly T[], traits: readonly ((item: T) => unknown)[]) {
  const pairs: (readonly [T, T])[] = [];
  let [removed, added] = [[...before], [...after]];
  for (const trait of traits) {
    const waiting = new Map<string, number[]>();
    for (const [index, item] of removed.entries()) {
      const key = JSON.stringify(trait(item));
      if (!waiting.get(key)?.push(index)) waiting.set(key, [index]);
    }
    const taken = new Set<number>();
    added = added.filter((item) => {
      const index = waiting.get(JSON.stringify(trait(item)))?.shift();
      if (index !== undefined && taken.add(index)) pairs.push([removed[index]!, item]);
      return index === undefined;
    });
    removed = removed.filter((_, index) => !taken.has(index));
  }
  return { pairs, removed, added };
}
