import { nearest } from '../errors/bad-input';
import { BarbicanError, lines, messageOf, type Finding } from '../errors/barbican-error';
import { nameOf } from '../keys/key';
import { scoped, singleton } from '../lifestyles/lifestyle';
import { MAX_DEPTH, type Fault, type Node } from '../planning/plan';
import { metadataRemedy, type Suspects } from './remedies';

/** What a message says: what happened, what the chain ends in beyond its components, and how to fix it. */
type Wording = [what: string, leaf: string | undefined, remedy: string | undefined];

/** Puts a fault into words. `above` are the consumers that lead to the start of its trail. */
export function explain(fault: Fault, suspects: Suspects, above: readonly Node[] = []): Finding {
  const { problem, culprit } = fault;
  const nodes = nodesOf(fault, above);
  const [what, leaf, remedy] = wording(fault, nodes, suspects);
  const path = nodes.map((node) => node.label);

  // Injection points are shown from the component that has to be fixed on.
  const first =
    problem.code === 'CYCLE'
      ? nodes.findIndex(({ binding }) => binding === nodes.at(-1)?.binding)
      : nodes.indexOf(culprit!);
  const steps = nodes.map((node, index) => {
    const next = nodes[index + 1];
    const site = next ? node.references.find(({ target }) => target === next)?.site : fault.site;
    return first >= 0 && index >= first && site !== undefined && site >= 0
      ? `${node.label} (${siteName(node, site)})`
      : node.label;
  });
  if (leaf !== undefined) steps.push(leaf);
  if (leaf !== undefined && problem.code === 'NOT_REGISTERED') path.push(leaf);
  if (steps.length > 12) steps.splice(4, steps.length - 10, `… ${steps.length - 10} more`);
  const chain = nodes.length > 1 || steps[0] !== path[0] || (leaf && nodes.length > 0) ? steps.join(' → ') : undefined;
  return { code: problem.code, path, message: `${problem.code}: ${lines(what, chain, remedy)}` };
}

export function toError(
  { code, message, path }: Finding,
  details?: { cause?: unknown; errors?: unknown[] },
): BarbicanError {
  return new BarbicanError(code, message.startsWith(`${code}: `) ? message.slice(code.length + 2) : message, {
    ...details,
    path,
  });
}

/** What messages call an injection point. */
export function siteName(node: Node, site: number): string {
  if (node.source.kind === 'alias') return 'alias';
  if (site < node.arity) return `${node.source.kind === 'class' ? 'constructor' : 'factory'} parameter ${site}`;
  const field = node.fields[site - node.edges.length + node.fields.length];
  if (field) return `field ${String(field.name)}`;
  return node.wrappers.flatMap(({ dependencies, role }) => dependencies.map(() => role ?? 'wrapper'))[
    site - node.arity
  ]!;
}

function nodesOf({ problem, trail }: Fault, above: readonly Node[]): Node[] {
  const nodes = [...above];
  for (; trail; trail = trail.next) nodes.push(trail.node);
  if (problem.code !== 'CYCLE') return nodes;
  // Wherever the way in meets the cycle, once round is enough.
  const seen = new Set<unknown>();
  const again = nodes.findIndex(({ binding }) => seen.size === seen.add(binding).size);
  return again < 0 ? nodes : nodes.slice(0, again + 1);
}

