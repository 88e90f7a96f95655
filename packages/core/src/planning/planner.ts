import { checkDependency, type Dependency } from '../keys/dependency';
import { createToken, type Key } from '../keys/key';
import type { DependencyResolver, Miss } from '../registration/extensions';
import { dependenciesOf, NONE, type Model } from '../registration/model';
import { Registry, type RegistryObserver } from '../registration/registry';
import { analyse, analysePlain, firstFault } from './analysis';
import type { Usage } from './consumer';
import { Linker, type Catalogue } from './linker';
import { accept, asking, madeForChildren } from './on-demand';
import { Binding, DIRECT, MAX_DEPTH, Node, type RootPlan } from './plan';
import { Watchers } from './watchers';

const MAX_ATTEMPTS = 10;
let passes = 0;

/** The key that every change touches. */
const ANYTHING = createToken('anything');

/**
 * Makes and keeps the plans of one container. A change drops the plans that looked at the services it touches, and
 * those of their consumers, and no others.
 */
export class Planner implements Catalogue, RegistryObserver {
  readonly registry: Registry;
  readonly children = new Set<Planner>();
  /** Counts the changes to this container and its ancestors. */
  version = 0;
  /** The public container, for the functions of users that are given it. */
  container: unknown = undefined;
  private readonly bindings = new Map<Model, Binding>();
  private readonly watchers = new Watchers();
  /** The usage of each component that has been replaced, by its first key, until another takes it over. */
  private vacancies: WeakMap<Key, Usage[]> | undefined = undefined;
  /** Those of `madeForChildren` that this container has asked for itself. */
  private readonly requested = new WeakSet<Model>();
  /** The questions that resolvers are answering now. One that resolves something is not asked the same again. */
  private readonly questions: [DependencyResolver, Dependency, Model | undefined][] = [];

  /** @param onChange - is told whenever the plans of earlier calls to `resolve` may be out of date. */
  constructor(
    readonly parent: Planner | undefined,
    private readonly onChange: () => void,
  ) {
    this.registry = new Registry(parent?.registry, this);
    parent?.children.add(this);
  }

  /** Plans a call to `resolve`, made by `consumer` or from outside. */
  plan(dependency: Dependency, consumer?: Model): RootPlan {
    const plan = this.untilStable(() => this.planRoot(dependency, consumer));
    for (const { binding } of plan.targets) if (madeForChildren.has(binding.model)) this.requested.add(binding.model);
    return plan;
  }

  /** Plans a component that is not registered, and that nothing else can depend on. */
  planAlone(model: Model): RootPlan & { readonly root: Node } {
    return this.untilStable(() => {
      const binding = new Binding(model, this.registry);
      this.link((binding.node = new Node(binding)), false);
      return this.planPlain(binding.node);
    });
  }

  /** Plans every component that this container sees: its own first, each in the order of registration. */
  planAll(): Node[] {
    return this.untilStable(() => {
      const nodes = this.models(this).map((model) => this.nodeOf(model)!);
      for (let index = 0; index < nodes.length; index++) this.complete(nodes[index]!);
      const pass = ++passes;
      for (let index = 0; index < nodes.length; index++) nodes[index]!.pass = pass;
      for (let index = 0; index < nodes.length; index++) reach(nodes[index]!.targets, nodes, pass, false);
      return nodes;
    });
  }

  /** The components of this container, with the closed generics that are in use. A failed attempt is no use. */
  ownModels(): Model[] {
    const inUse = (model: Model): boolean => {
      const binding = this.bindings.get(model);
      return !!binding && (!!binding.slot?.occupied || (!!binding.node && !binding.node.fault));
    };
    return [...this.registry.models].concat([...this.registry.derived].filter(inUse));
  }

  nodeOf(model: Model): Node | undefined {
    let binding = this.bindings.get(model);
    if (!binding) {
      if (!this.registry.has(model)) return this.parent?.nodeOf(model);
      this.bindings.set(model, (binding = new Binding(model, this.registry)));
      if (this.vacancies) takeOver(binding, this.vacancies);
      if (asking.registry !== this.registry && this.registry.derived.has(model)) madeForChildren.add(model);
    }
    return (binding.node ??= new Node(binding));
  }

  watch(key: Key, node: Node): void {
    node.lookedUp = [...node.lookedUp, key];
    this.watchers.add(node);
  }

