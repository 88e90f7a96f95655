/* eslint-disable @typescript-eslint/no-explicit-any -- code that compiles against tsyringe relies on its `any` */
import type { Container, Token } from '@barbican/core';

/** A class whose instances are `T`. */
export type constructor<T> = new (...args: any[]) => T;

/** What `delay` returns: a class that is looked up when its instance is first used. */
export interface DelayedConstructor<T> {
  /** Returns a proxy that calls `create` when it is first used, and forwards everything to the result. */
  createProxy(create: (type: constructor<T>) => T): T;
}

/** What a registration is known by. Beside tsyringe's own kinds, it may be a Barbican token. */
export type InjectionToken<T = any> = constructor<T> | string | symbol | DelayedConstructor<T> | Token<T>;

/** Says who shares the instances of a registration. */
export enum Lifecycle {
  /** Each injection gets a new instance. This is the default. */
  Transient = 0,
  /** The container and all its children share one instance. */
  Singleton = 1,
  /** Everything that one call to `resolve` builds shares one instance. */
  ResolutionScoped = 2,
  /** The container has one instance, and each child that is created afterwards has its own. */
  ContainerScoped = 3,
}

/** The last argument of `register`. */
export type RegistrationOptions = { lifecycle: Lifecycle };

/** Makes a value. It is given the container that was asked. */
export type FactoryFunction<T> = (dependencyContainer: DependencyContainer) => T;

/** Provides instances of a class. */
export interface ClassProvider<T> {
  useClass: constructor<T> | DelayedConstructor<T>;
}

/** Provides one value. */
export interface ValueProvider<T> {
  useValue: T;
}

/** Provides whatever another token resolves to. */
export interface TokenProvider<T> {
  useToken: InjectionToken<T>;
}

/** Provides the result of calling a function, for each injection. */
export interface FactoryProvider<T> {
  useFactory: (dependencyContainer: DependencyContainer) => T;
}

/** Any of the four kinds of provider. */
export type Provider<T = any> = ClassProvider<T> | ValueProvider<T> | TokenProvider<T> | FactoryProvider<T>;

/** An instance that the container disposes, if the container constructed it. */
export interface Disposable {
  dispose(): Promise<void> | void;
}

/** Turns a resolved value into the one that is injected. */
export interface Transform<In, Out> {
  transform: (incoming: In, ...args: any[]) => Out;
}

/** Whether a resolution callback runs every time, or only the first time. */
export type Frequency = 'Always' | 'Once';

/** Whether a token was asked for with `resolve` or with `resolveAll`. */
export type ResolutionType = 'Single' | 'All';

/** A container with tsyringe's methods and rules, which runs on Barbican. */
export interface DependencyContainer extends Disposable {
  /** The Barbican container behind this one, with every registration so far. */
  readonly barbican: Container;
  /** Adds a value for `token`. The last registration of a token wins. */
  register<T>(token: InjectionToken<T>, provider: ValueProvider<T>): DependencyContainer;
  /** Adds a factory for `token`. */
  register<T>(token: InjectionToken<T>, provider: FactoryProvider<T>): DependencyContainer;
  /** Makes `token` an alias of another. */
  register<T>(token: InjectionToken<T>, provider: TokenProvider<T>, options?: RegistrationOptions): DependencyContainer;
  /** Adds a class for `token`. */
  register<T>(token: InjectionToken<T>, provider: ClassProvider<T>, options?: RegistrationOptions): DependencyContainer;
  /** Adds a class for `token`. */
  register<T>(token: InjectionToken<T>, provider: constructor<T>, options?: RegistrationOptions): DependencyContainer;
  /** Registers a class, or an alias of a string or symbol, as a singleton. */
  registerSingleton<T>(from: InjectionToken<T>, to: InjectionToken<T>): DependencyContainer;
  /** Registers a class as a singleton under its own token. */
  registerSingleton<T>(token: constructor<T>): DependencyContainer;
  /** Registers a class, or an alias of a string or symbol, as a transient. */
  registerType<T>(from: InjectionToken<T>, to: InjectionToken<T>): DependencyContainer;
  /** Registers a value. */
  registerInstance<T>(token: InjectionToken<T>, instance: T): DependencyContainer;
  /** Gives the instance of the token's last registration. A class that is not registered is built as a transient. */
  resolve<T>(token: InjectionToken<T>): T;
  /** Gives an instance for each of the token's registrations, from the nearest container that has any. */
  resolveAll<T>(token: InjectionToken<T>): T[];
  /** Whether this container has a registration for `token`. With `recursive`, its ancestors count too. */
  isRegistered<T>(token: InjectionToken<T>, recursive?: boolean): boolean;
  /** Removes this container's registrations and resolution callbacks. It disposes nothing. */
  reset(): void;
  /** Removes this container's values, and forgets its singletons' instances. It disposes nothing. */
  clearInstances(): void;
  /** Creates a container that sees this one's registrations and may override them. */
  createChildContainer(): DependencyContainer;
  /** Calls back before this container resolves `token`, for a caller or as a dependency. */
  beforeResolution<T>(
    token: InjectionToken<T>,
    callback: (token: InjectionToken<T>, resolutionType: ResolutionType) => void,
    options?: { frequency: Frequency },
  ): void;
  /** Calls back with the result after this container resolves `token`. */
  afterResolution<T>(
    token: InjectionToken<T>,
    callback: (token: InjectionToken<T>, result: T | T[], resolutionType: ResolutionType) => void,
    options?: { frequency: Frequency },
  ): void;
  /** Disposes the instances that this container has constructed, in the order in which it constructed them. */
  dispose(): Promise<void> | void;
}
