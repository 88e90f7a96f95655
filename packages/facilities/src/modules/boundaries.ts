import { isKey, type ComponentInfo, type Container, type Dependency, type Finding, type Key } from '@barbican/core';
import { declaredBy, innerDependencies } from '../dependencies';
import { stronglyConnected } from '../startables/strongly-connected';
import { covers, exportsKey, Membership, type Module } from './module';

const MAX_LISTED = 8;

/** A dependency of one module on another, to show as an example. */
type Crossing = readonly [consumer: ComponentInfo, target: ComponentInfo];

/** For each module, the modules that it depends on. */
type Crossings = Map<Module, Map<Module, Crossing>>;

/** A key that a component asks for. It gets the winner, unless it asks for all of them or for one by name. */
interface Request {
  readonly key: Key;
  readonly takesWinner: boolean;
}

/** Reports what crosses the boundary of a module, among `components` and all that they need. */
export function* checkBoundaries(
  container: Container,
  components: readonly ComponentInfo[],
  shouldCheck: (component: ComponentInfo) => boolean,
): Iterable<Finding & { warning?: boolean }> {
  const crossings: Crossings = new Map();
  const reached = new Set(components);
  const closed = new Set(components.map(({ closes }) => closes));
  for (const consumer of reached) {
    // An open generic is checked through the members that are in use, or else by itself.
    if (closed.has(consumer)) continue;
    const home = consumer.annotation(Membership);
    const reported: [Key, Module][] = [];
    for (const { component: target } of container.inspect(consumer).dependencies) {
      reached.add(target);
      const module = target.annotation(Membership);
      if (!module || module === home || !shouldCheck(consumer)) continue;
      for (const key of privateKeys(container, consumer, target, module)) {
        if (reported.some((pair) => pair[0] === key && pair[1] === module)) continue;
        reported.push([key, module]);
        yield notExported(consumer, key, module);
      }
      if (home) crossings.set(home, (crossings.get(home) ?? new Map()).set(module, [consumer, target]));
    }
  }
  yield* cycles(crossings);
}

/** The keys through which `consumer` gets `target`, and that the module does not export. */
function privateKeys(container: Container, consumer: ComponentInfo, target: ComponentInfo, module: Module): Key[] {
  const hidden = target.services.filter((key) => !exportsKey(module, key));
  if (hidden.length === 0) return hidden;
  const requests = requestsOf(consumer);
  const leadsToTarget = (key: Key): boolean =>
    requests.some(
      (request) => covers(request.key, key) && (!request.takesWinner || container.components(key)[0] === target),
    );
  const used = target.services.filter(leadsToTarget);
  if (used.length > 0) return used.filter((key) => hidden.includes(key));

  // A decorator or a selector bypasses the first component, and a resolver or exactly() needs no key at all.
  const asked = target.services.filter((key) => requests.some((request) => covers(request.key, key)));
  // A member of a generic that a resolver made for this consumer, such as its own logger, needs no export.
  if (asked.length === 0 && target.closes) return [];
  const candidates = asked.length > 0 ? asked : target.services;
  return candidates.every((key) => hidden.includes(key)) ? candidates.slice(0, 1) : [];
}

function requestsOf(component: ComponentInfo): Request[] {
  const visit = (dependency: Dependency, isOverride = false): Request[] => {
    if (isKey(dependency)) {
      const override = isOverride ? undefined : component.overrides.get(dependency);
      return override ? visit(override, true) : [{ key: dependency, takesWinner: true }];
    }
    if (dependency.kind === 'named' || dependency.kind === 'all') return [{ key: dependency.key, takesWinner: false }];
    return innerDependencies(dependency).flatMap((inner) => visit(inner, isOverride));
  };
  return declaredBy(component).flatMap((dependency) => visit(dependency));
}

function notExported(consumer: ComponentInfo, key: Key, { name, exports }: Module): Finding {
  const home = consumer.annotation(Membership);
  const subject = home ? `${consumer.label}, in the module "${home.name}",` : consumer.label;
  const offered = exports.slice(0, MAX_LISTED).map((each) => each.name);
  const instead = offered.length > 0 ? `, or depend on what it exports: ${offered.join(', ')}` : '';
  const message = [
    `NOT_EXPORTED: ${subject} depends on ${key.name}, which the module "${name}" does not export.`,
    `Add ${key.name} to the exports of "${name}"${instead}.`,
  ];
  return { code: 'NOT_EXPORTED', path: [consumer.label, key.name], message: message.join('\n  ') };
}

/** One warning for each set of modules that all reach one another, with the shortest way round from the first. */
function* cycles(crossings: Crossings): Iterable<Finding & { warning: true }> {
  const next = (module: Module): Module[] => [...(crossings.get(module)?.keys() ?? [])];
  for (const group of stronglyConnected([...crossings.keys()], next)) {
    if (group.length < 2) continue;
    const members = [...crossings.keys()].filter((module) => group.includes(module));
    const first = members[0]!;
    const ways = new Map(next(first).map((module) => [module, [first, module]]));
    for (const [module, way] of ways) for (const to of next(module)) if (!ways.has(to)) ways.set(to, [...way, to]);

    const round = ways.get(first)!;
    const steps = round.slice(1).map((to, index) => [round[index]!, to] as const);
    const labels = steps.map(([from, to]) =>
      crossings
        .get(from)!
        .get(to)!
        .map(({ label }) => label),
    );
    const names = members.map(({ name }) => `"${name}"`);
    const message = [
      `MODULE_CYCLE: the modules ${names.slice(0, -1).join(', ')} and ${names.at(-1)} depend on each other.`,
      ...steps.map(([from, to], index) => `${from.name} → ${to.name}: ${labels[index]!.join(' needs ')}`),
      'Remove one of these dependencies, or move what they share into a module of its own.',
    ];
    yield { code: 'MODULE_CYCLE', path: labels[0]!, message: message.join('\n  '), warning: true };
  }
}
