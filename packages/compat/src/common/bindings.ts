import {
  BarbicanError,
  type Arguments,
  type ComponentInfo,
  type Container,
  type Dependency,
  type Key,
  type Slot,
} from '@barbican/core';
import type { Binding, Instance } from './binding';
import { Host } from './host';
import { unsupported } from './keys';
import { outcomeIn, type Outcome } from './lifetimes';
import { core } from './realm';
import { NAME, type Tag } from './requests';
import { ambient, Resolution } from './resolution';
import type { Rules } from './rules';
import type { Layout } from './views';

const NONE: readonly never[] = [];

/** The faults that Barbican finds before it builds anything, and that do not matter to a singleton that exists. */
const PLANNING_FAULTS = ['NOT_REGISTERED', 'INVALID_REGISTRATION'];

/** Keys that are made for one child must not add up in its parent. */
const MAX_BOUND_BELOW = 1000;

/**
 * The bindings of one emulated container, and the way from them to Barbican. Everything is built with the bindings of the
 * container that was asked. A parent does not refer to its children, and making one makes no Barbican container.
 */
export class Bindings<Owner = unknown> {
  /** Its own Barbican container. A root gets one when it is first used, and a child only if users ask for it. */
  host: Host | undefined = undefined;
  /** The instances whose lifetime is `'container'`. */
  slots: Map<Binding, Slot> | undefined = undefined;
  /** The keys that its descendants have bound. */
  boundBelow: Set<Key> | undefined = undefined;
  /** Whether `applyRules` has been called in its family, if it is the root. */
  needsRules = false;
  private readonly byKey = new Map<Key, Binding[]>();
  private hooks: Set<Key> | undefined = undefined;
  private layout: Layout | undefined = undefined;

  /** @param owner - the emulated container, which is the library's own business. */
  constructor(
    readonly rules: Rules,
    readonly owner: Owner,
    public parent?: Bindings<Owner>,
  ) {}

  /** The real container, with every binding so far. */
  get barbican(): Container {
    void this.parent?.barbican;
    return (this.host ??= new Host(this, this.parent?.host)).expose();
  }

  /** Whether `.barbican` has been read anywhere in its family. Reading a child's reads its ancestors'. */
  get isExposed(): boolean {
    return !!this.root.host?.hasBeenExposed;
  }

  /** The top of its family. Once that has a host, Barbican has the bindings of them all. */
  get root(): Bindings<Owner> {
    return this.parent ? this.parent.root : this;
  }

  /** Its own bindings of `key`, oldest first. */
  own(key: Key): readonly Binding[] {
    return this.byKey.get(key) ?? NONE;
  }

  /** The bindings of the nearest container that has any for `key`. */
  find(key: Key): readonly Binding[] {
    return this.byKey.get(key) ?? this.parent?.find(key) ?? NONE;
  }

  /** Its own bindings, key by key. */
  all(): Binding[] {
    const all: Binding[] = [];
    for (const list of this.byKey.values()) for (let index = 0; index < list.length; index++) all.push(list[index]!);
    return all;
  }

  /** Whether `key` has a component that was registered on this very container's `.barbican`. */
  hasNative(key: Key, tags: readonly Tag[] = NONE): boolean {
    const fits = ({ name }: ComponentInfo): boolean => tags.every(([tag, value]) => tag === NAME && value === name);
    return !!this.host?.hasBeenExposed && this.host.nativeComponents(key).some(fits);
  }

  add(binding: Binding): void {
    const { key } = binding;
    const list = this.byKey.get(key);
    if (list) list.push(binding);
    else this.byKey.set(key, [binding]);
    binding.home = this;
    this.outdate(binding);
    for (let above = this.parent; above; above = above.parent) above.noteBoundBelow(key);
  }

  remove(binding: Binding): void {
    if (binding.home !== this) return;
    const rest = this.own(binding.key).filter((other) => other !== binding);
    if (rest.length > 0) this.byKey.set(binding.key, rest);
    else this.byKey.delete(binding.key);
    binding.home = undefined;
    this.slots?.delete(binding);
    this.outdate(binding);
  }

  /** Removes the components of `key` that were registered on this container's `.barbican`. */
  removeNative(key: Key): void {
    if (this.hasNative(key)) this.host!.removeNative(key);
  }

  /** Takes note of an edit to one of its bindings. A singleton keeps its instance. */
  changed(binding: Binding): void {
    if (binding.component && binding.isSingleton) this.settle(binding);
    this.outdate(binding);
  }

  /** Replaces the instance of one of its bindings, or leaves it with none. Nothing is disposed. */
  setInstance(binding: Binding, instance: Instance | undefined): void {
    this.slots?.delete(binding);
    if (!instance && !this.isBuilt(binding)) return;
    binding.slot = undefined;
    binding.isLent = binding.isUsed = false;
    binding.settled = instance;
    this.host?.unregister(binding);
    this.outdate(binding);
  }

  /** Whether a singleton has been built, or is being built. */
  isBuilt(binding: Binding): boolean {
    return !!(binding.settled || binding.isUsed || binding.slot?.occupied || this.host?.isResolved(binding));
  }

  /** The instance of one of its singletons, as consumers got it. It is a promise while that is being built. */
  instanceOf(binding: Binding): Outcome {
    const { settled, slot, provider } = binding;
    if (settled) return settled;
    if (slot) return outcomeIn(slot);
    return this.host?.outcomeOf(binding) ?? (binding.isUsed && provider.kind === 'value' ? provider : undefined);
  }

