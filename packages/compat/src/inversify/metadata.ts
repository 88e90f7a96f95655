import {
  BarbicanError,
  decoratorFrom,
  forward,
  Inject,
  OnDestroy,
  value,
  type Class,
  type ComponentOption,
  type Dependency,
  type Hook,
  type Wrapper,
} from '@barbican/core';
import { dependencyFor, isClass, isOptional, keyOf, unsupported, type Tag } from '../common';
import { LazyServiceIdentifier } from './identifiers';
import type { BindingScope } from './options';

// Each decorator is passed on to Barbican's own. So a class means the same wherever it is registered, and it can have the
// decorators of both libraries. What is kept here is what they have no word for.

/** What the decorators on one constructor parameter or property have said so far. */
export interface InjectionPoint {
  identifier?: unknown;
  many?: boolean;
  chained?: boolean;
  optional?: boolean;
  unmanaged?: boolean;
  tags?: readonly Tag[];
}

type Member = string | symbol;
type Phase = 'postConstruct' | 'preDestroy';

/** What the decorators of one class said, without those of its ancestors. */
interface ClassMetadata {
  scope?: BindingScope;
  parameters?: InjectionPoint[];
  properties?: Map<Member, InjectionPoint>;
  postConstruct?: Member[];
  preDestroy?: Member[];
  /** From how many ancestors `@injectFromBase` or `@injectFromHierarchy` has it inherit each thing. */
  inherits?: Record<Phase | 'properties', number>;
}

/** What compilers write for an interface, a union or a function. */
export const NO_CLASSES: readonly unknown[] = [
  Object,
  Function,
  String,
  Number,
  Boolean,
  Array,
  Symbol,
  BigInt,
  undefined,
];

const classes = new WeakMap<object, ClassMetadata>();

/** The class that declared each injected property, by its dependency. */
const declarers = new WeakMap<object, Class>();

/** Counts the uses of decorators, for what is worked out from them and kept. */
export const decorations = { count: 0 };

const reflect = Reflect as unknown as Record<
  'getOwnMetadata' | 'getMetadata',
  (key: string, target: object, member?: Member) => unknown
> & { defineMetadata(key: string, value: unknown, target: object): void };

export function metadataOn(type: object): ClassMetadata {
  decorations.count++;
  let metadata = classes.get(type);
  if (!metadata) classes.set(type, (metadata = {}));
  return metadata;
}

/** Other packages look for this metadata to tell whether a class is `@injectable` yet. */
export const INJECTABLE = 'inversify:paramtypes';

export function markInjectable(type: Class): void {
  if (reflect.getOwnMetadata(INJECTABLE, type)) {
    throw new BarbicanError('INVALID_REGISTRATION', `${type.name} has @injectable() twice.\n  Remove one.`);
  }
  reflect.defineMetadata(INJECTABLE, emittedTypesOf(type), type);
}

export const scopeOf = (type: object): BindingScope | undefined => classes.get(type)?.scope;

export const emittedTypesOf = (type: object): unknown[] =>
  (reflect.getOwnMetadata('design:paramtypes', type) as unknown[] | undefined) ?? [];

export const parametersOf = (type: object): readonly InjectionPoint[] => classes.get(type)?.parameters ?? [];

/** A class and its ancestors, nearest first. */
export function lineageOf(type: unknown): Class[] {
  const lineage: Class[] = [];
  for (; isClass(type); type = Object.getPrototypeOf(type)) lineage.push(type);
  return lineage;
}

/** @param emitted - gives the type that the compiler recorded, which counts where no identifier is given. */
export function dependencyOf(point: InjectionPoint, emitted?: () => unknown): Dependency {
  const { identifier, unmanaged, ...request } = point;
  if (unmanaged) return value(undefined);
  const of = (id: unknown): Dependency => dependencyFor({ ...request, key: keyOf(id) });
  if (identifier instanceof LazyServiceIdentifier) return forward(() => of(identifier.unwrap()));
  if (identifier !== undefined) return of(identifier);
  // An import that is still undefined is reported when the class is planned, and the emitted type does not hide it.
  return forward(() => of('identifier' in point ? undefined : emitted?.()));
}

export function describeParameter(type: Class, index: number, said: InjectionPoint): void {
  const parameters = (metadataOn(type).parameters ??= []);
  const point = (parameters[index] = merge(parameters[index], said, () => `parameter ${index} of ${type.name}`));
  const dependency = dependencyOf(point, () => emittedTypesOf(type)[index]);
  (Inject(dependency) as ParameterDecorator)(type, undefined, index);
}

