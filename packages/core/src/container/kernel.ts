import type { Finding } from '../errors/barbican-error';
import { defer } from '../execution/deferred';
import { Entries } from '../execution/entries';
import { singleton } from '../lifestyles/lifestyle';
import type { ComponentOption } from '../model/component';
import type { Mishap, Rest } from '../ownership/disposal';
import { ContainerLifetime } from '../ownership/lifetimes';
import { Planner } from '../planning/planner';
import type { Points } from '../registration/extensions';
import { exactly } from '../registration/model';
import type { Registry } from '../registration/registry';
import { Gateway } from './gateway';

/** Points that no plan depends on. */
const OUTSIDE_PLANS: readonly (keyof Points)[] = ['checks', 'registered', 'contributors'];

/** The inside of a container: it joins a registry, its planner, the entries into its plans and the root of its owners. */
export class Kernel extends Gateway<ContainerLifetime> {
  static create(parent: Kernel | undefined, codegen: boolean, warn: (warning: Finding) => void): Kernel {
    const planner: Planner = new Planner(parent?.planner, () => entries.clear());
    const entries = new Entries(planner);
    return new Kernel(new ContainerLifetime(parent?.lifetime, planner, defer, codegen, warn), entries);
  }

  get planner(): Planner {
    return this.lifetime.planner;
  }

  /** The registry, to change. */
  registry(): Registry {
    this.open();
    return this.planner.registry;
  }

  createChild(): Kernel {
    this.open();
    return Kernel.create(this, this.lifetime.codegen, this.lifetime.warn);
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
    const remove = this.lifetime.beforeEnd(hook);
    journal.onFailure(remove);
    return remove;
  }

  /** Lets every construction finish before it reports the first failure, so that none is left running. */
  async warmUp(): Promise<void> {
    const entries = this.open();
    const singletons = this.planner
      .planAll()
      .filter(({ lifestyle, unit }) => lifestyle === singleton && !unit.model.isOpen);
    const outcomes = await Promise.allSettled(
      singletons.map(async ({ unit }) => entries.find(exactly(unit.model)).resolveAsync(this.lifetime, undefined)),
    );
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  protected close(mishaps: Mishap[]): Rest {
    return this.lifetime.close(mishaps);
  }
}
