import type { Dependency, Descriptor } from '../keys/dependency';
import type { Class, Key } from '../keys/key';
import type { ParameterType } from '../keys/parameter-type';
import { singleton, toLifestyle, type Lifestyle } from '../lifestyles/lifestyle';
import type { Field, Hook, Source, Wrapper } from '../model/component';
import type { Selector } from '../registration/extensions';
import { NONE, type Model } from '../registration/model';
import type { Registry } from '../registration/registry';
import { Consumer } from './consumer';

/** How many levels of components a graph may have. */
export const MAX_DEPTH = 1000;

/** How one injection point gets its value. */
export type Edge = Node | Constant | List | Choice | Parameter | Deferred | Guard;

export interface Constant {
  readonly kind: 'constant';
  readonly value: unknown;
}

export interface List {
  readonly kind: 'list';
  readonly items: readonly Edge[];
}

/** A key that has a selector. */
export interface Choice {
  readonly kind: 'choice';
  readonly key: Key;
  readonly selectors: readonly Selector[];
  readonly candidates: readonly Model[];
  /** What is built for each candidate: the candidate, inside the decorators of the key. */
  readonly targets: readonly Node[];
}

/** Takes a resolve-time argument, or else its `fallback`. */
export interface Parameter {
  readonly kind: 'parameter';
  readonly name: string;
  readonly type: ParameterType | undefined;
  readonly fallback: Edge | undefined;
}

/** Resolves later, when its consumer asks. */
export interface Deferred {
  readonly kind: 'deferred';
  readonly dependency: Extract<Descriptor, { kind: 'lazy' | 'custom' }>;
}

/** `unlessCircular()`: a list that analysis shuts if it leads back to its consumer. */
export interface Guard {
  readonly kind: 'guard';
  readonly items: Edge[];
  shut: boolean;
}

/** The way from a consumer to one of its targets, which decides the rules that apply. */
export interface Route {
  /** The target is resolved after the consumer is built. */
  readonly deferred: boolean;
  /** The cycle rule applies. */
  readonly cycles: boolean;
  /** The captive rule applies. */
  readonly captive: boolean;
  /** The consumer keeps the target, in its own graph. A factory's products start graphs of their own. */
  readonly held: boolean;
  /** The names of the arguments that a factory passes. */
  readonly parameters?: readonly string[];
  /** The key whose selector may choose the target. */
  readonly chosenBy?: Key;
  readonly guard?: Guard;
}

/** The route of a plain dependency. */
export const DIRECT: Route = { deferred: false, cycles: true, captive: true, held: true };

export interface Reference {
  readonly target: Node;
  /** The index of the consumer's edge that leads to it. */
  readonly site: number;
  readonly route: Route;
}

/** A way down the graph. Trails share their tails, so each consumer pays for one link. */
export interface Trail {
  readonly node: Node;
  readonly next: Trail | undefined;
}

export type Problem =
  | { readonly code: 'NOT_REGISTERED'; readonly key: Key; readonly name?: string }
  | { readonly code: 'MISSING_METADATA'; readonly emitted: readonly unknown[] }
  | { readonly code: 'MISSING_PARAMETER'; readonly name: string; readonly given?: readonly string[] }
  | { readonly code: 'INVALID_PARAMETER'; readonly name: string; readonly complaint: string; readonly origin?: string }
  | { readonly code: 'INVALID_REGISTRATION'; readonly complaint: string; readonly cause?: unknown }
  | { readonly code: 'CYCLE'; readonly kind: 'constructor' | 'field' | 'runtime' }
  | { readonly code: 'CAPTIVE_DEPENDENCY'; readonly selected: Key | undefined }
  | { readonly code: 'ACTIVATION_FAILED'; readonly cause: unknown }
  | { readonly code: 'NO_SCOPE' | 'TOO_DEEP' | 'ASYNC_REQUIRED' | 'DISPOSED' };

/** A problem, and the way to it. */
export interface Fault {
  readonly problem: Problem;
  readonly trail: Trail | undefined;
  /** The component that has to be fixed. */
  readonly culprit?: Node;
  /** The edge of the trail's last node that has the problem. */
  readonly site?: number;
  /** The route on which it was found. A fault on a deferred one does not keep its consumer from being built. */
  readonly route?: Route;
  /** The component whose `lazy`, factory or `Resolver` met it. */
  readonly asker?: string;
}

/** What a graph needs from above: a scope, no long-lived holder for a selected key, or a consumer to be bound to. */
export type Need = 'scope' | 'selector' | Key;

/** Where a need comes from. `null` marks a binding that is met, which an outer consumer may still take over. */
export type Needs = Map<Need, Trail | null>;

/** A component in the container that registered it. It outlives its plans, and so holds what must survive them. */
export class Binding extends Consumer {
  node: Node | undefined = undefined;
  /** Where the container keeps its instance. */
  slot: { readonly occupied: boolean; readonly ready: boolean } | undefined = undefined;
  /** Where a scope keeps its instance. */
  scopeIndex = -1;
  /** How many components were loaded, or made from generics, in a row to get to this one. */
  generation = 0;

  constructor(
    readonly model: Model,
    readonly registry: Registry,
  ) {
    super();
  }

  get targets(): readonly Node[] {
    return this.node?.targets ?? NONE;
  }
}

/** What linking finds for a list of dependencies. */
export interface Links {
  readonly edges: readonly Edge[];
  readonly references: readonly Reference[];
  readonly faults: readonly Fault[];
  readonly parameters: readonly Parameter[];
}

