/* eslint-disable @typescript-eslint/no-explicit-any -- code that calls what is not emulated still has to compile */
import { BarbicanError, type Container as BarbicanContainer } from '@barbican/core';
import { isThenable, keyOf, unsupported } from '../common';
import { Getters } from './getters';
import { id, type MetadataName, type MetadataTag, type Newable, type ServiceIdentifier } from './identifiers';
import { Kernel } from './kernel';
import { completion, load, loadAll, rebind, type Completion, type Loadable } from './modules';
import type { BindingScope, IsBoundOptions } from './options';
import { LIFETIMES, TargetSyntax } from './syntax';
import type { BindingActivation, BindingDeactivation, BindingIdentifier, BindToFluentSyntax } from './syntax-types';

/** How a container binds. */
export interface ContainerOptions {
  /** Default: `'Transient'`. */
  defaultScope?: BindingScope | undefined;
  parent?: Container | undefined;
  /** Whether a class that is asked for, and not bound, gets bound to itself. */
  autobind?: boolean | undefined;
  /** Version 6's name for `autobind`. */
  autoBindInjectable?: boolean | undefined;
  /** It has no effect: base classes are not checked. */
  skipBaseClassChecks?: boolean | undefined;
  /** It has no effect: Barbican compiles hot graphs where the runtime allows it. */
  jitless?: boolean | undefined;
}

const invalid = (what: string): BarbicanError => new BarbicanError('INVALID_REGISTRATION', what);

function kernelOf(parent: Container | null | undefined): Kernel | undefined {
  if (parent === null || parent === undefined || parent instanceof Container) return parent?._kernel;
  throw invalid('a parent has to be a container of the emulation.\n  If it is one of InversifyJS, alias that package.');
}

/**
 * A container with the API of InversifyJS 6, 7 and 8, which runs on Barbican.
 *
 * @example
 * ```ts
 * const app = new Container();
 * app.bind('Weapon').to(Katana).inSingletonScope();
 * app.barbican.verify();
 * ```
 */
export class Container extends Getters {
  /** @internal */
  readonly _kernel: Kernel;
  id = id();
  readonly options: ContainerOptions;

  constructor(options: ContainerOptions = {}) {
    super();
    if (typeof options !== 'object' || options === null) throw invalid('the options of a container are not an object.');
    const { parent, defaultScope = 'Transient', autobind, autoBindInjectable = false } = options;
    if (!Object.hasOwn(LIFETIMES, defaultScope)) {
      throw invalid(`"${defaultScope}" is not a scope.\n  Use Singleton, Transient or Request.`);
    }
    this.options = { defaultScope, autoBindInjectable, skipBaseClassChecks: options.skipBaseClassChecks ?? false };
    if (autobind) this.options.autobind = true;
    this._kernel = new Kernel(this, this.options, kernelOf(parent));
  }

  /** A new container with the bindings of all of `containers`. Singletons that have been built are shared. */
  static merge(...containers: Container[]): Container {
    const merged = new Container();
    for (const { _kernel: kernel } of containers) {
      for (const binding of kernel.all()) {
        const copy = binding.copy();
        merged._kernel.add(copy);
        merged._kernel.bindings.setInstance(copy, kernel.builtInstanceOf(binding));
      }
    }
    return merged;
  }

  /**
   * The Barbican container that this one runs on, with every binding so far. A string or a symbol is `token.for(id)` there.
   * Reading it on a child makes a real child container, which its parent keeps until it is disposed.
   */
  get barbican(): BarbicanContainer {
    return this._kernel.bindings.barbican;
  }

  /** The container whose bindings this one sees, unless it has its own for a service. */
  get parent(): Container | null {
    return this._kernel.parent?.container ?? null;
  }

  set parent(parent: Container | null) {
    this._kernel.parent = kernelOf(parent);
  }

  /** Makes a child, with this container's options unless it is given its own. It needs no disposing. */
  createChild(options: ContainerOptions = this.options): Container {
    return new Container({ ...options, parent: this });
  }

  /** Starts a binding. */
  bind<T>(identifier: ServiceIdentifier<T>): BindToFluentSyntax<T> {
    return new TargetSyntax(this._kernel, keyOf(identifier)) as never;
  }

  /** Unbinds a service and starts a binding. The result may be used at once or, if a deactivation is async, awaited. */
  rebind<T>(identifier: ServiceIdentifier<T>): BindToFluentSyntax<T> & Promise<BindToFluentSyntax<T>> {
    return rebind(this._kernel, identifier);
  }

  rebindSync<T>(identifier: ServiceIdentifier<T>): BindToFluentSyntax<T> {
    this._kernel.unbind(identifier, 'rebind');
    return this.bind(identifier);
  }

  async rebindAsync<T>(identifier: ServiceIdentifier<T>): Promise<BindToFluentSyntax<T>> {
    return this.rebind(identifier);
  }

  /** Deactivates the singletons of a service, or of one binding, and removes it from this container. */
  unbind(identifier: BindingIdentifier | ServiceIdentifier): Completion {
    return completion(this._kernel.unbind(identifier, 'waits'));
  }

