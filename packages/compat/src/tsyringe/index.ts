export { container } from './container';
export {
  autoInjectable,
  inject,
  injectable,
  injectAll,
  injectAllWithTransform,
  injectWithTransform,
  registry,
  scoped,
  singleton,
} from './decorators';
export { delay } from './delay';
export { instanceCachingFactory, instancePerContainerCachingFactory, predicateAwareClassFactory } from './factories';
export { isClassProvider, isFactoryProvider, isNormalToken, isTokenProvider, isValueProvider } from './providers';
export {
  Lifecycle,
  type ClassProvider,
  type constructor,
  type DependencyContainer,
  type Disposable,
  type FactoryFunction,
  type FactoryProvider,
  type Frequency,
  type InjectionToken,
  type Provider,
  type RegistrationOptions,
  type TokenProvider,
  type Transform,
  type ValueProvider,
} from './types';
