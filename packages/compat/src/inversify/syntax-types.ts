/* eslint-disable @typescript-eslint/no-explicit-any -- the original's types have `any` in these places */
import type { BindingConstraints, PlannedRequest, ResolutionContext } from './context';
import type { LazyServiceIdentifier, MetadataName, MetadataTag, Newable, ServiceIdentifier } from './identifiers';

/** Gives what consumers get for a new instance. */
export type BindingActivation<T = unknown> = (context: ResolutionContext, instance: T) => T | Promise<T>;

/** Runs when a singleton that has been built is unbound. */
export type BindingDeactivation<T = unknown> = (instance: T) => void | Promise<void>;

/** Makes the value of a `toDynamicValue` binding. */
export type DynamicValueBuilder<T = unknown> = (context: ResolutionContext) => T | Promise<T>;

/** The function that a `toFactory` binding gives. */
export type Factory<T, A extends unknown[] = any[]> = (...args: A) => T | Promise<T>;

/** The function that a `toProvider` binding gives. */
export type Provider<T, A extends unknown[] = any[]> = (...args: A) => Promise<T>;

/** The same as `Factory`, as version 6 types it: it may give a second function. */
export type CurriedFactory<T, A extends unknown[] = unknown[], B extends unknown[] = unknown[]> =
  ((...args: A) => T) | ((...args: A) => (...args: B) => T);

/** The same as `Provider`, as version 6 types it: it may give a second function. */
export type CurriedProvider<T> = (...args: any[]) => ((...args: any[]) => Promise<T>) | Promise<T>;

/** A tag on an argument of `toResolvedValue`. */
export interface ResolvedValueMetadataInjectTagOptions {
  key: MetadataTag;
  value: unknown;
}

/** An argument of `toResolvedValue`, in full. */
export interface ResolvedValueMetadataInjectOptions<T = unknown> {
  serviceIdentifier: ServiceIdentifier<T | Unlisted<T>> | LazyServiceIdentifier<T | Unlisted<T>>;
  name?: MetadataName;
  tags?: ResolvedValueMetadataInjectTagOptions[];
  optional?: boolean;
  isMultiple?: boolean;
  chained?: boolean;
}

type Unlisted<T> = T extends (infer Item)[] ? Item : never;

/** An argument of `toResolvedValue`. */
export type ResolvedValueInjectOptions<T = unknown> =
  ServiceIdentifier<T> | LazyServiceIdentifier<T> | ResolvedValueMetadataInjectOptions<T>;

/** The arguments of `toResolvedValue`, one for each parameter of its function. */
export type MapToResolvedValueInjectOptions<A extends unknown[]> = {
  [K in keyof A]-?: ResolvedValueInjectOptions<A[K]>;
};

/** Stands for one binding, so that it can be unbound alone. */
export interface BindingIdentifier {
  readonly id: number;
}

/** A binding that has a target. */
export interface BoundServiceSyntax {
  getIdentifier(): BindingIdentifier;
}

/** Says where a binding's instances come from. */
export interface BindToFluentSyntax<T> {
  to(type: Newable<T>): BindInWhenOnFluentSyntax<T>;
  toSelf(): BindInWhenOnFluentSyntax<T>;
  toConstantValue(value: T): BindWhenOnFluentSyntax<T>;
  toDynamicValue(builder: DynamicValueBuilder<T>): BindInWhenOnFluentSyntax<T>;
  toResolvedValue(factory: () => T | Promise<T>): BindInWhenOnFluentSyntax<T>;
  toResolvedValue<A extends unknown[] = any[]>(
    factory: (...args: A) => T | Promise<T>,
    injectOptions: MapToResolvedValueInjectOptions<NoInfer<A>>,
  ): BindInWhenOnFluentSyntax<T>;
  toFactory(
    creator: T extends Factory<unknown, any> ? (context: ResolutionContext) => T | Promise<T> : never,
  ): BindWhenOnFluentSyntax<T>;
  toFactory<R, A extends unknown[] = unknown[], B extends unknown[] = unknown[]>(
    creator: (context: ResolutionContext) => CurriedFactory<R, A, B>,
  ): BindWhenOnFluentSyntax<T>;
  toProvider(
    creator: T extends Provider<unknown, any> ? (context: ResolutionContext) => T : never,
  ): BindWhenOnFluentSyntax<T>;
  toProvider<R>(creator: (context: ResolutionContext) => CurriedProvider<R>): BindWhenOnFluentSyntax<T>;
  toConstructor<R>(type: Newable<R>): BindWhenOnFluentSyntax<T>;
  toFunction(value: T): BindWhenOnFluentSyntax<T>;
  toAutoFactory<R>(identifier: ServiceIdentifier<R>): BindWhenOnFluentSyntax<T>;
  toAutoNamedFactory<R>(identifier: ServiceIdentifier<R>): BindWhenOnFluentSyntax<T>;
  toService(identifier: ServiceIdentifier<T>): void;
}

/** Says how long a binding's instances are shared. */
export interface BindInFluentSyntax<T> extends BoundServiceSyntax {
  inSingletonScope(): BindWhenOnFluentSyntax<T>;
  inTransientScope(): BindWhenOnFluentSyntax<T>;
  inRequestScope(): BindWhenOnFluentSyntax<T>;
}

/** Gives a binding its handlers. */
export interface BindOnFluentSyntax<T> extends BoundServiceSyntax {
  onActivation(handler: BindingActivation<T>): BindWhenOnFluentSyntax<T>;
  onDeactivation(handler: BindingDeactivation<T>): BindWhenOnFluentSyntax<T>;
}

/** The constraints that look at the consumers of a request. They are not emulated, and throw `UNSUPPORTED_OPERATION`. */
export type ContextualConstraints<Next> = Record<
  'when' | `when${'Parent' | 'NoParent' | 'AnyAncestor' | 'NoAncestor'}` | `when${'Any' | 'No'}AncestorMatches`,
  (constraint: (request: PlannedRequest & BindingConstraints) => boolean) => Next
> &
  Record<
    'whenInjectedInto' | `when${'Parent' | 'NoParent' | 'AnyAncestor' | 'NoAncestor'}${'Is' | 'Named' | 'Tagged'}`,
    (subject: ServiceIdentifier | number, value?: unknown) => Next
  >;

/** Limits a binding to some requests. */
export interface BindWhenFluentSyntax<T> extends BoundServiceSyntax, ContextualConstraints<BindOnFluentSyntax<T>> {
  whenNamed(name: MetadataName): BindOnFluentSyntax<T>;
  whenTagged(tag: MetadataTag, value: unknown): BindOnFluentSyntax<T>;
  whenDefault(): BindOnFluentSyntax<T>;
  whenTargetNamed(name: MetadataName): BindOnFluentSyntax<T>;
  whenTargetTagged(tag: MetadataTag, value: unknown): BindOnFluentSyntax<T>;
  whenTargetIsDefault(): BindOnFluentSyntax<T>;
}

/** A binding that can still be given a constraint and handlers. */
export interface BindWhenOnFluentSyntax<T> extends BindWhenFluentSyntax<T>, BindOnFluentSyntax<T> {}

/** A binding that can still be given a scope, a constraint and handlers. */
export interface BindInWhenOnFluentSyntax<T> extends BindInFluentSyntax<T>, BindWhenOnFluentSyntax<T> {}