export function describeProperty(prototype: object, name: Member, said: InjectionPoint): void {
  const type = prototype.constructor as Class;
  const properties = (metadataOn(type).properties ??= new Map());
  const known = properties.get(name);
  properties.set(
    name,
    merge(known, said, () => `property ${String(name)} of ${type.name}`),
  );
  if (known) return;
  // The other decorators of the property are yet to run.
  const emitted = (): unknown => reflect.getMetadata('design:type', prototype, name);
  const dependency = forward(() => dependencyOf(properties.get(name)!, emitted));
  declarers.set(dependency, type);
  (Inject(dependency) as PropertyDecorator)(prototype, name);
}

function merge(known: InjectionPoint = {}, said: InjectionPoint, place: () => string): InjectionPoint {
  const repeats = said.tags?.some(([tag]) => known.tags?.some(([other]) => other === tag));
  if (repeats || ('identifier' in said && 'identifier' in known)) {
    throw new BarbicanError('INVALID_REGISTRATION', `${place()} has two decorators of one kind.\n  Remove one.`);
  }
  return { ...known, ...said, tags: said.tags ? [...(known.tags ?? []), ...said.tags] : known.tags };
}

/** The methods of a phase: those of the nearest class that has any, after those that it asks to inherit. */
export function methodsOf(type: unknown, phase: Phase): Member[] {
  let methods: Member[] = [];
  let levels = 0;
  for (const each of lineageOf(type)) {
    const { [phase]: own = [], inherits } = classes.get(each) ?? {};
    methods = [...own, ...methods];
    levels = Math.max(levels - 1, inherits?.[phase] ?? (methods.length === 0 ? 1 : 0));
    if (levels === 0) break;
  }
  return [...new Set(methods)];
}

const hooks = new WeakSet<Hook>();

/** It runs once for each such decorator in a lineage, and each run puts the whole list in place. */
const withPostConstruct = decoratorFrom((model) => {
  if (model.source.kind !== 'class') return;
  const methods = methodsOf(model.source.type, 'postConstruct');
  const own = methods.map(
    (name): Hook =>
      (instance) =>
        (instance as Record<Member, () => unknown>)[name]!(),
  );
  for (const hook of own) hooks.add(hook);
  model.onCreate = [...model.onCreate.filter((hook) => !hooks.has(hook)), ...own];
  model.lifecycleMethods = [...new Set([...model.lifecycleMethods, ...methods])];
});

export function describeMethod(prototype: object, name: Member, phase: Phase): void {
  (metadataOn(prototype.constructor)[phase] ??= []).push(name);
  if (phase === 'postConstruct') withPostConstruct(prototype.constructor as Class);
  else if (typeof Reflect.get(prototype, name) === 'function') OnDestroy()(prototype, name, { value() {} });
}

/** The option that a binding of `type` needs, if any. It refuses a class whose decorators it cannot read. */
export function optionFor(type: Class): ComponentOption | undefined {
  const lineage = lineageOf(type);
  if (lineage.some(hasOriginalsMetadata)) {
    const remedy = 'Alias the inversify package, so that every import of it leads to the emulation.';
    throw unsupported(`Reading the decorators that ${type.name} took from InversifyJS itself`, remedy);
  }
  return lineage.some((each) => classes.get(each)?.properties) ? injectProperties : undefined;
}

const ORIGINALS_METADATA = ['inversify:tagged', 'inversify:tagged_props', '@inversifyjs/core/classMetadataReflectKey'];
const hasOriginalsMetadata = (type: Class): boolean =>
  ORIGINALS_METADATA.some((key) => reflect.getOwnMetadata(key, type));

/** Barbican lets the fields of singletons form a cycle, and InversifyJS does not. What a wrapper needs may form none. */
const injectProperties: ComponentOption = (model) => {
  const lineage = lineageOf(model.implementation);
  const last = lineage.findIndex((each) => classes.get(each)?.inherits?.properties === 0);
  const properties = model.fields.filter(({ dependency }) => declarers.has(dependency));
  const wrappers = properties
    .filter(({ dependency }) => last < 0 || lineage.indexOf(declarers.get(dependency)!) <= last)
    .map(({ name, dependency }) => assigning(name, dependency));
  model.fields = model.fields.filter((field) => !properties.includes(field));
  model.wrappers = [...wrappers, ...model.wrappers];
};

function assigning(name: Member, declared: Dependency): Wrapper {
  const dependency = (declared as { get(): Dependency }).get();
  return {
    role: `property ${String(name)}`,
    dependencies: [dependency],
    wrap(instance, [given]) {
      if (given !== undefined || !isOptional(dependency)) (instance as Record<Member, unknown>)[name] = given;
      return instance;
    },
  };
}
