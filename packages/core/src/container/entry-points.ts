import { all, checkDependency, type Dependency } from '../keys/dependency';
import { isKey, type Key } from '../keys/key';
import { singleton } from '../lifestyles/lifestyle';
import type { Consumer } from '../planning/consumer';
import { Binding, type Node, type RootPlan } from '../planning/plan';
import type { Planner } from '../planning/planner';
import { EntryPoint } from '../execution/entry-point';
import type { Creations } from './create';

/** An entry point lasts as long as the plan of its component, so an unrelated registration does not make hot code cold. */
const byNode = new WeakMap<Node, EntryPoint>();

/** The entry points that one container, or one consumer in it, has used since the last change. */
export class EntryPoints {
  readonly byKey = new Map<unknown, EntryPoint>();
  readonly lists = new Map<unknown, EntryPoint>();
  /** The components that `scope.provide()` has given values to. */
  readonly supplied = new Map<unknown, Node>();
  creations: Creations | undefined = undefined;
  private described: WeakMap<object, EntryPoint> | undefined = undefined;

  constructor(
    private readonly planner: Planner,
    private readonly consumer?: Consumer,
  ) {}

  clear(): void {
    if (this.byKey.size > 0) this.byKey.clear();
    if (this.lists.size > 0) this.lists.clear();
    if (this.supplied.size > 0) this.supplied.clear();
    this.described = this.creations = undefined;
  }

  find(dependency: Dependency): EntryPoint {
    const known = this.described?.get(dependency) ?? this.byKey.get(dependency);
    if (known) return known;
    checkDependency(dependency, 'The argument of resolve()');
    if (!isKey(dependency) && dependency.kind === 'all') return this.findAll(dependency.key);
    const plan = this.plan(dependency);
    const found = entryPointFor(plan);
    if (!plan.fault) (isKey(dependency) ? this.byKey : (this.described ??= new WeakMap())).set(dependency, found);
    return found;
  }

  findAll(key: Key): EntryPoint {
    let found = this.lists.get(key);
    if (!found) this.lists.set(key, (found = new EntryPoint(this.plan(all(key)))));
    return found;
  }

  private plan(dependency: Dependency): RootPlan {
    const { consumer } = this;
    const plan = this.planner.plan(dependency, consumer instanceof Binding ? consumer.model : undefined);
    consumer?.remember(plan.targets);
    return plan;
  }
}

function entryPointFor(plan: RootPlan): EntryPoint {
  const { root } = plan;
  if (root.kind !== 'component' || root.lifestyle === singleton) return new EntryPoint(plan);
  return byNode.get(root) ?? byNode.set(root, new EntryPoint(plan)).get(root)!;
}
