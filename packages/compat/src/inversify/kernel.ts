import { BarbicanError, dependencyName, type Class, type Dependency, type Key } from '@barbican/core';
import { Bindings, isThenable, keyOf, unsupported, type Instance, type Request, type Rules } from '../common';
import { autobind, needsOf } from './autobind';
import type { Container, ContainerOptions } from './container';
import { Context, type ResolutionContext } from './context';
import { activate, deactivate, deactivateAll, type Handler, type InversifyBinding } from './lifecycle';
import { tagsOf, type IsBoundOptions } from './options';
import { asyncDeactivation, identified, TargetSyntax } from './syntax';

const rules: Rules = {
  ambiguity: 'error',
  redirects: true,
  activate,
  translate(error) {
    if (error.code === 'ACTIVATION_FAILED') return error.cause;
    // Barbican's remedy is in its own API.
    if (error.code === 'NOT_REGISTERED') error.message += '\n  No matching bindings found: add one with bind().';
    return error;
  },
  complete({ owner }) {
    const kernel = owner as Kernel;
    if (kernel.autobinds) autobind(kernel, [...new Set(kernel.all().map(({ key }) => key))]);
  },
  exposed: ({ owner }, container) => void container.beforeDispose(() => (owner as Kernel).shutDown()),
};

interface Snapshot {
  /** Each binding, with the singleton that it had. */
  readonly bindings: ReadonlyMap<InversifyBinding, Instance | undefined>;
  readonly handlers: readonly Handler[];
}

/** How a call that unbinds meets an async deactivation: it waits for it, or it throws in the name of this method. */
export type Patience = 'waits' | 'unbind' | 'unbindAll' | 'unload' | 'rebind';

const NONE: readonly never[] = [];

/** The state of one emulated container. `Container` gives it the method names of each version. */
export class Kernel {
  readonly bindings: Bindings<Kernel>;
  readonly autobinds: boolean;
  handlers: readonly Handler[] = NONE;
  private ownContext: ResolutionContext | undefined = undefined;
  private snapshots: readonly Snapshot[] = NONE;
  private changes = 0;
  /** The requests whose classes are all bound, as of a number of changes to the container and its ancestors. */
  private autobound: { readonly asOf: number; readonly requests: WeakSet<Dependency> } | undefined = undefined;

  constructor(
    readonly container: Container,
    readonly options: ContainerOptions,
    parent: Kernel | undefined,
  ) {
    this.bindings = new Bindings<Kernel>(rules, this, parent?.bindings);
    this.autobinds = !!(options.autobind || options.autoBindInjectable);
  }

  get parent(): Kernel | undefined {
    return this.bindings.parent?.owner;
  }

  set parent(parent: Kernel | undefined) {
    this.bindings.moveTo(parent?.bindings);
    this.autobound = undefined;
  }

  get context(): ResolutionContext {
    return (this.ownContext ??= new Context(this.container));
  }

  all(): InversifyBinding[] {
    return this.bindings.all() as InversifyBinding[];
  }

  add(binding: InversifyBinding): void {
    this.changes++;
    this.bindings.add(binding);
  }

  addHandler(handler: Handler): void {
    if (typeof (handler.activate ?? handler.deactivate) !== 'function') {
      throw new BarbicanError('INVALID_REGISTRATION', 'a handler of activation or deactivation has to be a function.');
    }
    this.handlers = [...this.handlers, handler];
    if (handler.activate) this.bindings.hook(handler.key);
  }

  /** Gives `dependency` back, once the classes that it leads to are bound if they should be. */
  prepare(dependency: Dependency, autobinds = this.autobinds): Dependency {
    if (!autobinds || (this.autobound?.asOf === this.version && this.autobound.requests.has(dependency)))
      return dependency;
    autobind(this, [dependency]);
    if (this.autobound?.asOf !== this.version) this.autobound = { asOf: this.version, requests: new WeakSet() };
    this.autobound.requests.add(dependency);
    return dependency;
  }

  /** Builds a class in a child that binds nothing else, and whose context is this container's. */
  build(type: Class): unknown {
    const child = new Kernel(this.container, { defaultScope: 'Transient' }, this);
    new TargetSyntax(child, keyOf(type)).toSelf().inTransientScope();
    if (this.autobinds) autobind(this, needsOf(child.all()[0]!));
    return child.bindings.resolve(type);
  }

  /** Whether anything is bound or registered for `key`, here or in an ancestor. */
  provides(key: Key): boolean {
    return this.bindings.own(key).length > 0 || this.bindings.hasNative(key) || !!this.parent?.provides(key);
  }