/** The plan of one component. Linking fills it in, analysis completes it, and after that it never changes. */
export class Node implements Links {
  readonly kind = 'component';
  stage: 'new' | 'linked' | 'analysed' = 'new';
  /** The last of the planner's walks to reach it. */
  pass = 0;

  // The model as it was, so that a construction in flight is not changed under its feet.
  readonly source: Source;
  readonly lifestyle: Lifestyle;
  /** Singleton, scoped and pooled components outlive the graph that first asked for them, so they start their own. */
  readonly startsGraph: boolean;
  /** Whether it is anything but a transient. */
  readonly isShared: boolean;
  /** Whether it comes from an async factory. An init hook may turn out to be async too, but only running shows that. */
  readonly isAsync: boolean;
  /** Whether it comes from a factory whose result is awaited only if it is a promise. */
  readonly isMaybeAsync: boolean;
  readonly wrappers: readonly Wrapper[];
  readonly fields: readonly Field[];
  readonly onCreate: readonly Hook[];
  /** How many of its edges are arguments. Those of its wrappers follow, then those of its fields. */
  readonly arity: number;

  dependencies: readonly Dependency[] = NONE;
  edges: readonly Edge[] = NONE;
  /** The components that its edges lead to. If each edge is a plain dependency on one, this is `edges` itself. */
  targets: readonly Node[] = NONE;
  private routes: readonly Reference[] | undefined = undefined;
  /** The keys whose components it was linked by. */
  lookedUp: readonly Key[] = NONE;
  parameters: readonly Parameter[] = NONE;
  /** The faults that lie in this component. */
  faults: readonly Fault[] = NONE;

  /** The first fault that resolving it would meet, here or below. */
  fault: Fault | undefined = undefined;
  depth = 0;
  needs: Needs | undefined = undefined;
  /** The node that gets arguments meant for this one: an alias passes them on. */
  receiver: Node = this;
  /** The field cycle that it is part of, in the order of construction. */
  fieldCycle: readonly Node[] | undefined = undefined;
  /** Whether it resolves things after it is built, or has things bound to it, and so owns more than itself. */
  needsOwnConstruction = false;
  /** Whether building it is one call, with nothing to do afterwards but look for a disposer. */
  isSimple = false;
  /** The class of a simple transient that has only plain dependencies and no hooks. */
  simpleTransient: Class | undefined = undefined;

  constructor(readonly binding: Binding) {
    const { model } = binding;
    const { source } = model;
    const { heldBy } = (this.lifestyle = toLifestyle(model.lifestyle));
    const isAlias = source.kind === 'alias';
    this.source = source;
    this.startsGraph = heldBy === 'container' || heldBy === 'scope';
    this.isShared = heldBy !== 'consumer';
    this.isAsync = source.kind === 'factory' && source.async;
    this.isMaybeAsync = source.kind === 'factory' && !!source.maybeAsync;
    this.wrappers = isAlias ? NONE : model.wrappers;
    this.fields = isAlias ? NONE : model.fields;
    this.onCreate = isAlias ? NONE : model.onCreate;
    this.arity = model.dependencies.length;
  }

  get label(): string {
    return this.binding.model.label;
  }

  /** Its targets, each with the way to it. Most plans have only plain ways, and are never asked for them. */
  get references(): readonly Reference[] {
    return this.routes ?? this.targets.map((target, site) => ({ target, site, route: DIRECT }));
  }

  set references(references: readonly Reference[]) {
    this.routes = references;
    this.targets = references.map(({ target }) => target);
  }

  /** Whether anything is done to an instance after it is made. */
  get hasSetUp(): boolean {
    return this.wrappers.length + this.fields.length + this.onCreate.length > 0;
  }

  /** Whether the container makes its instances, and so notifies listeners of them. */
  get isConstructed(): boolean {
    return this.source.kind === 'class' || this.source.kind === 'factory';
  }

  get isObserved(): boolean {
    return !this.isSimple && this.binding.registry.extensions.watchesInstances();
  }

  /** Whether an instance may need an owner even if it has no disposer. */
  get isAlwaysTracked(): boolean {
    const { onDestroy, lifecycleMethods } = this.binding.model;
    return onDestroy.length + lifecycleMethods.length > 0 || (this.isExternal && !this.isConstructed);
  }

  get isExternal(): boolean {
    return this.binding.model.externallyOwned;
  }

  /** A singleton that exists has nothing left to build, whatever is registered after it. */
  get isBuilt(): boolean {
    return this.lifestyle === singleton && !!this.binding.slot?.ready;
  }

  isField(site: number): boolean {
    return site >= this.edges.length - this.fields.length;
  }

  provides(key: Need): boolean {
    return this.binding.model.services.includes(key as Key);
  }
}

/** The plan of one call to `resolve`. */
export interface RootPlan {
  readonly root: Edge;
  readonly targets: readonly Node[];
  readonly references: readonly Reference[];
  readonly parameters: readonly Parameter[];
  readonly depth: number;
  readonly fault: Fault | undefined;
}

/** The same fault, seen from a consumer. */
export function through(node: Node, fault: Fault): Fault {
  return { ...fault, trail: { node, next: fault.trail } };
}

export function trailOf(nodes: readonly Node[]): Trail | undefined {
  return nodes.reduceRight<Trail | undefined>((next, node) => ({ node, next }), undefined);
}