function wording({ problem, culprit, asker }: Fault, nodes: readonly Node[], suspects: Suspects): Wording {
  const last = nodes.at(-1);
  const label = last?.label ?? 'the dependency';
  switch (problem.code) {
    case 'NOT_REGISTERED': {
      const { key, name } = problem;
      const remedy = suspects.remedyFor(key, name, last?.binding.model, last?.binding.registry);
      return [
        `nothing provides ${nameOf(key)}${name === undefined ? '' : ` under the name "${name}"`}.`,
        nameOf(key),
        remedy,
      ];
    }
    case 'MISSING_METADATA':
      return [
        `nothing says what to pass to the constructor of ${label}.`,
        undefined,
        metadataRemedy(problem.emitted, last!.binding.model.implementation),
      ];
    case 'MISSING_PARAMETER': {
      const { name, given = [] } = problem;
      const near = nearest(name, [...given, ...(last?.binding.model.parameters.keys() ?? [])]);
      const remedy = near
        ? `It is given "${near}": is that misspelt?`
        : `Give it one with .dependsOn({ ${name}: … }) or in configuration; a transient also takes arguments from its caller.`;
      return [`parameter "${name}" has no value.`, `parameter(${name})`, remedy];
    }
    case 'INVALID_PARAMETER':
      return [`parameter "${problem.name}" ${problem.complaint}.`, `parameter(${problem.name})`, problem.origin];
    case 'INVALID_REGISTRATION':
      return [problem.complaint, undefined, undefined];
    case 'CYCLE':
      return [`${label} depends on itself.`, undefined, cycleRemedy(problem.kind, nodes)];
    case 'CAPTIVE_DEPENDENCY': {
      const holder = `${culprit!.label} (${culprit!.lifestyle.name})`;
      const shorten = `Make ${culprit!.label} scoped or transient, or`;
      if (!problem.selected) {
        return [
          `${holder} would outlive ${label} (${last!.lifestyle.name}).`,
          undefined,
          `${shorten} let it read the current scope with ambient().`,
        ];
      }
      const key = nameOf(problem.selected);
      return [
        `${holder} would keep one choice of ${key}, which has a selector.`,
        undefined,
        `${shorten} give it factoryOf(${key}).`,
      ];
    }
    case 'NO_SCOPE': {
      const { boundTo } = last!.lifestyle;
      if (boundTo) {
        const remedy =
          'Resolve it as a dependency of such a consumer, with no singleton, scoped or pooled component or factory call between them.';
        return [
          `${label} is bound to ${nameOf(boundTo)}, and no consumer in its graph provides that.`,
          undefined,
          remedy,
        ];
      }
      return last!.source.kind === 'supplied'
        ? [
            `no scope has provided ${label}.`,
            undefined,
            `Call scope.provide(${label}, …), then resolve from that scope.`,
          ]
        : [
            `${label} is ${last!.lifestyle.name}, and there is no scope.`,
            undefined,
            asker
              ? `${asker} asked for it from outside one: resolve ${asker} from a scope, as a scoped or transient component.`
              : 'Resolve from container.createScope().',
          ];
    }
    case 'TOO_DEEP':
      return [
        `the graph is more than ${MAX_DEPTH} levels deep.`,
        undefined,
        'Look for a component that keeps making more, or break the chain with lazy().',
      ];
    case 'ASYNC_REQUIRED': {
      const remedy = `${asyncRemedy(nodes[0], asker)}, or await container.warmUp() first if it is a singleton.`;
      return [`${label} is built asynchronously.`, undefined, remedy];
    }
    case 'DISPOSED':
      return [
        `${label} has been disposed.`,
        undefined,
        'Depend on it directly or with lazy(), so that it outlives its consumer.',
      ];
    case 'ACTIVATION_FAILED':
      return [`building ${label} failed: ${messageOf(problem.cause)}`, undefined, undefined];
  }
}

function asyncRemedy(root: Node | undefined, asker: string | undefined): string {
  if (asker) return `Give ${asker} an async factory method, such as createsAsync()`;
  // `create` and `injectInto` have no async form.
  const isRegistered = !root || root.binding.registry.has(root.binding.model);
  return isRegistered ? 'Use resolveAsync()' : `Register ${root.label} and use resolveAsync()`;
}

function cycleRemedy(kind: 'constructor' | 'field' | 'runtime', nodes: readonly Node[]): string {
  if (kind === 'runtime')
    return 'It was asked for while it was still being built: call the lazy(), factory or Resolver after construction.';
  if (kind === 'field')
    return 'A cycle through fields works only among singleton or scoped components. Change the lifestyles, or make one dependency lazy().';
  const members = nodes.slice(nodes.indexOf(nodes.at(-1)!));
  const takesField = members.every(({ lifestyle }) => lifestyle === singleton || lifestyle === scoped);
  return `Break the cycle: make one of these dependencies lazy()${takesField ? ', or move it to a field' : ''}.`;
}
