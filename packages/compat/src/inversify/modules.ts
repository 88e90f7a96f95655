import { BarbicanError, isKey } from '@barbican/core';
import { inTurn, isThenable, keyOf } from '../common';
import { id, type ServiceIdentifier } from './identifiers';
import type { interfaces } from './interfaces';
import type { Kernel } from './kernel';
import type { IsBoundOptions } from './options';
import { RebindSyntax, TargetSyntax } from './syntax';
import type { BindingActivation, BindingDeactivation, BindingIdentifier, BindToFluentSyntax } from './syntax-types';

/** What a call gives that is async in version 7 alone. Its work is done on return, unless a deactivation or a module is async. */
export type Completion = void & Promise<void>;

/** Starts a binding. */
export type Bind = <T = unknown>(identifier: ServiceIdentifier<T>) => BindToFluentSyntax<T>;

/** Whether a service is bound, here or in an ancestor. */
export type IsBound = <T = unknown>(identifier: ServiceIdentifier<T>, options?: IsBoundOptions) => boolean;

/** Unbinds a service, waits for its deactivation, and starts a binding. */
export type Rebind = <T = unknown>(identifier: ServiceIdentifier<T>) => Promise<BindToFluentSyntax<T>>;

/** Unbinds a service, and starts a binding. */
export type RebindSync = Bind;

/** Unbinds a service or one binding, and waits for its deactivation. */
export type Unbind = <T = unknown>(identifier: BindingIdentifier | ServiceIdentifier<T>) => Promise<void>;

/** Unbinds a service or one binding. */
export type UnbindSync = <T = unknown>(identifier: BindingIdentifier | ServiceIdentifier<T>) => void;

/** Adds a handler for each new instance of a service. */
export type OnActivation = <T>(identifier: ServiceIdentifier<T>, handler: BindingActivation<T>) => void;

/** Adds a handler for each singleton of a service that is unbound. */
export type OnDeactivation = <T>(identifier: ServiceIdentifier<T>, handler: BindingDeactivation<T>) => void;

/** The calls that change a container. A container has them, and so does the argument of a module's callback. */
export interface ContainerModuleLoadOptions {
  bind: Bind;
  isBound: IsBound;
  /** Its result may be used at once, or awaited. */
  rebind: <T = unknown>(identifier: ServiceIdentifier<T>) => BindToFluentSyntax<T> & Promise<BindToFluentSyntax<T>>;
  rebindSync: RebindSync;
  rebindAsync: Rebind;
  unbind: <T = unknown>(identifier: BindingIdentifier | ServiceIdentifier<T>) => Completion;
  unbindSync: UnbindSync;
  unbindAsync: Unbind;
  onActivation: OnActivation;
  onDeactivation: OnDeactivation;
}

/** A module's callback. Version 6 takes the calls one by one, and later versions take them from the first argument. */
export type ModuleCallback = (
  options: ContainerModuleLoadOptions & Bind,
  unbind: ContainerModuleLoadOptions['unbind'],
  isBound: IsBound,
  rebind: ContainerModuleLoadOptions['rebind'],
  unbindAsync: Unbind,
  onActivation: OnActivation,
  onDeactivation: OnDeactivation,
) => unknown;

/**
 * A group of bindings that are loaded and unloaded together.
 *
 * @example
 * ```ts
 * const weapons = new ContainerModule(({ bind }) => {
 *   bind('Weapon').to(Katana);
 * });
 * ```
 */
export class ContainerModule {
  id = id();
  /** The callback. */
  registry: interfaces.ContainerModuleCallBack<Completion>;

  constructor(callback: ModuleCallback) {
    if (typeof callback !== 'function') {
      throw new BarbicanError('INVALID_REGISTRATION', 'new ContainerModule() needs a function.');
    }
    this.registry = callback as interfaces.ContainerModuleCallBack<Completion>;
  }

  /** Runs the callback with these calls. */
  load(options: ContainerModuleLoadOptions): void | Promise<void> {
    return callRegistry(this, options, options.rebind) as void | Promise<void>;
  }
}

