import { all, checkDependency, type Dependency } from '../keys/dependency';
import { isKey, type Key } from '../keys/key';
import { singleton } from '../lifestyles/lifestyle';
import { Unit, type Consumer, type Node, type RootPlan } from '../planning/plan';
import type { Planner } from '../planning/planner';
import { Entry } from './entry';

/** An entry lasts as long as the plan of its component, so an unrelated registration does not make hot code cold. */
const entriesByNode = new WeakMap<Node, Entry>();

/** The entries that one container, or one consumer in it, has used since the last change. */
export class Entries {
  readonly byKey = new Map<unknown, Entry>();
  readonly lists = new Map<unknown, Entry>();
  private described: WeakMap<object, Entry> | undefined = undefined;

  constructor(
    private readonly planner: Planner,
    private readonly consumer?: Consumer,
  ) {}

  clear(): void {
    if (this.byKey.size > 0) this.byKey.clear();
    if (this.lists.size > 0) this.lists.clear();
    this.described = undefined;
  }

  find(dependency: Dependency): Entry {
    const known = this.described?.get(dependency) ?? this.byKey.get(dependency);
    if (known) return known;
    checkDependency(dependency, 'The argument of resolve()');
    if (!isKey(dependency) && dependency.kind === 'all') return this.findAll(dependency.key);
    const plan = this.plan(dependency);
    const entry = entryFor(plan);
    if (!plan.fault) (isKey(dependency) ? this.byKey : (this.described ??= new WeakMap())).set(dependency, entry);
    return entry;
  }

  findAll(key: Key): Entry {
    let entry = this.lists.get(key);
    if (!entry) this.lists.set(key, (entry = new Entry(this.plan(all(key)))));
    return entry;
  }

  private plan(dependency: Dependency): RootPlan {
    const { consumer } = this;
    const plan = this.planner.plan(dependency, consumer instanceof Unit ? consumer.model : undefined);
    consumer?.remember(plan.references);
    return plan;
  }
}

function entryFor(plan: RootPlan): Entry {
  const node = plan.edges[0]!;
  if (node.kind !== 'component' || node.lifestyle === singleton) return new Entry(plan);
  return entriesByNode.get(node) ?? entriesByNode.set(node, new Entry(plan)).get(node)!;
}