  /** Has `Rules.activate` and `Rules.around` apply to `key`, whenever this container or a descendant is asked. */
  hook(key: Key): void {
    if (this.hooks?.has(key)) return;
    (this.hooks ??= new Set()).add(key);
    this.layout = undefined;
    this.host?.outdate();
    if (this.rules.activate) this.host?.hooked(key);
  }

  /** Has the rules answer every request from now on. A list needs that, since Barbican takes an empty one for no miss. */
  applyRules(): void {
    const { root } = this;
    root.needsRules = true;
    root.host?.useResolver();
  }

  isHooked(key: Key): boolean {
    return !!this.hooks?.has(key) || !!this.parent?.isHooked(key);
  }

  /** Whether it binds or hooks `key` itself. */
  mentions(key: Key): boolean {
    return this.byKey.has(key) || !!this.hooks?.has(key);
  }

  isWithin(ancestor: Bindings): boolean {
    return this === ancestor || !!this.parent?.isWithin(ancestor);
  }

  /** Gives it another parent. Its singletons keep their instances. */
  moveTo(parent: Bindings<Owner> | undefined): void {
    if (parent === this.parent) return;
    if (parent?.isWithin(this))
      throw new BarbicanError('INVALID_REGISTRATION', 'a container cannot be its own ancestor.');
    if (this.host?.hasBeenExposed) {
      throw unsupported('Changing the parent of a container whose .barbican has been read', 'Set the parent first.');
    }
    for (const binding of this.all()) {
      if (binding.component && binding.isSingleton) this.settle(binding);
      binding.component = undefined;
      for (let above = parent; above; above = above.parent) above.noteBoundBelow(binding.key);
    }
    this.host = this.layout = undefined;
    this.parent = parent;
  }

  /** @param within - an earlier call, whose `'resolution'` instances this one shares. */
  resolve(dependency: Dependency, within?: Resolution, args?: Arguments): unknown {
    const { realm, positions } = this.currentLayout();
    const outer = ambient.current;
    ambient.current = new Resolution(this, positions);
    if (within) ambient.current.slots = within.slots ??= new Map();
    try {
      return core.resolve.call(realm.container, dependency, args);
    } catch (error) {
      if (!this.recovers(error)) throw this.translate(error, dependency);
    } finally {
      ambient.current = outer;
    }
    return this.resolve(dependency, within, args);
  }

  /** The same, with a promise if something has to be awaited. */
  resolveMaybeAsync(dependency: Dependency, args?: Arguments): unknown {
    const { realm, positions } = this.currentLayout();
    const outer = ambient.current;
    ambient.current = new Resolution(this, positions);
    try {
      const result = core.resolveMaybeAsync.call(realm.container, dependency, args);
      return result instanceof Promise ? result.catch(this.rethrow(dependency)) : result;
    } catch (error) {
      if (!this.recovers(error)) throw this.translate(error, dependency);
    } finally {
      ambient.current = outer;
    }
    return this.resolveMaybeAsync(dependency, args);
  }

  /** Disposes the native components that were built for `instance` alone. */
  release(instance: unknown): Promise<void> {
    return this.currentLayout().realm.container.release(instance);
  }

  private currentLayout(): Layout {
    const { parent } = this;
    if (this.host || !parent) {
      const host = (this.host ??= new Host(this, undefined));
      host.sync();
      return host.views.top;
    }
    const above = parent.currentLayout();
    return this.layout?.above === above ? this.layout : (this.layout = above.extend(this.all(), this.hooks));
  }

  private outdate(binding: Binding): void {
    this.layout = undefined;
    this.host?.changed(binding);
  }

  private noteBoundBelow(key: Key): void {
    const keys = (this.boundBelow ??= new Set());
    if (keys.has(key) || keys.size >= MAX_BOUND_BELOW) return;
    keys.add(key);
    if (this.host?.hasBeenExposed && this.find(key).length === 0) this.host.outdate();
  }

  /** Returns whether the binding has an instance that it did not know of. */
  private settle(binding: Binding): boolean {
    const outcome = binding.settled ? undefined : this.instanceOf(binding);
    if (!outcome || outcome instanceof Promise) return false;
    binding.settled = outcome;
    return true;
  }

  /**
   * A singleton in a slot has a plan for building it, which may be broken here even though the instance exists: another
   * container built it, or its dependencies have been unbound. Returns whether there were any such singletons.
   */
  private recovers(error: unknown): boolean {
    if (!(error instanceof BarbicanError) || !PLANNING_FAULTS.includes(error.code)) return false;
    const settled = this.all().filter((binding) => binding.slot && binding.isSingleton && this.settle(binding));
    for (const binding of settled) this.outdate(binding);
    return !!this.parent?.recovers(error) || settled.length > 0;
  }

  private translate(error: unknown, dependency: Dependency): unknown {
    if (!(error instanceof BarbicanError)) return error;
    if (this.rules.translate) return this.rules.translate(error, dependency);
    return error.code === 'ACTIVATION_FAILED' ? error.cause : error;
  }

  private rethrow(dependency: Dependency): (error: unknown) => never {
    return (error) => {
      throw this.translate(error, dependency);
    };
  }
}
