import type { Finding } from '../errors/barbican-error';
import { search } from '../planning/graph';
import { unbound } from '../planning/needs';
import type { Node } from '../planning/plan';
import type { Planner } from '../planning/planner';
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

/** Reports each fault of a container once, with the way to it from the top of its graph. */
export function survey(planner: Planner): Survey {
  const nodes = planner.planAll();
  const targets = (node: Node): Node[] => node.references.map(({ target }) => target);
  const consumed = new Set<Node>();
  for (const { references } of nodes) for (const { target } of references) consumed.add(target);
  const closed = new Set(nodes.filter(({ unit }) => unit.model.closes).map(({ unit }) => unit.model.closes));
  const suspects = new Suspects(planner.registry);
  const result: Survey = { nodes, errors: [], culprits: [], warnings: warningsOf(nodes, consumed) };
  const report = (node: Node, finding: Finding | undefined): void => {
    if (!finding) return;
    result.errors.push(finding);
    result.culprits.push(node);
  };

  let consumers: Map<Node, Node> | undefined;
  const above = (node: Node): Node[] => {
    consumers ??= search(
      nodes.filter((top) => !consumed.has(top)),
      targets,
    );
    const chain: Node[] = [];
    for (let step = consumers.get(node); step; step = consumers.get(step)) chain.push(step);
    return chain.reverse();
  };

  for (const node of nodes) {
    const { model } = node.unit;
    // What is wrong with an open generic is reported for the members in use, or else for itself.
    if (closed.has(model)) continue;
    for (const fault of node.faults) report(node, explain(fault, suspects, above(node)));
    const loose = !consumed.has(node) && !model.isOpen && unbound(node);
    if (loose) report(node, explain(loose, suspects));
    for (const [key, value] of model.annotations) report(node, key.check?.(value, model));
  }

  for (const check of planner.registry.extensions.get('checks')) {
    for (const { warning, ...finding } of check(planner.container as never) ?? [])
      (warning ? result.warnings : result.errors).push(finding);
  }
  return result;
}
