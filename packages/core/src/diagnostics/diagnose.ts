import type { Finding } from '../errors/barbican-error';
import { search } from '../planning/graph';
import { unbound } from '../planning/needs';
import type { Node } from '../planning/plan';
import type { Planner } from '../planning/planner';
import type { Model } from '../registration/model';
import { explain } from './messages';
import { Suspects } from './remedies';
import { warningsOf } from './warnings';

/** A diagnosis, with the plans that it was made from. */
export interface Survey {
  readonly nodes: readonly Node[];
  readonly errors: Finding[];
  /** The component that each of the first errors lies in. */
  readonly culprits: Node[];
  readonly warnings: Finding[];
}

/** Reports each fault of a container once, with the way to it from the top of its graph. `verify()` needs no warnings. */
export function survey(planner: Planner, warns = true): Survey {
  const nodes = planner.planAll();
  // A sound container needs none of these.
  let consumed: Set<Node> | undefined;
  let closed: Set<unknown> | undefined;
  const isConsumed = (node: Node): boolean => (consumed ??= new Set(nodes.flatMap(({ targets }) => targets))).has(node);
  const isInUse = (open: Model): boolean =>
    (closed ??= new Set(nodes.map(({ binding }) => binding.model.closes))).has(open);
  const suspects = new Suspects(planner.registry);
  const warnings = warns ? warningsOf(nodes, isConsumed, planner.registry) : [];
  const result: Survey = { nodes, errors: [], culprits: [], warnings };
  const report = (node: Node, finding: Finding | undefined): void => {
    if (!finding) return;
    result.errors.push(finding);
    result.culprits.push(node);
  };

  let consumers: Map<Node, Node> | undefined;
  const above = (node: Node): Node[] => {
    consumers ??= search(
      nodes.filter((top) => !isConsumed(top)),
      ({ targets }) => targets,
    );
    const chain: Node[] = [];
    for (let step = consumers.get(node); step; step = consumers.get(step)) chain.push(step);
    return chain.reverse();
  };

  for (let index = 0; index < nodes.length; index++) {
    const node = nodes[index]!;
    const { model } = node.binding;
    if (node.faults.length === 0 && !node.needs && model.annotations.size === 0) continue;
    // What is wrong with an open generic is reported for the members in use, or else for itself.
    if (model.isOpen && isInUse(model)) continue;
    for (const fault of node.faults) report(node, explain(fault, suspects, above(node)));
    const loose = unbound(node);
    if (loose && !isConsumed(node) && !model.isOpen) report(node, explain(loose, suspects));
    for (const [key, value] of model.annotations) report(node, key.check?.(value, model));
  }

  for (const check of planner.registry.extensions.get('checks')) {
    for (const { warning, ...finding } of check(planner.container as never) ?? [])
      (warning ? result.warnings : result.errors).push(finding);
  }
  return result;
}
