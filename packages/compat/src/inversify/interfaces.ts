/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-explicit-any -- version 6 keeps its types in a namespace */
import type { MetadataReader as Reader } from './constants';
import type { Container as Emulated, ContainerOptions as Options } from './container';
import type { PlannedRequest, ResolutionContext } from './context';
import type { Newable as AnyNewable, ServiceIdentifier as Identifier } from './identifiers';
import type {
  Bind as BindCall,
  IsBound as IsBoundCall,
  ModuleRegistry,
  Unbind as UnbindCall,
  UnbindSync,
} from './modules';
import type { GetAllOptions as AllOptions, BindingScope as Scope } from './options';
import type {
  BindingActivation as Activation,
  BindInFluentSyntax,
  BindInWhenOnFluentSyntax,
  BindOnFluentSyntax,
  BindToFluentSyntax,
  BindWhenFluentSyntax,
  BindWhenOnFluentSyntax,
  CurriedFactory,
  CurriedProvider,
  BindingDeactivation as Deactivation,
  DynamicValueBuilder,
} from './syntax-types';

/** The types of version 6, under its names. */
export declare namespace interfaces {
  type Container = Emulated;
  type ContainerOptions = Options;
  type GetAllOptions = AllOptions;
  type Context = ResolutionContext;
  type Newable<T = unknown> = AnyNewable<T>;
  type Abstract<T> = { prototype: T };
  type ServiceIdentifier<T = unknown> = Identifier<T>;
  type BindingScope = Scope;

  type Bind = BindCall;
  type Rebind = BindCall;
  type Unbind = UnbindSync;
  type UnbindAsync = UnbindCall;
  type IsBound = IsBoundCall;
  type ContainerModuleCallBack = ModuleRegistry;
  type AsyncContainerModuleCallBack = ModuleRegistry<Promise<void>>;
  type ContainerModuleBase = { id: number };
  type ContainerModule = { id: number; registry: ContainerModuleCallBack };
  type AsyncContainerModule = { id: number; registry: AsyncContainerModuleCallBack };

  type BindingToSyntax<T> = BindToFluentSyntax<T>;
  type BindingInSyntax<T> = BindInFluentSyntax<T>;
  type BindingWhenSyntax<T> = BindWhenFluentSyntax<T>;
  type BindingOnSyntax<T> = BindOnFluentSyntax<T>;
  type BindingWhenOnSyntax<T> = BindWhenOnFluentSyntax<T>;
  type BindingInWhenOnSyntax<T> = BindInWhenOnFluentSyntax<T>;
  type BindingActivation<T = unknown> = Activation<T>;
  type BindingDeactivation<T = unknown> = Deactivation<T>;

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
  type MetadataReader = Reader;
  type MetadataMap = Record<string | symbol, Metadata[]>;
  type ConstructorMetadata = {
    compilerGeneratedMetadata: NewableFunction[] | undefined;
    userGeneratedMetadata: MetadataMap;
  };
  type BindingType = string;
  type TargetType = string;
}
