import { messageOf } from '../errors/barbican-error';
import { dependencyName, described, Resolver, unforward, type Dependency, type Described } from '../keys/dependency';
import { isFamily, isKey, nameOf, createToken, type Key } from '../keys/key';
import { convert } from '../keys/parameter-type';
import type { Miss } from '../registration/extensions';
import { NONE, type Model } from '../registration/model';
import type { Registry } from '../registration/registry';
import { candidateFor, decoratedCandidates, listed } from './candidates';
import { DIRECT, MAX_DEPTH } from './plan';
import type { Constant, Deferred, Edge, Fault, Guard, Links, Node, Parameter, Problem, Reference, Route } from './plan';

/** What a linker needs from its planner. */
export interface Catalogue {
  readonly registry: Registry;
  /** The plan of a component that this container sees. */
  nodeOf(model: Model): Node | undefined;
  /** What the first resolver that has an answer says. */
  ask(dependency: Dependency, consumer: Model | undefined): Dependency | undefined;
  /** Lets the loaders register `key`, and returns what `find` then finds. */
  load(key: Key, miss: Miss, find: () => Model | undefined): Model | undefined;
  /** Notes that the plan of `node` is out of date once the components of `key` change. */
  watch(key: Key, node: Node): void;
}

const NOTHING: Constant = { kind: 'constant', value: undefined };
const RESOLVER: Deferred['dependency'] = { kind: 'custom', name: 'Resolver', targets: NONE, create: (own) => own };

/** How a dependency came to be asked for. */
interface Asking {
  /** Nothing providing it is not a fault. */
  readonly optional?: boolean;
  /** An override or a resolver has given it, so it is not offered to them again. */
  readonly answered?: boolean;
  /** It goes into a field, which can hold its own instance. */
  readonly field?: boolean;
}

/** Turns the dependencies of one component, or of one call to `resolve`, into edges. It looks one level down only. */
export class Linker implements Links {
  readonly edges: Edge[] = [];
  readonly references: Reference[] = [];
  faults: readonly Fault[] = NONE;
  parameters: readonly Parameter[] = NONE;
  defers = false;

  /**
   * @param consumer - the component whose overrides, parameters and place among decorators count.
   * @param node - the plan being linked. There is none for a call to `resolve`.
   * @param watched - whether that plan is kept, and so must be dropped when what it looked at changes.
   */
  constructor(
    private readonly catalogue: Catalogue,
    private readonly consumer: Model | undefined,
    private readonly node?: Node,
    private readonly watched = false,
  ) {}

  add(dependency: Dependency, field = false): void {
    try {
      this.edges.push(this.link(dependency, DIRECT, { field }) ?? NOTHING);
    } catch (cause) {
      // Users' code threw: a forward(), a resolver or a loader.
      const complaint = `looking up ${dependencyName(dependency)} failed: ${messageOf(cause)}`;
      this.edges.push(this.fail({ code: 'INVALID_REGISTRATION', complaint, cause }, DIRECT));
    }
  }

  /** Returns nothing if an optional dependency is absent. */
  private link(dependency: Dependency, route: Route, asking: Asking): Edge | undefined {
    if (isKey(dependency)) return this.linkKey(dependency, undefined, dependency, route, asking);
    switch (dependency.kind) {
      case 'named':
        return this.linkKey(dependency.key, dependency.name, dependency, route, asking);
      case 'all':
        return this.answer(dependency, route, asking) ?? this.linkAll(dependency.key, route);
      case 'parameter':
        return this.linkParameter(dependency, route, asking);
      case 'optional':
        return (
          this.link(dependency.dependency, route, { ...asking, optional: true }) ??
          (asking.optional ? undefined : NOTHING)
        );
      case 'value':
        return { kind: 'constant', value: dependency.value };
      case 'forward':
        return this.link(unforward(dependency), route, asking);
      case 'lazy': {
        const later = { ...route, deferred: true, cycles: false, parameters: undefined };
        return this.link(dependency.dependency, later, { optional: asking.optional }) && this.defer(dependency);
      }
      case 'custom': {
        const found = dependency.targets.map(({ dependency: target, parameters = NONE, cycles, captive = true }) => {
          const rules = { cycles: route.cycles && !!cycles, captive: route.captive && captive };
          return this.link(
            target,
            { ...route, ...rules, deferred: true, held: false, parameters },
            { optional: asking.optional },
          );
        });
        return found.includes(undefined) ? undefined : this.defer(dependency);
      }
      case 'unlessCircular': {
        const guard: Guard = { kind: 'guard', items: [], shut: false };
        for (const item of dependency.dependencies)
          guard.items.push(this.link(item, { ...route, guard }, {}) ?? NOTHING);
        return guard;
      }
      case 'exactly':
        return this.linkExactly(dependency.component as Model, route);
      case 'typeArgument':
        return this.linkTypeArgument(dependency.index, route);
      case 'undeclared':
        return this.fail({ code: 'MISSING_METADATA', emitted: dependency.emitted }, route);
    }
  }

