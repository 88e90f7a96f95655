import { disposerOf } from '../decorators/disposer';
import { destroyMethodsOf } from '../decorators/reflection';
import { suggest } from '../errors/bad-input';
import { lines, type Finding } from '../errors/barbican-error';
import { Resolver } from '../keys/dependency';
import { familyOf, nameOf } from '../keys/key';
import { singleton } from '../lifestyles/lifestyle';
import { outermost } from '../planning/candidates';
import type { Node } from '../planning/plan';
import type { Model } from '../registration/model';
import type { Registry } from '../registration/registry';
import { keysOf, parametersOf } from './declared';

function warning(code: string, path: string[], what: string, remedy: string | undefined): Finding {
  return { code, path, message: `${code}: ${lines(what, remedy)}` };
}

/** How many unreleased graphs, or undisposed children, a container holds before it warns. */
export const PILE_UP = 10_000;

export function unreleasedTransients(example: Node | undefined): Finding {
  const path = example ? [example.label] : [];
  const what = `the container holds ${PILE_UP} resolved transients that have not been released, such as ${path[0] ?? 'a factory'}.`;
  return warning('UNRELEASED_TRANSIENTS', path, what, 'Resolve them from a scope, or release() each one.');
}

export function undisposedChildren(): Finding {
  const what = `the container holds ${PILE_UP} child containers that have not been disposed.`;
  return warning('UNDISPOSED_CHILDREN', [], what, 'Dispose each child, or use a scope and provide() in its place.');
}

/** Wiring that works, but is probably not what was meant. */
export function warningsOf(nodes: readonly Node[], isConsumed: (node: Node) => boolean, registry: Registry): Finding[] {
  const warnings: Finding[] = [];
  const singletons = new Map<unknown, Node>();
  let node: Node;
  const warn = (code: string, what: string, remedy: string | undefined): void => {
    warnings.push(warning(code, [node.label], `${node.label} ${what}`, remedy));
  };
  for (node of nodes) {
    const { model } = node.binding;
    if (
      node.lifestyle.heldBy === 'consumer' &&
      !model.isOpen &&
      !node.needs?.has('scope') &&
      isDisposable(model) &&
      !isConsumed(node)
    ) {
      const what = `is a disposable transient that no component depends on, so the container keeps each one until it is disposed itself.`;
      warn('ROOT_OWNED_TRANSIENT', what, 'Resolve it from a scope or a factory, or release() each one.');
    }

    if (node.lifestyle === singleton && node.source.kind === 'class' && !model.typeArguments && !model.isOpen) {
      const twin = singletons.get(node.source.type);
      if (twin?.binding.registry === node.binding.registry && isWiredAlike(twin, node)) {
        const what = `is registered twice as a singleton, so it has two instances.`;
        warn('DUPLICATE_SINGLETON', what, 'For one instance, list all its keys in one Component.for(A, B).');
      }
      singletons.set(node.source.type, node);
    }

    if (model.parameters.size > 0) {
      const taken = parametersOf(node);
      for (const name of model.parameters.keys()) {
        if (!taken.includes(name))
          warn('UNUSED_PARAMETER', `is given "${name}", but does not take it.`, suggest(name, taken));
      }
    }

    const asked = model.overrides.size > 0 && !model.isOpen ? keysOf(node) : undefined;
    for (const key of model.overrides.keys()) {
      if (!asked || asked.includes(model.close(key)) || asked.includes(Resolver)) continue;
      warn('UNUSED_OVERRIDE', `has an override for ${nameOf(key)}, but does not ask for that key.`, undefined);
    }

    if (model.externallyOwned && model.onDestroy.length > 0) {
      const remedy = node.isConstructed
        ? 'Remove externallyOwned().'
        : 'Register it with usingFactory() in place of instance().';
      warn('UNUSED_HOOK', `is not disposed by the container, so its onDestroy never runs.`, remedy);
    }
  }
  return warnings.concat(partlyDecorated(nodes, isConsumed, registry));
}

/** An open decorator wraps only the first component of each closed service, which is easy to miss. */
function partlyDecorated(nodes: readonly Node[], isConsumed: (node: Node) => boolean, registry: Registry): Finding[] {
  const members = nodes.filter(({ binding }) => binding.model.services.some(familyOf));
  const consumed = new Set(members.filter(isConsumed).map(({ binding }) => binding.model));
  return [...new Set(members.flatMap(({ binding }) => binding.model.services))].flatMap((key) => {
    const [first, ...others] = outermost(registry, key);
    // An open implementation behind a closed one is a fallback, and counts only if something gets it.
    const bare = others.filter((model) => !model.closes || consumed.has(model)).map(({ label }) => label);
    if (!first?.closes || !first.decorates(key) || bare.length === 0) return [];
    const what = `${first.label} wraps only the first component of ${nameOf(key)}, and not ${bare.join(', ')}.`;
    const remedy = `Give each component a key of its own, or apply an interceptor to them all.`;
    return warning('PARTLY_DECORATED', [first.label], what, remedy);
  });
}

function isDisposable({ implementation, onDestroy, externallyOwned }: Model): boolean {
  const prototype: object | undefined = implementation?.prototype;
  if (externallyOwned) return false;
  return onDestroy.length > 0 || (!!prototype && (!!disposerOf(prototype) || destroyMethodsOf(prototype).length > 0));
}

/** One class set up in two ways, such as a client for each of two hosts, is two components on purpose. */
function isWiredAlike(first: Node, second: Node): boolean {
  const inputs = ({ references, edges }: Node): unknown[] => [
    ...references.map(({ target }) => target),
    ...edges
      .map((edge) => (edge.kind === 'parameter' ? edge.fallback : edge))
      .map((edge) => edge?.kind === 'constant' && edge.value),
  ];
  const [one, other] = [inputs(first), inputs(second)];
  return one.length === other.length && one.every((input, index) => Object.is(input, other[index]));
}
