import { invalid, unexpected } from '../errors/bad-input';
import { EMPTY, InstanceSlot } from '../execution/slot';
import { singleton } from '../lifestyles/lifestyle';
import type { ComponentInfo } from '../model/component';
import { markExternallyOwned } from '../ownership/marks';
import { containers, OwnedInstance } from '../ownership/owned-instance';
import { Model } from '../registration/model';
import type { Container } from './container';
import type { RootScope } from './root-scope';

/**
 * Gives one of a container's own singletons an instance that was built elsewhere. From then on the singleton counts as
 * resolved. Consumers get the instance as it is, and the container never disposes it.
 *
 * @example
 * ```ts
 * const [component] = container.register(Catalogue).components(Catalogue);
 * adopt(container, component!, new Catalogue());
 * ```
 */
export function adopt(container: Container, component: ComponentInfo, instance: unknown): void;
export function adopt(container: Container, model: ComponentInfo, ...rest: [instance?: unknown]): void {
  const root = containers.get(container)?.scope as RootScope | undefined;
  if (!root) throw unexpected('The first argument of adopt()', container, 'a container');
  if (!(model instanceof Model)) throw unexpected('The second argument of adopt()', model, 'a component');
  if (rest.length === 0) throw invalid(`adopt() is given ${model.label}, and no instance for it.`);
  root.ensureOpen();
  const [instance] = rest;
  const { planner } = root;
  const { label, source } = model;
  const node = planner.registry.has(model) && !model.isOpen ? planner.nodeOf(model) : undefined;
  if (node?.lifestyle !== singleton)
    throw invalid(`${label} cannot adopt an instance, since it is not one of this container's own singletons.`);
  const slot = (node.binding.slot ??= new InstanceSlot(EMPTY)) as InstanceSlot;
  if (slot.occupied || (source.kind === 'instance' && !Object.is(source.value, instance)))
    throw invalid(`the singleton ${label} has an instance already, so it cannot adopt another.`);

  markExternallyOwned(instance);
  // As with every singleton, `destroyed` listeners hear when its container ends.
  root.owner.add(new OwnedInstance(node, instance, instance, undefined, node.isConstructed));
  slot.fill(instance);
  // A singleton that exists is exempt from some rules, so its consumers' plans may change.
  planner.changed(model);
}
