import { applyDecorators, lineageOf, signatureOf } from '../decorators/reflection';
import { checkName, invalid, unexpected } from '../errors/bad-input';
import {
  checkDependencies,
  checkDependency,
  described,
  subjectOf,
  type Dependency,
  type Described,
} from '../keys/dependency';
import { argumentList, checkKey, familyOf, isClass, isFamily, nameOf, type Class, type Key } from '../keys/key';
import { toLifestyle, type Lifestyle, type LifestyleName } from '../lifestyles/lifestyle';
import type {
  Annotation,
  ComponentInfo,
  ComponentModel,
  ComponentOption,
  Field,
  Hook,
  Source,
  Wrapper,
} from '../model/component';

/** What a registration said, once its class's decorators have filled the gaps. */
export interface Recipe {
  readonly services: readonly Key[];
  readonly name: string | undefined;
  readonly precedence: ComponentInfo['precedence'];
  readonly order?: number;
  readonly source: Source;
  readonly deps: readonly Dependency[] | undefined;
  readonly lifestyle: LifestyleName | Lifestyle | undefined;
  readonly externallyOwned?: boolean;
  readonly options: readonly ComponentOption[];
}

export const NONE: readonly never[] = Object.freeze([]);
const NO_ENTRIES: ReadonlyMap<never, never> = new Map<never, never>();

/** Sources that leave no choice of lifestyle. */
export const FIXED_LIFESTYLE: Partial<Record<Source['kind'], LifestyleName>> = {
  instance: 'singleton',
  alias: 'transient',
  supplied: 'scoped',
};

/** A component. Every property is replaced, never mutated, so a shallow copy is a snapshot. */
export class Model implements ComponentModel {
  services: readonly Key[];
  readonly name: string | undefined;
  /** Whether it serves a whole generic family, and so is never built itself. */
  readonly isOpen: boolean;
  precedence: ComponentInfo['precedence'];
  /** Its place in `all()`, if it was given one. */
  order: number | undefined;
  source!: Source;
  implementation: Class | undefined;
  lifestyle: LifestyleName | Lifestyle = 'singleton';
  dependencies!: readonly Dependency[];
  fields!: readonly Field[];
  wrappers!: readonly Wrapper[];
  parameters!: ReadonlyMap<string, unknown>;
  /** Where the values of parameters were written, for those that say. */
  origins!: ReadonlyMap<string, string | undefined>;
  overrides!: ReadonlyMap<Key, Dependency>;
  annotations!: ReadonlyMap<Annotation<unknown>, unknown>;
  onCreate!: readonly Hook[];
  onDestroy!: readonly Hook[];
  lifecycleMethods!: readonly (string | symbol)[];
  externallyOwned!: boolean;
  /** The options applied so far, which a change of implementation plays again. */
  private applied: readonly ComponentOption[] = NONE;
  private replaying = false;

  /** @param typeArguments - those of the closed generic that this model was made for, from an open one. */
  constructor(
    readonly recipe: Recipe,
    readonly closes: Model | undefined = undefined,
    readonly typeArguments?: readonly unknown[],
  ) {
    this.services = typeArguments ? recipe.services.map((key) => this.close(key)) : recipe.services;
    this.isOpen = !typeArguments && isFamily(recipe.services[0]);
    this.name = recipe.name;
    this.precedence = recipe.precedence;
    this.order = recipe.order;
    this.reset(recipe.source, recipe.deps);
    if (recipe.options.length === 0) return;
    for (const option of recipe.options) this.apply(option);
    if (recipe.source.kind === 'alias' && this.onCreate.length + this.onDestroy.length > 0) {
      throw invalid(
        `${this.label} is an alias, and has no instance of its own to run hooks on.`,
        'Put them on its target.',
      );
    }
  }

  get label(): string {
    if (this.source.kind !== 'class') return nameOf(this.services[0] ?? this.recipe.services[0]!);
    return nameOf(this.source.type) + (this.typeArguments ? argumentList(this.typeArguments) : '');
  }

  /** In a component made from an open one, a generic family stands for its member with the same arguments. */
  close(key: Key): Key {
    return this.typeArguments && isFamily(key) ? (key as (...args: unknown[]) => Key)(...this.typeArguments) : key;
  }

  /**
   * Whether it needs `service`, which it provides itself. With no component after it to wrap, only a plain argument
   * says so: an optional one ends a chain, and a lazy one or a field refers to the component itself.
   */
  decorates(service: Key, hasNext = true): boolean {
    const is = (subject: Dependency): boolean =>
      subject === service || (subject === familyOf(service) && !!this.typeArguments);
    if (!hasNext) return this.dependencies.some(is);
    return [...this.dependencies, ...this.fields.map((field) => field.dependency)].map(subjectOf).some(is);
  }