/**
 * A module whose callback is async, for `loadAsync`.
 *
 * @example
 * ```ts
 * const settings = new AsyncContainerModule(async (bind) => {
 *   bind('Settings').toConstantValue(await readSettings());
 * });
 * ```
 */
export class AsyncContainerModule extends ContainerModule {}

/** A module, or an object of the same shape as one of version 6. */
export type Loadable = ContainerModule | { id: number; registry: interfaces.ContainerModuleCallBack<unknown> };

const DONE = Promise.resolve();

export const completion = (waiting: Promise<unknown> | undefined): Completion =>
  (waiting?.then(() => {}) ?? DONE) as Completion;

export function rebind(kernel: Kernel, identifier: unknown, module?: number): never {
  const key = keyOf(identifier);
  return new RebindSyntax(kernel, key, module, kernel.unbind(key, 'waits')) as never;
}

/** Loads modules in order. Those after an `AsyncContainerModule` wait for it, and other async ones run side by side. */
export function loadAll(kernel: Kernel, modules: readonly Loadable[]): Promise<unknown> | undefined {
  const running: unknown[] = [];
  const start = (module: Loadable): unknown => {
    const result = load(kernel, module);
    if (!isThenable(result)) return undefined;
    running.push(result);
    return module instanceof AsyncContainerModule || !(module instanceof ContainerModule) ? result : undefined;
  };
  const started = inTurn(modules, start);
  if (running.length === 0) return undefined;
  return Promise.all([...running, started?.then(() => Promise.all(running))]);
}

/** Runs a module's callback. What it binds and the handlers that it adds are noted as the module's. */
export function load(kernel: Kernel, module: Loadable): unknown {
  if (typeof (module as ContainerModule | undefined)?.registry !== 'function') {
    const remedy = 'If it was made with InversifyJS itself, alias that package. If it is undefined, check its import.';
    throw new BarbicanError('INVALID_REGISTRATION', `load() was given something that is not a module.\n  ${remedy}`);
  }
  const { container } = kernel;
  const { id } = module;
  const options: ContainerModuleLoadOptions = {
    bind: (identifier) => new TargetSyntax(kernel, keyOf(identifier), id) as never,
    isBound: (identifier, constraints) => container.isBound(identifier, constraints),
    rebind: (identifier) => container.rebind(identifier),
    rebindSync: (identifier) => container.rebindSync(identifier),
    rebindAsync: (identifier) => container.rebindAsync(identifier),
    unbind: (identifier) => container.unbind(identifier),
    unbindSync: (identifier) => container.unbindSync(identifier),
    unbindAsync: (identifier) => container.unbindAsync(identifier),
    onActivation: (identifier, activate) =>
      kernel.addHandler({ key: keyOf(identifier), module: id, activate: activate as BindingActivation }),
    onDeactivation: (identifier, deactivate) =>
      kernel.addHandler({ key: keyOf(identifier), module: id, deactivate: deactivate as BindingDeactivation }),
  };
  // Only version 6 counts what a module rebinds as the module's.
  const rebindAsOwn: RebindSync = (identifier) => rebind(kernel, identifier, id);
  const isOverridden = module instanceof ContainerModule && module.load !== ContainerModule.prototype.load;
  return isOverridden ? module.load(options) : callRegistry(module, options, rebindAsOwn);
}

function callRegistry(module: Loadable, options: ContainerModuleLoadOptions, rebind: RebindSync): unknown {
  const { bind, unbind, isBound, unbindAsync, onActivation, onDeactivation } = options;
  const first = Object.assign((identifier: ServiceIdentifier) => bind(identifier), options, {
    // Code for version 6 takes the first argument for a plain function, and may call `bind.bind(context)`.
    bind: (given: unknown, ...args: []) =>
      given === undefined || (typeof given === 'object' && !isKey(given))
        ? bind.bind(given, ...args)
        : bind(given as ServiceIdentifier),
  }) as Bind;
  return module.registry(first, unbind, isBound, rebind, unbindAsync, onActivation, onDeactivation);
}
