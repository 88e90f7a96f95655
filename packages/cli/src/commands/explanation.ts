import type { ComponentDescription, Description, Finding, ServiceDescription } from '@barbican/core';
import { errorsOf, interceptorsOf, missingIn } from '../components';

/** Why the first candidate comes first. */
export type Reason = 'only' | 'selector' | 'child' | 'default' | 'lastDefault' | 'fallbacks' | 'first' | 'missing';

export interface Candidate extends ComponentDescription {
  /** Whether it wraps a later candidate. */
  readonly decorator: boolean;
  readonly interceptors: readonly string[];
}

/** An injection point that leads to the service. */
export interface Consumer {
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
  /** `null` when there is no candidate, or a selector chooses. */
  readonly winner: Candidate | null;
  readonly reason: Reason;
  readonly candidates: readonly Candidate[];
  readonly consumers: readonly Consumer[];
  /** The errors that keep a candidate from being resolved. */
  readonly errors: readonly Finding[];
}

/**
 * Explains each key called `name`: there can be several, since identity counts, not the name. A name that is no key's
 * may be a component's, and then its services are explained.
 */
export function explain(description: Description, name: string): Explanation[] {
  const { services, components, errors } = description;
  const provided = services.filter((service) => service.components.length > 0);
  const keys = provided.filter((service) => service.name === name);
  const misses = errors.filter((error) => missingIn(error) === name);
  if (keys.length > 0 || misses.length > 0) {
    const explanations = keys.map((service) => explainService(description, service));
    return misses.length > 0 ? [...explanations, explainMiss(description, name, misses)] : explanations;
  }
  const isMeant = (id: number) => components[id]!.label === name || components[id]!.name === name;
  return provided
    .filter((service) => service.components.some(isMeant))
    .map((service) => explainService(description, service));
}

function explainService(description: Description, service: ServiceDescription): Explanation {
  const candidates = service.components.map((id): Candidate => {
    const component = description.components[id]!;
    return { ...component, decorator: service.decorators.includes(id), interceptors: interceptorsOf(component) };
  });
  return {
    service: service.name,
    winner: service.selector ? null : candidates[0]!,
    reason: service.selector ? 'selector' : reasonFor(candidates[0]!, candidates[1]),
    candidates,
    consumers: injectionPoints(description.components).filter(({ targets }) =>
      targets.some((id) => service.components.includes(id)),
    ),
    errors: errorsBelow(description, service.components),
  };
}

function explainMiss(description: Description, name: string, errors: readonly Finding[]): Explanation {
  const lacking = description.components.filter((each) => errorsOf(each, description).some((e) => errors.includes(e)));
  const consumers = injectionPoints(lacking).filter(
    ({ dependency, targets }) => targets.length === 0 && mentions(dependency, name),
  );
  return { service: name, winner: null, reason: 'missing', candidates: [], consumers, errors };
}

/** The container has already put the candidates in order. This only names the rule that parts the first two. */
function reasonFor(winner: Candidate, runnerUp: Candidate | undefined): Reason {
  if (runnerUp === undefined) return 'only';
  if (runnerUp.inherited && !winner.inherited) return 'child';
  if (winner.precedence === 'default') return runnerUp.precedence === 'default' ? 'lastDefault' : 'default';
  return winner.precedence === 'normal' && runnerUp.precedence === 'fallback' ? 'fallbacks' : 'first';
}

function injectionPoints(components: readonly ComponentDescription[]): Consumer[] {
  return components.flatMap(({ id, label, dependencies }) => dependencies.map((point) => ({ id, label, ...point })));
}

/** Whether a dependency such as `lazy(Clock)` is about `name`. */
function mentions(dependency: string, name: string): boolean {
  return dependency === name || dependency.includes(`(${name})`) || dependency.includes(`(${name},`);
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