  annotation<A>(key: Annotation<A>): A | undefined {
    return this.annotations.get(key) as A | undefined;
  }

  annotate<A>(key: Annotation<A>, value: A): void {
    this.annotations = withEntry(this.annotations, key, value);
  }

  setParameter(name: string, value: unknown, origin?: string): void {
    checkName(name, 'The name of a parameter');
    const before = this.parameters;
    this.parameters = withEntry(before, name, value);
    // The same value again is no change, wherever it comes from.
    if (this.parameters !== before && origin !== this.origins.get(name))
      this.origins = withEntry(this.origins, name, origin);
  }

  override(key: Key, dependency: Dependency): void {
    checkKey(key, 'The key to override');
    checkDependency(dependency, `The override of ${nameOf(key)}`);
    this.overrides = withEntry(this.overrides, key, dependency);
  }

  implementWith(type: Class): void {
    if (!isClass(type)) throw unexpected(`The implementation of ${this.label}`, type, 'a class');
    const old = this.source.kind === 'class' ? this.source.type : undefined;
    if (this.replaying || type === old) return;
    const { declaredBy } = signatureOf(type);
    const silent = !declaredBy || (declaredBy !== type && (declaredBy === old || old?.prototype instanceof declaredBy));
    const inherits = silent && this.source.kind !== 'alias' && this.dependencies.length >= type.length;
    this.reset({ kind: 'class', type }, inherits ? this.dependencies : undefined);
    this.replaying = true;
    for (const option of this.applied) option(this);
    this.replaying = false;
  }

  /** Runs an option. Returns whether it changed anything. */
  apply(option: ComponentOption): boolean {
    const before = { ...this };
    option(this);
    const changed = (Object.keys(before) as (keyof typeof before)[]).filter((key) => before[key] !== this[key]);
    if (changed.length > 0) this.check();
    this.applied = [...this.applied, option];
    return changed.length > 0;
  }

  private reset(source: Source, deps: readonly Dependency[] | undefined): void {
    const constructs = source.kind === 'class';
    this.source = source;
    this.implementation = implementationOf(source, this.recipe.services[0]!);
    this.fields = this.wrappers = this.onCreate = this.onDestroy = this.lifecycleMethods = NONE;
    this.parameters = this.origins = this.overrides = this.annotations = NO_ENTRIES;
    this.externallyOwned = source.kind === 'instance' || source.kind === 'supplied';
    const lineage = lineageOf(this.implementation);
    const last = lineage[lineage.length - 1];
    const own = last && last.type === this.implementation ? last.record : undefined;
    this.dependencies = deps ?? (constructs ? (own?.deps ?? signatureOf(source.type).dependencies) : NONE);
    this.lifestyle = own?.identity?.lifestyle ?? this.lifestyle;
    if (last) applyDecorators(this, lineage, constructs);
    if (this.recipe.externallyOwned) this.externallyOwned = true;
    this.lifestyle = FIXED_LIFESTYLE[source.kind] ?? this.recipe.lifestyle ?? this.lifestyle;
  }

  private check(): void {
    toLifestyle(this.lifestyle);
    this.lifestyle = FIXED_LIFESTYLE[this.source.kind] ?? this.lifestyle;
    checkDependencies(dependenciesOf(this), this.label);
  }
}

/**
 * Depends on one particular component, whichever one wins its keys.
 *
 * @example
 * ```ts
 * for (const component of container.components(Plugin)) container.resolve(exactly(component));
 * ```
 */
export function exactly<T>(component: ComponentInfo<T>): Described<T> {
  return described({ kind: 'exactly', component: toModel(component, 'exactly()') });
}

export function toModel(component: ComponentInfo, call: string): Model {
  if (component instanceof Model) return component;
  throw unexpected(`The argument of ${call}`, component, 'a component');
}

/** All that a component asks for: its arguments, then what its wrappers need, then its fields. */
export function dependenciesOf({ dependencies, wrappers, fields }: ComponentInfo): readonly Dependency[] {
  if (wrappers.length === 0 && fields.length === 0) return dependencies;
  return [
    ...dependencies,
    ...wrappers.flatMap((wrapper) => wrapper.dependencies),
    ...fields.map((field) => field.dependency),
  ];
}

function implementationOf(source: Source, service: Key): Class | undefined {
  if (source.kind === 'class') return source.type;
  if (source.kind === 'factory') return isClass(service) ? service : undefined;
  if (source.kind !== 'instance' || typeof source.value !== 'object' || source.value === null) return undefined;
  const type: unknown = Object.getPrototypeOf(source.value)?.constructor;
  return isClass(type) ? type : undefined;
}

function withEntry<K, V>(map: ReadonlyMap<K, V>, key: K, value: V): ReadonlyMap<K, V> {
  return map.has(key) && Object.is(map.get(key), value) ? map : new Map(map).set(key, value);
}
