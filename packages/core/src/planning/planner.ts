import { invalid } from '../errors/bad-input';
import { checkDependency, type Dependency } from '../keys/dependency';
import { familyOf, nameOf, createToken, type Key, type TokenWithFallback } from '../keys/key';
import type { Registrable } from '../registration/classes';
import type { DependencyResolver, Miss } from '../registration/extensions';
import { dependenciesOf, NONE, type Model } from '../registration/model';
import { Component } from '../registration/registration';
import { Registry, type RegistryObserver } from '../registration/registry';
import { analyse, firstFault } from './analysis';
import { Linker, type Catalogue } from './linker';
import { MAX_DEPTH, Node, Unit, type RootPlan } from './plan';

const MAX_ATTEMPTS = 10;
let passes = 0;

/** The key that every change touches. */
const ANYTHING = createToken('anything');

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
  /** The public container, for the functions of users that are given it. */
  container: unknown = undefined;
  private readonly units = new Map<Model, Unit>();
  /** Keys, each followed by a component that looked it up. Most containers never change, so they are indexed late. */
  private readonly looks: (Key | Unit)[] = [];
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
      let depth = 0;
      for (let position = 0; position < references.length; position++) {
        const { target } = references[position]!;
        this.complete(target);
        if (target.depth > depth) depth = target.depth;
      }
      return {
        edges: edges.slice(),
        references: references.slice(),
        faults,
        parameters,
        depth,
        fault: firstFault(linker),
      };
    });
  }

  /** Plans a component that is not registered, and that nothing else can depend on. */
  planAlone(model: Model): Node {
    return this.untilStable(() => {
      const node = new Node(new Unit(model, this.registry));
      this.link(node, false);
      this.complete(node);
      return node;
    });
  }

  /** Plans every component that this container sees: its own first, each in the order of registration. */
  planAll(): Node[] {
    return this.untilStable(() => {
      const nodes = new Set(this.models().map((model) => this.nodeOf(model)!));
      for (const node of nodes) this.complete(node);
      for (const node of nodes) for (const { target } of node.references) nodes.add(target);
      return [...nodes];
    });
  }

  /** The components of this container, with the closed generics that are in use. A failed attempt is no use. */
  ownModels(): Model[] {
    const inUse = (model: Model): boolean => {
      const unit = this.units.get(model);
      return !!unit && (!!unit.cell?.occupied || (!!unit.node && !unit.node.fault));
    };
    return [...this.registry.models, ...[...this.registry.closed].filter(inUse)];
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
    this.looks.push(key, node.unit);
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
    const { fallback } = key as TokenWithFallback;
    if (typeof key === 'object' && fallback && this.registry.candidates(key).length === 0) {
      const create = (): unknown => fallback(this.container as never);
      this.registry.register([Component.for(key).usingFactory(create).externallyOwned().asFallback()]);
      if (find()) return find();
    }
    // Loaders could go on for ever, each registration missing a new key. The depth rule reports that.
    const generation = ((miss.consumer && this.nodeOf(miss.consumer as Model)?.unit.generation) ?? 0) + 1;
    if (generation > MAX_DEPTH + 1) return undefined;
    for (let registry: Registry | undefined = this.registry; registry; registry = registry.parent) {
      for (const loader of registry.extensions.own('loaders')) {
        const offer = loader(key, miss);
        const model = offer === undefined ? undefined : accept(registry, offer, key, find);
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
    this.looks.length = 0;
    this.touch(NONE);
    for (const child of this.children) child.forgetAll();
  }

  /** A loader may register something that changes what was linked before it. One that never stops is not waited for. */
  private untilStable<T>(attempt: () => T): T {
    for (let attempts = 1; ; attempts++) {
      const { version } = this;
      const result = attempt();
      if (version === this.version || attempts === MAX_ATTEMPTS) return result;
    }
  }

  private touch(keys: readonly Key[]): void {
    this.version++;
    this.onChange();
    if (this.looks.length > 0) this.indexLooks();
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

  private indexLooks(): void {
    const { looks, watchers } = this;
    while (looks.length > 0) {
      const unit = looks.pop() as Unit;
      for (let key = looks.pop() as Key | undefined; key; key = familyOf(key)) {
        watchers.set(key, (watchers.get(key) ?? new Set<Unit>()).add(unit));
      }
    }
  }

  private models(): Model[] {
    return [...this.ownModels(), ...(this.parent?.models() ?? NONE)];
  }

  /** Links all that `root` reaches, and only then analyses it: linking calls users' code, which may resolve things. */
  private complete(root: Node): void {
    if (root.stage === 'analysed') return;
    const pass = ++passes;
    const reached = [root];
    for (let index = 0; index < reached.length; index++) {
      const node = reached[index]!;
      node.pass = pass;
      if (node.stage === 'new') this.plannerOf(node.unit).link(node, true);
      const { references } = node;
      for (let position = 0; position < references.length; position++) {
        const { target } = references[position]!;
        if (target.stage === 'analysed' || target.pass === pass) continue;
        target.pass = pass;
        reached.push(target);
      }
    }
    analyse(reached);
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
    // An array that has grown by `push` has room to spare, and these are kept.
    node.edges = linker.edges.slice();
    node.references = linker.references.slice();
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
function accept(registry: Registry, offer: Registrable, key: Key, find: () => Model | undefined): Model | undefined {
  try {
    registry.journal.atomically(() => {
      const before = registry.candidates(key).length;
      registry.register([offer]);
      if (find()) return;
      if (registry.candidates(key).length > before) throw NOT_WHAT_WAS_ASKED;
      throw invalid(`a loader was asked for ${nameOf(key)}, and answered with something that does not provide it.`);
    });
  } catch (error) {
    if (error !== NOT_WHAT_WAS_ASKED) throw error;
  }
  return find();
}
