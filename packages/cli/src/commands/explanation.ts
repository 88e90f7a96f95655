import type { ComponentDescription, Description, Finding, ServiceDescription } from '@barbican/core';
import { errorsOf, interceptorsOf, missingIn, unanswered } from '../components';
import type { FullReport, LocatedFinding } from '../inspection/protocol';
import type { Origin } from '../locations/location';

/** Why the first candidate comes first. */
export type Reason =
  | 'only'
  | 'selector'
  | 'child'
  | 'default'
  | 'lastDefault'
  | 'fallbacks'
  | 'first'
  | 'closed'
  | 'openDecorator'
  | 'constrained'
  | 'missing';

export interface Candidate extends ComponentDescription, Origin {
  /** Whether it wraps a later candidate. */
  readonly decorator: boolean;
  /** Whether it is an open generic, or was made from one, for this member of its family. */
  readonly generic: boolean;
  readonly interceptors: readonly string[];
}

/** An injection point that leads to the service. */
export interface Consumer extends Origin {
  readonly id: number;
  readonly label: string;
  readonly site: string;
  readonly dependency: string;
  readonly targets: readonly number[];
  readonly deferred: boolean;
}

/** All that bears on one service. Ids are those of the description's components. */
export interface Explanation {
  readonly service: string;
  /** `null` when no candidate answers a plain request, or a selector chooses. */
  readonly winner: Candidate | null;
  readonly reason: Reason;
  readonly candidates: readonly Candidate[];
  readonly consumers: readonly Consumer[];
  /** The errors that keep a candidate from being resolved, or a consumer from getting one. */
  readonly errors: readonly LocatedFinding[];
}

/**
 * Explains each key called `name`: there can be several, since identity counts, not the name. A name that is no key's
 * may be a component's, and then its services are explained.
 */
export function explain({ description, errors, origins }: FullReport, name: string): Explanation[] {
  const located = <T extends { id: number }>(item: T): T => ({ ...item, ...origins[item.id] });
  return explainName({ ...description, errors }, name).map((found) => ({
    ...found,
    winner: found.winner && located(found.winner),
    candidates: found.candidates.map(located),
    consumers: found.consumers.map(located),
  }));
}

function explainName(description: Description, name: string): Explanation[] {
  const { services, components } = description;
  const provided = services.filter((service) => service.components.length > 0);
  const keys = provided.filter((service) => service.name === name);
  const miss = explainMiss(description, name);
  if (keys.length > 0) {
    // Those who ask in vain want a name that no candidate has, or a namesake of the key. Their errors say which.
    return keys.map((service) => {
      const found = explainService(description, service);
      const errors = [...new Set([...found.errors, ...miss.errors])];
      return { ...found, consumers: [...found.consumers, ...miss.consumers], errors };
    });
  }
  if (miss.errors.length > 0) return [miss];

  const isMeant = (id: number) => components[id]!.label === name || components[id]!.name === name;
  return provided
    .filter((service) => service.components.some(isMeant))
    .map((service) => explainService(description, service));
}

function candidatesOf({ components, services }: Description, service: ServiceDescription): Candidate[] {
  const candidate = (id: number, decorator: boolean): Candidate => {
    const component = components[id]!;
    const generic = service.open.includes(component.closes ?? id);
    return { ...component, decorator, generic, interceptors: interceptorsOf(component) };
  };
  // An open generic is closed for a key only once something needs it. Until then it stands in for that form.
  const unclosed = service.open
    .filter((open) => !service.components.some((id) => components[id]!.closes === open))
    .map((id) =>
      candidate(
        id,
        services.some(({ decorators }) => decorators.includes(id)),
      ),
    );
  return [
    ...unclosed.filter(({ decorator }) => decorator),
    ...service.components.map((id) => candidate(id, service.decorators.includes(id))),
    ...unclosed.filter(({ decorator }) => !decorator),
  ].sort((a, b) => Number(a.inherited) - Number(b.inherited));
}

function explainService(description: Description, service: ServiceDescription): Explanation {
  const candidates = candidatesOf(description, service);
  // An emulated binding that has a name or a tag does not answer a plain request.
  const [first, second] = candidates.filter(({ annotations }) => !annotations.constrained);
  const isAlone = first && !second && candidates.length > 1;
  return {
    service: service.name,
    winner: service.selector ? null : (first ?? null),
    reason: service.selector ? 'selector' : !first || isAlone ? 'constrained' : reasonFor(first, second),
    candidates,
    consumers: injectionPoints(description.components).filter(({ targets }) =>
      targets.some((id) => service.components.includes(id)),
    ),
    errors: errorsBelow(description, service.components),
  };
}

function explainMiss(description: Description, name: string): Explanation {
  const isMiss = (error: Finding) => missingIn(error) === name;
  const errors = description.errors.filter(isMiss);
  const consumers = description.components
    .filter((component) => errorsOf(component, description).some(isMiss))
    .flatMap(({ id, label, dependencies }) => {
      // An override or a typed factory asks for a key that its injection point does not spell out.
      const hidden = { site: 'indirectly', dependency: name, targets: [], deferred: false };
      const points = unanswered(dependencies, name);
      return (points.length > 0 ? points : [hidden]).map((point) => ({ id, label, ...point }));
    });
  return { service: name, winner: null, reason: 'missing', candidates: [], consumers, errors };
}

/** The container has already put the candidates in order. This only names the rule that parts the first two. */
function reasonFor(winner: Candidate, runnerUp: Candidate | undefined): Reason {
  if (runnerUp === undefined) return 'only';
  if (runnerUp.inherited && !winner.inherited) return 'child';
  if (winner.generic !== runnerUp.generic) return winner.generic ? 'openDecorator' : 'closed';
  if (winner.precedence === 'default') return runnerUp.precedence === 'default' ? 'lastDefault' : 'default';
  return winner.precedence === 'normal' && runnerUp.precedence === 'fallback' ? 'fallbacks' : 'first';
}

function injectionPoints(components: readonly ComponentDescription[]): Consumer[] {
  return components.flatMap(({ id, label, dependencies }) => dependencies.map((point) => ({ id, label, ...point })));
}

/** The errors in these components and in all that they need. */
function errorsBelow(description: Description, ids: readonly number[]): Finding[] {
  const reached = new Set(ids);
  const errors = new Set<Finding>();
  for (const id of reached) {
    const component = description.components[id]!;
    for (const error of errorsOf(component, description)) errors.add(error);
    for (const target of component.dependencies.flatMap(({ targets }) => targets)) reached.add(target);
  }
  return [...errors];
}
