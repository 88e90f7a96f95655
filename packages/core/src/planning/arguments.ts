import { trailOf, type Fault, type Node, type Parameter } from './plan';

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
  const takes = (parameters: readonly Parameter[], name: string): boolean =>
    parameters.some((one) => one.name === name);
  for (const name of given) {
    if (takes(own, name)) continue;
    const shared = targets.find(({ receiver }) => receiver.lifestyle.heldBy !== 'consumer');
    if (shared) {
      const { label, lifestyle } = shared.receiver;
      return fault(
        shared,
        name,
        `would be lost on the second call, because ${label} is ${lifestyle.name}, not transient`,
      );
    }
    if (targets.length > 0 && !targets.some(({ receiver }) => takes(receiver.parameters, name))) {
      return fault(targets[0], name, `is given, but ${targets[0]!.receiver.label} does not take it`);
    }
  }
  return undefined;
}

function toReceiver(target: Node): Fault['trail'] {
  return trailOf(target.receiver === target ? [target] : [target, target.receiver]);
}