  ask(dependency: Dependency, consumer: Model | undefined): Dependency | undefined {
    const { questions } = this;
    for (const resolver of this.registry.extensions.get('resolvers')) {
      if (questions.some(([r, d, c]) => r === resolver && d === dependency && c === consumer)) continue;
      questions.push([resolver, dependency, consumer]);
      try {
        const answer = resolver(dependency, consumer);
        if (answer === undefined) continue;
        checkDependency(answer, "A resolver's answer, which needs value() around a plain value,");
        return answer;
      } finally {
        questions.pop();
      }
    }
    return undefined;
  }

  load(key: Key, miss: Miss, find: () => Model | undefined): Model | undefined {
    if (this.registry.addFallback(key, this.container) && find()) return find();
    // Loaders could go on for ever, each registration missing a new key. The depth rule reports that.
    const generation = ((miss.consumer && this.nodeOf(miss.consumer as Model)?.binding.generation) ?? 0) + 1;
    if (generation > MAX_DEPTH + 1) return undefined;
    for (let registry: Registry | undefined = this.registry; registry; registry = registry.parent) {
      for (const loader of registry.extensions.own('loaders')) {
        const offer = loader(key, miss);
        const model = offer === undefined ? undefined : accept(registry, offer, key, find);
        if (!model) continue;
        this.nodeOf(model)!.binding.generation = generation;
        return model;
      }
    }
    return undefined;
  }

  isResolved(model: Model): boolean {
    return this.bindings.has(model) ? !!this.bindings.get(model)!.slot?.occupied : !!this.parent?.isResolved(model);
  }

  /** Unregisters a component. Returns the binding that it had, which it gets back if the change is undone. */
  remove(model: Model): Binding | undefined {
    const binding = this.bindings.get(model);
    this.registry.journal.onFailure(() => {
      if (!binding) return;
      this.bindings.set(model, binding);
      if (this.vacancies) takeOver(binding, this.vacancies);
    });
    this.registry.remove(model);
    return binding;
  }

  changed(model: Model): void {
    const binding = this.bindings.get(model);
    const isRegistered = this.registry.has(model);
    if (isRegistered && asking.isLoading && asking.registry !== this.registry && !binding) madeForChildren.add(model);
    if (binding) this.forget(binding);
    this.touch(model.services);
    if (!binding || isRegistered) return;
    this.bindings.delete(model);
    if (!binding.recorded) return;
    const key = model.recipe.services[0]!;
    binding.recorded.consumer = undefined;
    const vacancies = (this.vacancies ??= new WeakMap());
    (vacancies.get(key) ?? vacancies.set(key, []).get(key)!).push(binding.recorded);
  }

  /** Drops every plan here and in the children, after a change that could affect any of them. */
  forgetAll(): void {
    this.watchers.clear();
    for (const binding of this.bindings.values()) this.forget(binding);
    this.touch(NONE);
    for (const child of this.children) child.forgetAll();
  }

  /** Lets go of every plan, once the container is disposed. Returns the bindings that it had. */
  close(): Binding[] {
    const bindings = [...this.bindings.values()];
    this.parent?.children.delete(this);
    this.forgetAll();
    this.bindings.clear();
    this.vacancies = undefined;
    for (const binding of bindings) binding.recorded = undefined;
    return bindings;
  }

  /** A loader may register something that changes what was linked before it. One that never stops is not waited for. */
  private untilStable<T>(attempt: () => T): T {
    const outer = asking.registry;
    asking.registry = this.registry;
    try {
      for (let attempts = 1; ; attempts++) {
        const { version } = this;
        const result = attempt();
        if (version === this.version || attempts === MAX_ATTEMPTS) return result;
      }
    } finally {
      asking.registry = outer;
    }
  }

  private planRoot(dependency: Dependency, consumer: Model | undefined): RootPlan {
    const targets = this.linkPlain([dependency], consumer);
    if (targets) return this.planPlain(targets[0]!);
    const linker = new Linker(this, consumer);
    linker.add(dependency);
    const { edges, references, parameters } = linker;
    const nodes = references.map(({ target }) => target);
    for (const node of nodes) this.complete(node);
    const depth = nodes.reduce((deepest, node) => Math.max(deepest, node.depth), 0);
    return { root: edges[0]!, targets: nodes, references, parameters, depth, fault: firstFault(linker) };
  }

  private planPlain(root: Node): RootPlan & { readonly root: Node } {
    this.complete(root);
    const references = [{ target: root, site: 0, route: DIRECT }];
    return { root, targets: [root], references, parameters: NONE, depth: root.depth, fault: root.fault };
  }

