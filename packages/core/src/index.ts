export { adopt } from './container/adopt';
export { autoRegister } from './container/auto-register';
export { Container, type ContainerOptions, type Installer } from './container/container';
export type { CreateOptions } from './container/create';
export type { Scope } from './container/scope';
export { token } from './container/token';
export {
  decoratorFrom,
  Inject,
  Injectable,
  OnDestroy,
  OnInit,
  type HookDecorator,
  type InjectableOptions,
  type InjectDecorator,
  type OptionDecorator,
} from './decorators/decorators';
export type { DecoratorSite } from './decorators/record';
export { isPlainClass, onDestroyMethodsOf } from './decorators/reflection';
export type {
  ComponentDescription,
  DependencyDescription,
  Description,
  Diagnosis,
  Inspection,
  ServiceDescription,
} from './diagnostics/reports';
export { BarbicanError, type ErrorDetails, type Finding } from './errors/barbican-error';
export {
  all,
  defineDependency,
  dependencyName,
  forward,
  isDependency,
  lazy,
  named,
  optional,
  parameter,
  Resolver,
  typeArgument,
  unlessCircular,
  value,
  type Arguments,
  type Dependency,
  type Described,
  type Ref,
  type Resolved,
  type Target,
} from './keys/dependency';
export { generic, isKey, type Class, type ClassKey, type Key, type Token } from './keys/key';
export type { ParameterType, StandardSchema } from './keys/parameter-type';
export { boundTo, type Lifestyle, type LifestyleName, type Slot, type SlotRequest } from './lifestyles/lifestyle';
export { pooled, type PoolOptions } from './lifestyles/pooled';
export { annotation } from './model/annotation';
export type {
  Annotation,
  ComponentInfo,
  ComponentModel,
  ComponentOption,
  Field,
  Hook,
  Json,
  MethodName,
  Source,
  Wrapper,
} from './model/component';
export { markExternallyOwned } from './ownership/marks';
export { Classes, type Registrable } from './registration/classes';
export type { Check, ContainerEvents, DependencyResolver, Loader, Miss, Selector } from './registration/extensions';
export { exactly } from './registration/model';
export { Component, type Registration } from './registration/registration';
