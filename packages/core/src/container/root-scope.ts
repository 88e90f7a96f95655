import { EntryPoints } from '../execution/entry-points';
import { ContainerState, type ContainerSettings } from '../execution/scopes';
import type { ComponentOption } from '../model/component';
import type { DisposerError, PendingDisposal } from '../ownership/disposal';
import { Planner } from '../planning/planner';
import type { Points } from '../registration/extensions';
import type { Registry } from '../registration/registry';
import { BaseScope } from './base-scope';

/** Points that no plan depends on. */
const OUTSIDE_PLANS: readonly (keyof Points)[] = ['checks', 'registered', 'contributors'];

/** The inside of a container: the scope that all its others are in, with the registry and the planner that they use. */
export class RootScope extends BaseScope<ContainerState> {
  static create(parent: RootScope | undefined, settings: ContainerSettings): RootScope {
    const planner: Planner = new Planner(parent?.planner, () => entryPoints.clear());
    const entryPoints = new EntryPoints(planner);
    return new RootScope(new ContainerState(parent?.state, planner, settings), entryPoints);
  }

  get planner(): Planner {
    return this.state.planner;
  }

  /** The registry, to change. */
  registry(): Registry {
    this.open();
    return this.planner.registry;
  }

  createChild(): RootScope {
    this.open();
    return RootScope.create(this, this.state.settings);
  }

  /** Plugs `item` in, and returns the function that takes it out. */
  extend<P extends keyof Points>(point: P, item: Points[P]): () => void {
    const { extensions, journal } = this.registry();
    const replan = (): void => void (OUTSIDE_PLANS.includes(point) || this.planner.forgetAll());
    const remove = extensions.add(point, item);
    const undo = (): void => {
      remove();
      replan();
    };
    journal.onFailure(undo);
    replan();
    return undo;
  }

  contribute(option: ComponentOption): void {
    const { journal } = this.registry();
    journal.atomically(() => {
      this.extend('contributors', option);
      const family = [this.planner];
      for (const planner of family) {
        planner.registry.contribute(option, journal);
        for (const child of planner.children) family.push(child);
      }
    });
  }

  beforeDispose(hook: () => unknown): () => void {
    const { journal } = this.registry();
    const remove = this.state.beforeDispose(hook);
    journal.onFailure(remove);
    return remove;
  }

  protected close(errors: DisposerError[]): PendingDisposal {
    return this.state.close(errors);
  }
}