  /** Drops the plans of calls, and of the components that looked at `keys`, here and in the children. */
  touch(keys: readonly Key[]): void {
    this.version++;
    this.onChange();
    if (!this.watchers.isEmpty) {
      const touched = [...keys, ANYTHING];
      for (const key of touched) {
        for (const binding of this.watchers.of(key)) if (this.forget(binding)) touched.push(...binding.model.services);
      }
      keys = touched;
    }
    if (this.children.size > 0) for (const child of this.children) child.touch(keys);
  }

  /** Returns whether there was a plan to drop. */
  private forget(binding: Binding): boolean {
    const { node } = binding;
    if (!node) return false;
    binding.remember(node.targets);
    binding.node = undefined;
    this.watchers.remove(node);
    return true;
  }

  /** The components that `viewer`, which is this container or a descendant, counts as its own business. */
  private models(viewer: Planner): Model[] {
    const mayHaveOthers = this.registry.derived.size > 0 || this.registry.extensions.own('loaders').length > 0;
    const own = mayHaveOthers ? this.ownModels().filter((model) => viewer.wants(model)) : this.ownModels();
    return this.parent ? own.concat(this.parent.models(viewer)) : own;
  }

  private wants(model: Model): boolean {
    return !madeForChildren.has(model) || this.requested.has(model) || !!this.parent?.wants(model);
  }

  /** Links all that `root` reaches, and only then analyses it: linking calls users' code, which may resolve things. */
  private complete(root: Node): void {
    if (root.stage === 'new') this.plannerOf(root.binding).link(root, true);
    if (root.stage === 'analysed' || analysePlain(root)) return;
    const reached = [root];
    const pass = (root.pass = ++passes);
    for (let index = 0; index < reached.length; index++) {
      const node = reached[index]!;
      if (node.stage === 'new') this.plannerOf(node.binding).link(node, true);
      reach(node.targets, reached, pass, true);
    }
    analyse(reached);
  }

  private link(node: Node, watched: boolean): void {
    const { model } = node.binding;
    const dependencies = node.source.kind === 'alias' ? model.dependencies : dependenciesOf(model);
    const targets = this.linkPlain(dependencies, model);
    if (targets) {
      node.edges = node.targets = targets;
      node.lookedUp = dependencies as Key[];
      if (watched && targets.length > 0) this.watchers.add(node);
    } else {
      const linker = new Linker(this, model, node, watched);
      const firstField = dependencies.length - node.fields.length;
      for (let site = 0; site < dependencies.length; site++) linker.add(dependencies[site]!, site >= firstField);
      if (node.stage !== 'new') return;
      // A resolver or a forward() that had no answer may have one after any change.
      if (watched && linker.faults.length > 0) this.watch(ANYTHING, node);
      // An array that has grown by `push` has room to spare, and these are kept.
      node.edges = linker.edges.slice();
      node.references = linker.references.slice();
      node.faults = linker.faults;
      node.parameters = linker.parameters;
      node.needsOwnConstruction = linker.defers;
    }
    node.dependencies = dependencies;
    node.stage = 'linked';
  }

  /** The usual case, which is most of a boot: every dependency is a key that nothing but precedence has a say in. */
  private linkPlain(dependencies: readonly Dependency[], consumer: Model | undefined): Node[] | undefined {
    if (consumer && consumer.overrides.size > 0) return undefined;
    const targets: Node[] = new Array(dependencies.length);
    for (let site = 0; site < dependencies.length; site++) {
      const key = dependencies[site] as Key;
      const winner = this.registry.undisputed(key);
      if (!winner || consumer?.services.includes(key)) return undefined;
      targets[site] = this.nodeOf(winner)!;
    }
    return targets;
  }

  /** A parent's component gets only the parent's dependencies. */
  private plannerOf(binding: Binding): Planner {
    return binding.registry === this.registry ? this : this.parent!.plannerOf(binding);
  }
}

function takeOver(binding: Binding, vacancies: WeakMap<Key, Usage[]>): void {
  const usage = vacancies.get(binding.model.recipe.services[0]!)?.pop();
  if (usage) (binding.recorded = usage).consumer = binding;
}

/** Appends those of `targets` that this pass has not reached yet. */
function reach(targets: readonly Node[], reached: Node[], pass: number, skipsAnalysed: boolean): void {
  for (let index = 0; index < targets.length; index++) {
    const target = targets[index]!;
    if (target.pass === pass || (skipsAnalysed && target.stage === 'analysed')) continue;
    target.pass = pass;
    reached.push(target);
  }
}
