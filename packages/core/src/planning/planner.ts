import { invalid } from '../errors/bad-input';
import { checkDependency, type Dependency } from '../keys/dependency';
import { familyOf, nameOf, token, type Key } from '../keys/key';
import type { DependencyResolver, Miss } from '../registration/extensions';
import { dependenciesOf, NONE, type Model } from '../registration/model';
import { Registry, type RegistryObserver } from '../registration/registry';
import { analyse, firstFault } from './analysis';
import { candidatesOf } from './candidates';
import { Linker, type Catalogue } from './linker';
import { MAX_DEPTH, Node, Unit, type RootPlan } from './plan';

const MAX_PASSES = 10;

/** The key that every change touches. */
const ANYTHING = token('anything');

/** Thrown to take back a registration that a loader offered for the wrong name. */
const NOT_WHAT_WAS_ASKED = Symbol();

/**
 * Makes and keeps the plans of one container. A change drops the plans that looked at the services it touches, and
 * those of their consumers, and no others.
 */
export class Planner implements Catalogue, RegistryObserver {
  readonly registry: Registry;
  readonly children = new Set<Planner>();
  /** Counts the changes to this container and its ancestors. */
  version = 0;
  private readonly units = new Map<Model, Unit>();
  private readonly watchers = new Map<Key, Set<Unit>>();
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
    return this.untilStable(() => {
      const linker = new Linker(this, consumer);
      linker.add(dependency);
      const { edges, references, faults, parameters } = linker;
      this.complete(references.map(({ target }) => target));
      const depth = references.reduce((deepest, { target }) => Math.max(deepest, target.depth), 0);
      return { edges, references, faults, parameters, depth, fault: firstFault(linker) };
    });
  }

  /** Plans a component that is not registered, and that nothing else can depend on. */
  planAlone(model: Model): Node {
    return this.untilStable(() => {
      const node = new Node(new Unit(model, this.registry));
      this.link(node, false);
      this.complete([node]);
      return node;
    });
  }

  /** Plans every component that this container sees: its own first, each in the order of registration. */
  planAll(): Node[] {
    return this.untilStable(() => {
      const nodes = new Set(this.models().map((model) => this.nodeOf(model)!));
      this.complete([...nodes]);
      for (const node of nodes) for (const { target } of node.references) nodes.add(target);
      return [...nodes];
    });
  }

  /** The components of this container, with the closed generics that something has asked for. */
  ownModels(): Model[] {
    return [...this.registry.models, ...[...this.registry.closed].filter((model) => this.units.has(model))];
  }

  ownUnits(): Iterable<Unit> {
    return this.units.values();
  }

  nodeOf(model: Model): Node | undefined {
    let unit = this.units.get(model);
    if (!unit) {
      if (!this.registry.has(model)) return this.parent?.nodeOf(model);
      this.units.set(model, (unit = new Unit(model, this.registry)));
    }
    return (unit.node ??= new Node(unit));
  }

  watch(key: Key, node: Node): void {
    const watchers = this.watchers.get(key);
    if (watchers) watchers.add(node.unit);
    else this.watchers.set(key, new Set<Unit>().add(node.unit));
    const family = familyOf(key);
    if (family) this.watch(family, node);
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
    // Loaders could go on for ever, each registration missing a new key. The depth rule reports that.
    const generation = ((miss.consumer && this.nodeOf(miss.consumer as Model)?.unit.generation) ?? 0) + 1;
    if (generation > MAX_DEPTH + 1) return undefined;
    for (let registry: Registry | undefined = this.registry; registry; registry = registry.parent) {
      for (const loader of registry.extensions.own('loaders')) {
        const offer = loader(key, miss);
        const model = offer === undefined ? undefined : accept(registry, () => registry.register([offer]), key, find);
        if (!model) continue;
        this.nodeOf(model)!.unit.generation = generation;
        return model;
      }
    }
    return undefined;
  }

  isResolved(model: Model): boolean {
    return !!this.units.get(model)?.cell?.occupied;
  }

  changed(model: Model): void {
    const unit = this.units.get(model);
    if (unit) forget(unit);
    if (unit && !this.registry.has(model)) this.units.delete(model);
    this.touch(model.services);
  }

  /** Drops every plan here and in the children, after a change that could affect any of them. */
  forgetAll(): void {
    this.units.forEach(forget);
    this.watchers.clear();
    this.touch(NONE);
    for (const child of this.children) child.forgetAll();
  }

  /** A loader may register something that changes what was linked before it. One that never stops is not waited for. */
  private untilStable<T>(pass: () => T): T {
    for (let passes = 1; ; passes++) {
      const { version } = this;
      const result = pass();
      if (version === this.version || passes === MAX_PASSES) return result;
    }
  }

  private touch(keys: readonly Key[]): void {
    this.version++;
    this.onChange();
    if (this.watchers.size > 0) {
      const touched = [...keys, ANYTHING];
      for (const key of touched) {
        for (const unit of this.watchers.get(key) ?? NONE) if (forget(unit)) touched.push(...unit.model.services);
        this.watchers.delete(key);
      }
      keys = touched;
    }
    if (this.children.size > 0) for (const child of this.children) child.touch(keys);
  }

  private models(): Model[] {
    return [...this.ownModels(), ...(this.parent?.models() ?? NONE)];
  }

  /** Links all that `roots` reach, and only then analyses it: linking calls users' code, which may resolve things. */
  private complete(roots: readonly Node[]): void {
    let reached: Set<Node> | undefined;
    for (const root of roots) if (root.stage !== 'analysed') (reached ??= new Set()).add(root);
    if (!reached) return;
    for (const node of reached) {
      if (node.stage === 'new') this.plannerOf(node.unit).link(node, true);
      for (const { target } of node.references) if (target.stage !== 'analysed') reached.add(target);
    }
    analyse([...reached]);
  }

  private link(node: Node, watched: boolean): void {
    const { model } = node.unit;
    const linker = new Linker(this, model, node, watched);
    const dependencies = node.source.kind === 'alias' ? model.dependencies : dependenciesOf(model);
    const firstField = dependencies.length - node.fields.length;
    for (let site = 0; site < dependencies.length; site++) linker.add(dependencies[site]!, site >= firstField);
    if (node.stage !== 'new') return;
    // A resolver or a forward() that had no answer may have one after any change.
    if (watched && linker.faults.length > 0) this.watch(ANYTHING, node);
    node.dependencies = dependencies;
    node.edges = linker.edges;
    node.references = linker.references;
    node.faults = linker.faults;
    node.parameters = linker.parameters;
    node.owns = linker.defers;
    node.stage = 'linked';
  }

  /** A parent's component gets only the parent's dependencies. */
  private plannerOf(unit: Unit): Planner {
    return unit.registry === this.registry ? this : this.parent!.plannerOf(unit);
  }
}

/** Returns whether there was a plan to drop. */
function forget(unit: Unit): boolean {
  if (!unit.node) return false;
  unit.remember(unit.node.references);
  unit.node = undefined;
  return true;
}

/** Keeps what a loader registers only if it is what was missed. */
function accept(registry: Registry, register: () => void, key: Key, find: () => Model | undefined): Model | undefined {
  try {
    registry.journal.atomically(() => {
      const before = candidatesOf(registry, key).length;
      register();
      if (find()) return;
      if (candidatesOf(registry, key).length > before) throw NOT_WHAT_WAS_ASKED;
      throw invalid(`a loader was asked for ${nameOf(key)}, and answered with something that does not provide it.`);
    });
  } catch (error) {
    if (error !== NOT_WHAT_WAS_ASKED) throw error;
  }
  return find();
}
