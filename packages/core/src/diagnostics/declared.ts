import { subjectOf, type Dependency } from '../keys/dependency';
import { isKey, type Key } from '../keys/key';
import type { Node } from '../planning/plan';

// What a component asks for, as it was written.

/** The names of the parameters that a component takes, lazily or not. */
export function parametersOf(node: Node): string[] {
  const declared = node.dependencies
    .map(subjectOf)
    .flatMap((one) => (typeof one === 'object' && one.kind === 'parameter' ? one.name : []));
  return [...new Set([...declared, ...node.parameters.map(({ name }) => name)])];
}

/** The keys that a component asks for without a name: those that an override applies to. */
export function keysOf(node: Node): Key[] {
  const keys = (dependency: Dependency): Key[] => {
    const subject = subjectOf(dependency);
    if (isKey(subject)) return [node.binding.model.close(subject)];
    if (subject.kind === 'unlessCircular') return subject.dependencies.flatMap(keys);
    return subject.kind === 'custom' ? subject.targets.flatMap((target) => keys(target.dependency)) : [];
  };
  return [...new Set(node.dependencies.flatMap(keys))];
}
