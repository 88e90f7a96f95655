import type { Target } from '../keys/dependency';
import { isKey } from '../keys/key';
import { unbound } from './needs';
import { trailOf, type Fault, type Node, type Parameter, type RootPlan } from './plan';

// The rules of who fills a parameter.

/** The first parameter of `node` that nothing fills when it is resolved with arguments of these names. */
export function missingParameter(target: Node, given: readonly string[]): Fault | undefined {
  const node = target.receiver;
  const open = node.parameters.find(({ name, fallback }) => !fallback && !given.includes(name));
  if (!open) return undefined;
  const site = node.edges.indexOf(open);
  return {
    problem: { code: 'MISSING_PARAMETER', name: open.name, given },
    trail: toReceiver(target),
    culprit: node,
    site,
  };
}

/** An argument that would be lost: on a component that is built once, or because nothing takes it. */
export function lostArgument(
  targets: readonly Node[],
  given: readonly string[],
  own: readonly Parameter[],
): Fault | undefined {
  const fault = (target: Node | undefined, name: string, complaint: string): Fault => ({
    problem: { code: 'INVALID_PARAMETER', name, complaint },
    trail: target && toReceiver(target),
  });
  for (const name of given) {
    if (takes(own, name)) continue;
    const takers = targets.filter(({ receiver }) => takes(receiver.parameters, name));
    const shared = (takers.length > 0 ? takers : targets).find(
      ({ receiver }) => receiver.lifestyle.heldBy !== 'consumer',
    );
    if (shared) {
      const { label, lifestyle } = shared.receiver;
      return fault(
        shared,
        name,
        `would be lost on the second call, because ${label} is ${lifestyle.name}, not transient`,
      );
    }
    if (targets.length > 0 && takers.length === 0) {
      return fault(targets[0], name, `is given, but ${targets[0]!.receiver.label} does not take it`);
    }
  }
  return undefined;
}

/**
 * What is wrong with running a plan with arguments of these names. A selector's choice is checked once it is made.
 *
 * @param within - whether the call is a part of a larger graph, whose consumers it may be bound to.
 * @param declared - what the caller said that it would resolve, if it is a custom dependency.
 */
export function faultOfCall(
  plan: RootPlan,
  names: readonly string[],
  within: boolean,
  declared: readonly Target[] = [],
): Fault | undefined {
  let { fault } = plan;
  for (let index = 0; !fault && index < plan.references.length; index++) {
    const { target, route } = plan.references[index]!;
    if (route.deferred || route.chosenBy || (target.startsGraph && names.length === 0)) continue;
    fault = missingParameter(target, names) ?? (within ? undefined : unbound(target));
  }
  if (names.length === 0) return fault;
  const targets = plan.references.filter(({ route }) => !route.deferred).map(({ target }) => target);
  if (!fault) {
    const meant = names.filter((name) => !isForOthers(name, targets, declared));
    return lostArgument(targets, meant, plan.parameters);
  }
  // A value that is given, and still missing, was given to a component that cannot take it.
  const { problem } = fault;
  const isMisplaced = problem.code === 'MISSING_PARAMETER' && names.includes(problem.name);
  return (isMisplaced && lostArgument(targets, [problem.name], plan.parameters)) || fault;
}

/** An argument that is declared for `all(key)` may be meant for other components of the key than the one that is picked. */
function isForOthers(name: string, picked: readonly Node[], declared: readonly Target[]): boolean {
  return declared.some(
    ({ dependency, parameters }) =>
      !isKey(dependency) &&
      dependency.kind === 'all' &&
      parameters?.includes(name) &&
      picked.every((node) => node.provides(dependency.key) && !takes(node.receiver.parameters, name)),
  );
}

function takes(parameters: readonly Parameter[], name: string): boolean {
  return parameters.some((one) => one.name === name);
}

function toReceiver(target: Node): Fault['trail'] {
  return trailOf(target.receiver === target ? [target] : [target, target.receiver]);
}
