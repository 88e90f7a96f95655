import type { ComponentOption } from '../model/component';
import type { Planner } from '../planning/planner';
import type { Points } from '../registration/extensions';

/** Points that no plan depends on. */
const OUTSIDE_PLANS: readonly (keyof Points)[] = ['checks', 'registered'];

/** Plugs `item` into a container, and returns the function that takes it out. */
export function extend<P extends keyof Points>(planner: Planner, point: P, item: Points[P]): () => void {
  const { extensions, journal } = planner.registry;
  const replan = (): void => {
    // A contributor drops the plan of each component that it edits. It also applies to the classes that `create` builds.
    if (point === 'contributors') planner.touch([]);
    else if (!OUTSIDE_PLANS.includes(point)) planner.forgetAll();
  };
  const remove = extensions.add(point, item);
  const undo = (): void => {
    remove();
    replan();
  };
  journal.onFailure(undo);
  replan();
  return undo;
}

/** Applies `option` to the components of a container and its children, now and from now on. */
export function contribute(planner: Planner, option: ComponentOption): void {
  const { journal } = planner.registry;
  journal.atomically(() => {
    extend(planner, 'contributors', option);
    const family = [planner];
    for (const { registry, children } of family) {
      registry.contribute(option, journal);
      for (const child of children) family.push(child);
    }
  });
}