  /** Whether it has a binding itself that `options` would match. */
  binds(key: Key, options: IsBoundOptions = {}): boolean {
    const tags = tagsOf(options);
    const request: Request = { key, tags, listing: tags.length === 0 };
    return this.bindings.own(key).some((binding) => binding.matches(request)) || this.bindings.hasNative(key, tags);
  }

  /** Unbinds a service, or the one binding that `getIdentifier()` stood for. */
  unbind(identifier: unknown, patience: Patience): Promise<unknown> | undefined {
    const single = identified.get(identifier as object);
    if (single) return this.discard(single.home === this.bindings ? [single] : NONE, () => false, patience);
    const key = keyOf(identifier);
    if (this.snapshots.length > 0 && this.bindings.hasNative(key)) {
      const call = `Unbinding ${dependencyName(key)} after snapshot(), when it is registered on .barbican,`;
      throw unsupported(call, 'restore() could not bring it back. Make a new container for each test.');
    }
    this.bindings.removeNative(key);
    return this.discard(this.bindings.own(key) as InversifyBinding[], (handler) => handler.key === key, patience);
  }

  unbindAll(patience: Patience): Promise<unknown> | undefined {
    const keys = new Set(this.all().map(({ key }) => key));
    return this.discard(this.all(), ({ key }) => keys.has(key), patience);
  }

  unload(modules: readonly { id: number }[], patience: Patience): Promise<unknown> | undefined {
    const isTheirs = ({ module }: Handler | InversifyBinding): boolean => modules.some(({ id }) => id === module);
    return this.discard(this.all().filter(isTheirs), isTheirs, patience);
  }

  /** A singleton stays bound until it has been deactivated, and for good if that fails. */
  private discard(
    bindings: readonly InversifyBinding[],
    goes: (handler: Handler) => boolean,
    patience: Patience,
  ): Promise<unknown> | undefined {
    const leaving = [...bindings];
    const remove = (): undefined => {
      this.changes++;
      for (const binding of leaving) this.bindings.remove(binding);
      if (this.handlers.length > 0) this.handlers = this.handlers.filter((handler) => !goes(handler));
    };
    const waiting = deactivateAll(this, leaving);
    if (waiting && patience !== 'waits') throw asyncDeactivation(patience);
    return waiting ? waiting.then(remove) : remove();
  }

  /** Deactivates every singleton, when the Barbican container is disposed. One that fails does not stop the others. */
  shutDown(): unknown {
    const errors: unknown[] = [];
    const waiting: unknown[] = [];
    const bindings = this.all();
    for (const binding of bindings) {
      try {
        const result = deactivate(this, binding);
        if (isThenable(result)) waiting.push(Promise.resolve(result).catch((error) => errors.push(error)));
      } catch (error) {
        errors.push(error);
      }
    }
    const finish = (): void => {
      for (const binding of bindings) this.bindings.remove(binding);
      if (errors.length > 0) throw errors.length === 1 ? errors[0] : new AggregateError(errors, 'Deactivation failed.');
    };
    return waiting.length > 0 ? Promise.all(waiting).then(finish) : finish();
  }

  snapshot(): void {
    const bindings = new Map(this.all().map((binding) => [binding, this.builtInstanceOf(binding)]));
    this.snapshots = [...this.snapshots, { bindings, handlers: this.handlers }];
  }

  /** Goes back to the last snapshot. Nothing is deactivated, and singletons that were built since are forgotten. */
  restore(): void {
    const snapshot = this.snapshots.at(-1);
    if (!snapshot) throw new BarbicanError('INVALID_REGISTRATION', 'there is no snapshot to restore.');
    this.snapshots = this.snapshots.slice(0, -1);
    this.handlers = snapshot.handlers;
    this.changes++;
    const before = [...snapshot.bindings.keys()];
    const keyChanged = (key: Key): boolean => {
      const [now, then] = [this.bindings.own(key), before.filter((binding) => binding.key === key)];
      return now.length !== then.length || now.some((binding, index) => binding !== then[index]);
    };
    // The bindings of the other keys keep their components, and so their place in the graph.
    const changed = new Set([...this.all(), ...before].map(({ key }) => key).filter(keyChanged));
    for (const binding of this.all()) if (changed.has(binding.key)) this.bindings.remove(binding);
    for (const [binding, instance] of snapshot.bindings) {
      if (changed.has(binding.key)) this.bindings.add(binding);
      const isKept = instance && !changed.has(binding.key) && this.builtInstanceOf(binding)?.value === instance.value;
      if (!isKept) this.bindings.setInstance(binding, instance);
    }
  }

  builtInstanceOf(binding: InversifyBinding): Instance | undefined {
    const outcome = binding.isSingleton ? this.bindings.instanceOf(binding) : undefined;
    return outcome instanceof Promise ? undefined : outcome;
  }

  private get version(): number {
    return this.changes + (this.parent?.version ?? 0);
  }
}
