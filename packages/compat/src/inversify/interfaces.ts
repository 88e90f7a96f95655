/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-explicit-any -- version 6 keeps its types in a namespace */
import type { MetadataReader } from './constants';
import type { Container, ContainerOptions } from './container';
import type { PlannedRequest, ResolutionContext } from './context';
import type { MetadataName, MetadataTag, Newable, ServiceIdentifier } from './identifiers';
import type { BindingScope, GetAllOptions } from './options';
import type {
  BindingActivation,
  BindingDeactivation,
  CurriedFactory,
  CurriedProvider,
  DynamicValueBuilder,
} from './syntax-types';

/** The types whose names the namespace hides. An import under another name would not survive the bundling of declarations. */
interface Outer {
  Container: Container;
  ContainerOptions: ContainerOptions;
  GetAllOptions: GetAllOptions;
  BindingScope: BindingScope;
  MetadataReader: MetadataReader;
}
type OuterNewable<T> = Newable<T>;
type OuterIdentifier<T> = ServiceIdentifier<T>;
type OuterActivation<T> = BindingActivation<T>;
type OuterDeactivation<T> = BindingDeactivation<T>;

type Subject = 'Target' | 'Parent' | 'AnyAncestor' | 'NoAncestor';

/** The types of version 6, under its names. */
export declare namespace interfaces {
  type Container = Outer['Container'];
  type ContainerOptions = Outer['ContainerOptions'];
  type GetAllOptions = Outer['GetAllOptions'];
  type Context = ResolutionContext;
  type Newable<T = unknown> = OuterNewable<T>;
  type Abstract<T> = { prototype: T };
  type ServiceIdentifier<T = unknown> = OuterIdentifier<T>;
  type BindingScope = Outer['BindingScope'];
  type BindingActivation<T = unknown> = OuterActivation<T>;
  type BindingDeactivation<T = unknown> = OuterDeactivation<T>;

  // Applications implement these, so they have the members of version 6 and no others.

  type Bind = <T = unknown>(identifier: ServiceIdentifier<T>) => BindingToSyntax<T>;
  type Rebind = Bind;
  type Unbind = <T = unknown>(identifier: ServiceIdentifier<T>) => void;
  type UnbindAsync = <T = unknown>(identifier: ServiceIdentifier<T>) => Promise<void>;
  type IsBound = <T = unknown>(identifier: ServiceIdentifier<T>) => boolean;
  type ContainerModuleCallBack<Result = void> = (
    bind: Bind,
    unbind: Unbind,
    isBound: IsBound,
    rebind: Rebind,
    unbindAsync: UnbindAsync,
    onActivation: Container['onActivation'],
    onDeactivation: Container['onDeactivation'],
  ) => Result;
  type AsyncContainerModuleCallBack = ContainerModuleCallBack<Promise<void>>;
  type ContainerModuleBase = { id: number };
  type ContainerModule = { id: number; registry: ContainerModuleCallBack };
  type AsyncContainerModule = { id: number; registry: AsyncContainerModuleCallBack };

  interface BindingToSyntax<T> {
    to(type: Newable<T>): BindingInWhenOnSyntax<T>;
    toSelf(): BindingInWhenOnSyntax<T>;
    toConstantValue(value: T): BindingWhenOnSyntax<T>;
    toDynamicValue(builder: DynamicValue<T>): BindingInWhenOnSyntax<T>;
    toConstructor<R>(type: Newable<R>): BindingWhenOnSyntax<T>;
    toFactory<R, A extends unknown[] = unknown[], B extends unknown[] = unknown[]>(
      creator: FactoryCreator<R, A, B>,
    ): BindingWhenOnSyntax<T>;
    toFunction(value: T): BindingWhenOnSyntax<T>;
    toAutoFactory<R>(identifier: ServiceIdentifier<R>): BindingWhenOnSyntax<T>;
    toAutoNamedFactory<R>(identifier: ServiceIdentifier<R>): BindingWhenOnSyntax<T>;
    toProvider<R>(creator: ProviderCreator<R>): BindingWhenOnSyntax<T>;
    toService(identifier: ServiceIdentifier<T>): void;
  }
  type BindingInSyntax<T> = Record<`in${BindingScope}Scope`, () => BindingWhenOnSyntax<T>>;
  type BindingWhenSyntax<T> = Record<
    'when' | `when${'Any' | 'No'}AncestorMatches`,
    (constraint: (request: Request) => boolean) => BindingOnSyntax<T>
  > &
    Record<'whenInjectedInto' | `when${'Any' | 'No'}AncestorIs`, (consumer: ServiceIdentifier) => BindingOnSyntax<T>> &
    Record<`when${Subject}Named`, (name: MetadataName) => BindingOnSyntax<T>> &
    Record<`when${Subject}Tagged`, (tag: MetadataTag, value: unknown) => BindingOnSyntax<T>> & {
      whenTargetIsDefault(): BindingOnSyntax<T>;
    };
  interface BindingOnSyntax<T> {
    onActivation(handler: BindingActivation<T>): BindingWhenSyntax<T>;
    onDeactivation(handler: BindingDeactivation<T>): BindingWhenSyntax<T>;
  }
  interface BindingWhenOnSyntax<T> extends BindingWhenSyntax<T>, BindingOnSyntax<T> {}
  interface BindingInWhenOnSyntax<T> extends BindingInSyntax<T>, BindingWhenOnSyntax<T> {}

  type DynamicValue<T> = DynamicValueBuilder<T>;
  type SimpleFactory<T, A extends unknown[] = unknown[]> = (...args: A) => T;
  type MultiFactory<T, A extends unknown[] = unknown[], B extends unknown[] = unknown[]> = (
    ...args: A
  ) => SimpleFactory<T, B>;
  type Factory<T, A extends unknown[] = unknown[], B extends unknown[] = unknown[]> = CurriedFactory<T, A, B>;
  type FactoryCreator<T, A extends unknown[] = unknown[], B extends unknown[] = unknown[]> = (
    context: Context,
  ) => Factory<T, A, B>;
  type AutoFactory<T> = SimpleFactory<T, []>;
  type AutoNamedFactory<T> = SimpleFactory<T, [string]>;
  type Provider<T> = CurriedProvider<T>;
  type ProviderCreator<T> = (context: Context) => Provider<T>;

  type Metadata<V = unknown> = { key: string | number | symbol; value: V };
  type MetadataOrMetadataArray = Metadata | Metadata[];

  // Nothing that gives one of these is emulated. They let the code that names them compile.

  type Request = PlannedRequest;
  type Plan = Context['plan'];
  type Target = any;
  type Binding<T = unknown> = { serviceIdentifier: ServiceIdentifier<T>; [member: string]: any };
  type Lookup<T> = { getMap(): Map<ServiceIdentifier, T[]>; [member: string]: any };
  type ConstraintFunction = (request: Request | null) => boolean;
  type NextArgs<T = unknown> = { serviceIdentifier: ServiceIdentifier<T>; [member: string]: any };
  type Next = (args: NextArgs) => unknown;
  type Middleware = (next: Next) => Next;
  type ContextInterceptor = (context: Context) => Context;
  type MetadataReader = Outer['MetadataReader'];
  type MetadataMap = Record<string | symbol, Metadata[]>;
  type ConstructorMetadata = {
    compilerGeneratedMetadata: NewableFunction[] | undefined;
    userGeneratedMetadata: MetadataMap;
  };
  type BindingType = string;
  type TargetType = string;
}
