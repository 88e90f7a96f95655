import { invalid, unexpected } from '../errors/bad-input';
import { track } from '../execution/completion';
import { EMPTY, InstanceSlot } from '../execution/slot';
import { singleton } from '../lifestyles/lifestyle';
import type { ComponentInfo } from '../model/component';
import { containers } from '../ownership/owned-instance';
import { toModel } from '../registration/model';
import type { Container } from './container';
import type { RootScope } from './root-scope';

/**
 * Gives one of a container's own singletons an instance that was built elsewhere, and that consumers get as it is. From
 * then on it counts as resolved, and it is disposed as if the container had built it now.
 *
 * @example
 * ```ts
 * const [component] = container.register(Catalogue).components(Catalogue);
 * adopt(container, component!, new Catalogue());
 * ```
 */
export function adopt(container: Container, component: ComponentInfo, instance: unknown): void {
  const root = containers.get(container)?.scope as RootScope | undefined;
  if (!root) throw unexpected('The first argument of adopt()', container, 'a container');
  root.ensureOpen();
  const { planner } = root;
  const model = toModel(component, 'adopt()');
  const node = planner.registry.has(model) && !model.isOpen ? planner.nodeOf(model) : undefined;
  if (node?.lifestyle !== singleton)
    throw invalid(`${model.label} cannot adopt an instance, since it is not one of this container's own singletons.`);
  const slot = (node.binding.slot ??= new InstanceSlot(EMPTY)) as InstanceSlot;
  if (slot.occupied)
    throw invalid(`the singleton ${model.label} has already been resolved, so it cannot adopt an instance.`);

  const owned = track(node, instance, instance, root)!;
  owned.slot = slot;
  root.owner.add(owned);
  slot.fill(instance);
  // A singleton that exists is exempt from some rules, so its consumers' plans may change.
  planner.changed(model);
}