  unbindSync(identifier: BindingIdentifier | ServiceIdentifier): void {
    this._kernel.unbind(identifier, 'unbind');
  }

  async unbindAsync(identifier: BindingIdentifier | ServiceIdentifier): Promise<void> {
    await this._kernel.unbind(identifier, 'waits');
  }

  /** Unbinds every service of this container. */
  unbindAll(): Completion {
    return completion(this._kernel.unbindAll('waits'));
  }

  unbindAllSync(): void {
    this._kernel.unbindAll('unbindAll');
  }

  async unbindAllAsync(): Promise<void> {
    await this._kernel.unbindAll('waits');
  }

  /** Loads modules in order. The result may be awaited, for those whose callback is async. */
  load(...modules: Loadable[]): Completion {
    return completion(loadAll(this._kernel, modules));
  }

  loadSync(...modules: Loadable[]): void {
    for (const module of modules) {
      if (!isThenable(load(this._kernel, module))) continue;
      throw new BarbicanError('ASYNC_REQUIRED', 'loadSync() met an async module.\n  Await loadAsync() instead.');
    }
  }

  async loadAsync(...modules: Loadable[]): Promise<void> {
    await this.load(...modules);
  }

  /** Unbinds what modules have bound, and removes their handlers. */
  unload(...modules: { id: number }[]): Completion {
    return completion(this._kernel.unload(modules, 'waits'));
  }

  unloadSync(...modules: { id: number }[]): void {
    this._kernel.unload(modules, 'unload');
  }

  async unloadAsync(...modules: { id: number }[]): Promise<void> {
    await this._kernel.unload(modules, 'waits');
  }

  /** Whether a service is bound, here or in an ancestor. */
  isBound(identifier: ServiceIdentifier, options?: IsBoundOptions): boolean {
    const key = keyOf(identifier);
    let kernel: Kernel | undefined = this._kernel;
    while (kernel && kernel.bindings.own(key).length === 0 && !kernel.bindings.hasNative(key)) kernel = kernel.parent;
    return !!kernel?.binds(key, options);
  }

  /** Whether a service is bound in this very container. */
  isCurrentBound<T>(identifier: ServiceIdentifier<T>, options?: IsBoundOptions): boolean {
    return this._kernel.binds(keyOf(identifier), options);
  }

  isBoundNamed(identifier: ServiceIdentifier, name: MetadataName): boolean {
    return this.isCurrentBound(identifier, { name }) || !!this.parent?.isBoundNamed(identifier, name);
  }

  isBoundTagged(identifier: ServiceIdentifier, key: MetadataTag, value: unknown): boolean {
    const tag = { key, value };
    return this.isCurrentBound(identifier, { tag }) || !!this.parent?.isBoundTagged(identifier, key, value);
  }

  /** Adds a handler for each new instance of a service that this container, or a descendant, is asked for. */
  onActivation<T>(identifier: ServiceIdentifier<T>, handler: BindingActivation<T>): void {
    this._kernel.addHandler({ key: keyOf(identifier), module: undefined, activate: handler as BindingActivation });
  }

  /** Adds a handler for each singleton of a service that is unbound, here or in a descendant. */
  onDeactivation<T>(identifier: ServiceIdentifier<T>, handler: BindingDeactivation<T>): void {
    this._kernel.addHandler({ key: keyOf(identifier), module: undefined, deactivate: handler as BindingDeactivation });
  }

  /** Builds a class that need not be bound, and leaves it unbound. For a class that is bound, it is `get`. */
  resolve<T>(type: Newable<T>): T {
    return this.isBound(type) ? this.get(type) : (this._kernel.build(type) as T);
  }

  /** Remembers the bindings, for `restore`. */
  snapshot(): void {
    this._kernel.snapshot();
  }

  /** Goes back to the bindings of the last `snapshot`. */
  restore(): void {
    this._kernel.restore();
  }

  /** Not emulated: it throws `UNSUPPORTED_OPERATION`. */
  applyMiddleware(..._middleware: ((next: (args: any) => any) => (args: any) => any)[]): void {
    throw unsupported('applyMiddleware()', "Use interceptors, or container.barbican.on('created').");
  }

  /** Not emulated: it throws `UNSUPPORTED_OPERATION`. */
  applyCustomMetadataReader(_reader: unknown): void {
    throw unsupported('applyCustomMetadataReader()', 'Describe the classes with decorate().');
  }

  /** Not emulated: it throws `UNSUPPORTED_OPERATION`. */
  register(_plugin: Newable): void {
    throw unsupported('register()', 'Install a facility on container.barbican in place of the plugin.');
  }

  /** Not emulated: it throws `UNSUPPORTED_OPERATION`. */
  inspectCurrentPlan(_identifier: ServiceIdentifier, _options?: unknown): any {
    throw unsupported('inspectCurrentPlan()', 'Use container.barbican.describe().');
  }
}