  private linkKey(
    asked: Key,
    name: string | undefined,
    dependency: Dependency,
    route: Route,
    asking: Asking,
  ): Edge | undefined {
    if (asked === Resolver) return this.defer(RESOLVER);
    const { catalogue, consumer } = this;
    const { registry } = catalogue;
    const key = consumer ? consumer.close(asked) : asked;
    if (isFamily(key)) return this.linkFamily(key, route);

    const override =
      name === undefined && !asking.answered && (consumer?.overrides.get(key) ?? consumer?.overrides.get(asked));
    if (override) return this.link(override, route, { ...asking, answered: true });
    const closed = key === asked ? dependency : name === undefined ? key : described({ kind: 'named', key, name });
    const answer = this.answer(closed, route, asking);
    if (answer) return answer;

    const ownService = name === undefined && !!consumer?.services.includes(key);
    const find = (): Model | undefined =>
      name === undefined ? candidateFor(registry.candidates(key), key, consumer) : registry.named(key, name);
    let model = find();
    // With nothing to decorate, a component that asks for itself gets itself: a cycle, unless it can wait.
    if (
      !model &&
      ownService &&
      !asking.optional &&
      catalogue.nodeOf(consumer!) &&
      (route.deferred || !this.node || asking.field || key === consumer!.implementation)
    ) {
      model = consumer;
    }
    model ??= catalogue.load(key, { name, optional: !!asking.optional, consumer }, find);
    this.watch(key);
    if (!model) return asking.optional ? undefined : this.fail({ code: 'NOT_REGISTERED', key, name }, route);
    // A resolver could go on for ever, answering for each member of a generic family with a new member.
    const { binding, stage } = catalogue.nodeOf(model)!;
    if (model.closes && stage === 'new' && this.node) binding.generation = this.node.binding.generation + 1;
    if (binding.generation > MAX_DEPTH + 1) return this.fail({ code: 'TOO_DEEP' }, route);

    const selectors = name === undefined && !ownService ? registry.extensions.selectorsOf(key) : NONE;
    if (selectors.length === 0) return this.refer(model, route);
    const chosen = { ...route, chosenBy: key };
    const targets = decoratedCandidates(registry, key).map((one) => this.refer(one, chosen));
    return { kind: 'choice', key, selectors, candidates: [...registry.candidates(key)], targets };
  }

  private linkAll(asked: Key, route: Route): Edge {
    const key = this.consumer?.close(asked) ?? asked;
    if (isFamily(key)) return this.linkFamily(key, route);
    this.watch(key);
    const models = listed(this.catalogue.registry, key, this.consumer);
    return { kind: 'list', items: models.map((model) => this.refer(model, route)) };
  }

  private linkParameter(dependency: Extract<Described, { kind: 'parameter' }>, route: Route, asking: Asking): Edge {
    const { name, type } = dependency;
    const given = this.consumer?.parameters;
    // An optional parameter that is given `undefined`, as from an unset variable, keeps its default.
    const isGiven = given?.has(name) && !(asking.optional && given.get(name) === undefined);
    let fallback = isGiven
      ? ({ kind: 'constant', value: given!.get(name) } as Edge)
      : this.answer(dependency, route, asking);
    if (fallback?.kind === 'constant' && !(asking.optional && fallback.value === undefined)) {
      const result = convert(fallback.value, type);
      const origin = isGiven ? this.consumer!.origins.get(name) : undefined;
      fallback =
        result.complaint === undefined
          ? { kind: 'constant', value: result.value }
          : this.fail({ code: 'INVALID_PARAMETER', name, complaint: result.complaint, origin }, route);
    }
    if (asking.optional) fallback ??= NOTHING;
    const edge: Parameter = { kind: 'parameter', name, type, fallback };
    if (route.deferred && !fallback && !route.parameters?.includes(name))
      this.fail({ code: 'MISSING_PARAMETER', name }, route);
    if (!route.deferred) this.parameters = [...this.parameters, edge];
    return edge;
  }

  private linkExactly(model: Model, route: Route): Edge {
    for (const key of model.services) this.watch(key);
    if (this.catalogue.nodeOf(model)) return this.refer(model, route);
    return this.fail({ code: 'NOT_REGISTERED', key: createToken(model.label) }, route);
  }

  // An open component is linked only to verify what does not depend on its arguments.

  private linkFamily(family: Key, route: Route): Edge {
    if (this.consumer?.isOpen) return NOTHING;
    const complaint = `${nameOf(family)} is an open generic. Ask for one of its members, as in ${nameOf(family)}(User).`;
    return this.fail({ code: 'INVALID_REGISTRATION', complaint }, route);
  }

  private linkTypeArgument(index: number, route: Route): Edge {
    const given = this.consumer?.typeArguments ?? NONE;
    if (this.consumer?.isOpen || index < given.length) return { kind: 'constant', value: given[index] };
    const complaint = `typeArgument(${index}) needs a generic service with at least ${index + 1} argument(s).`;
    return this.fail({ code: 'INVALID_REGISTRATION', complaint }, route);
  }

  private answer(dependency: Dependency, route: Route, asking: Asking): Edge | undefined {
    const answer = asking.answered ? undefined : this.catalogue.ask(dependency, this.consumer);
    return answer && (this.link(answer, route, { ...asking, answered: true }) ?? NOTHING);
  }

  private refer(model: Model, route: Route): Node {
    const target = this.catalogue.nodeOf(model)!;
    this.references.push({ target, site: this.edges.length, route });
    return target;
  }

  private defer(dependency: Deferred['dependency']): Edge {
    this.defers = true;
    return { kind: 'deferred', dependency };
  }

  private watch(key: Key): void {
    if (this.watched) this.catalogue.watch(key, this.node!);
  }

  private fail(problem: Problem, route: Route): Edge {
    const { node } = this;
    const trail = node && { node, next: undefined };
    this.faults = [...this.faults, { problem, trail, culprit: node, site: this.edges.length, route }];
    return NOTHING;
  }
}
