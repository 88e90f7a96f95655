import { adopt, annotation, Container, exactly, type ComponentInfo, type Dependency, type Key } from '@barbican/core';
import type { Binding } from './binding';
import type { Bindings } from './bindings';
import { childKeyWarning, fromChild, presumedChildKeys } from './child-keys';
import { registrationOf } from './components';
import { outcomeOf, type Outcome } from './lifetimes';
import { core, emulated, Realm } from './realm';
import { labelOf, NAME, requestsOf, type Tag } from './requests';
import { ambient, inspecting, Resolution } from './resolution';
import { Views } from './views';
import { warningsAbout, type Warning } from './warnings';

/** The methods of a Barbican container that add or remove components. */
const EDITS: readonly PropertyKey[] = ['register', 'replace', 'remove', 'install'];

const NONE: readonly never[] = [];

/** Tells `barbican why` that a component answers only the requests that have its name or tag. */
const Constrained = /* @__PURE__ */ annotation<true>('constrained', (value) => value);

/**
 * The realm of one emulated container: a root, or a child whose `.barbican` has been read. Each of its bindings is an
 * ordinary component. A binding is edited after it is added, so it is registered only when the container is next used.
 */
export class Host extends Realm {
  readonly views = new Views(this);
  private readonly pending = new Set<Binding>();
  private readonly implicits = new Map<Key, Binding | undefined>();
  private readonly children = new Set<Host>();
  private presumed: Map<Key, ComponentInfo[]> | undefined = undefined;
  private isStale = true;
  private isSyncing = false;
  private isExposed = false;
  private hasResolver = false;

  constructor(
    protected readonly asked: Bindings,
    protected override readonly parent: Host | undefined,
  ) {
    super(parent ? core.createChild.call(parent.container) : new Container(), parent);
    for (const binding of asked.all()) this.pending.add(binding);
    if (parent) {
      parent.children.add(this);
      this.container.beforeDispose(() => parent.children.delete(this));
      this.useResolver();
    } else if (asked.needsRules) this.useResolver();
    // A miss may be a request that only the emulation's rules can answer. Adding the resolver has Barbican plan again.
    else this.container.addLoader(() => void this.useResolver());
  }

  protected readonly resolution = (): Resolution => {
    const { current } = ambient;
    return current?.bindings.isWithin(this.asked) ? current : new Resolution(this.asked, NONE);
  };

  protected positionOf(): number {
    return -1;
  }

  protected overrides(key: Key): boolean {
    return this.asked.mentions(key) || this.nativeComponents(key).length > 0;
  }

  /** A scope of a child's Barbican container is not an emulated call, and its factories still have to get the child. */
  protected override needsCopy({ provider, activates }: Binding): boolean {
    return activates || provider.kind === 'factory';
  }

  /** Notes that a binding has come, gone or been edited or, without one, that plans may be out of date. */
  changed(binding?: Binding): void {
    if (binding?.home === this.asked || binding?.component) this.pending.add(binding);
    else if (binding) this.pending.delete(binding);
    this.isStale = true;
  }

  /** Brings the container in step with its bindings. */
  sync(): void {
    this.parent?.sync();
    if (this.isStale) inspecting(() => this.catchUp());
    else if (this.views.isFull && !ambient.current) this.views.clear();
  }

  /** Gives the container to users. From now on each of its methods first catches up with the bindings. */
  expose(): Container {
    const { container } = this;
    if (!this.isExposed) {
      this.isExposed = this.isStale = true;
      this.useResolver();
      container.addCheck((diagnosed) => (diagnosed === container ? this.warnings() : NONE));
      for (const name of Reflect.ownKeys(core)) {
        const { value: method } = Object.getOwnPropertyDescriptor(core, name)!;
        if (typeof method !== 'function' || name === 'constructor' || /dispose$|inspect\.|JSON/i.test(String(name)))
          continue;
        const value = (...args: unknown[]): unknown => this.callNatively(method, args, EDITS.includes(name));
        Object.defineProperty(container, name, { value, configurable: true, writable: true });
      }
      this.asked.rules.exposed?.(this.asked, container);
    }
    this.sync();
    return container;
  }

  get hasBeenExposed(): boolean {
    return this.isExposed;
  }

  /** The components of `key` that were registered in this very container, and not through the emulation. */
  nativeComponents(key: Key): readonly ComponentInfo[] {
    const inherited = this.parent?.candidates(key) ?? NONE;
    return this.candidates(key).filter((each) => emulated.get(each) !== key && !inherited.includes(each));
  }

  removeNative(key: Key): void {
    for (const component of this.nativeComponents(key)) {
      if (!emulated.has(component)) this.container.remove(component);
    }
  }

  /** The binding that the library makes for a key that nothing provides. */
  implicit(key: Key): Binding | undefined {
    const { asked, implicits } = this;
    if (!asked.rules.implicit) return undefined;
    let binding = implicits.get(key);
    if (!binding && (binding = asked.rules.implicit(key))) {
      binding.home = asked;
      this.register(binding);
      implicits.set(key, binding);
    }
    return binding;
  }

  /** Moves a singleton that has not been built to a slot which the copies in children can fill too. */
  lend(binding: Binding): void {
    if (binding.isLent) return;
    binding.isLent = true;
    this.register(binding);
  }

  isResolved({ component }: Binding): boolean {
    return !!component && core.isResolved.call(this.container, component);
  }

  /** The instance that a singleton's own component holds. */
  outcomeOf(binding: Binding): Outcome {
    return this.isResolved(binding) ? outcomeOf(this.container, exactly(binding.component!)) : undefined;
  }

  override clear(): void {
    super.clear();
    this.views.clear();
    this.presumed = undefined;
    for (const child of this.children) child.changed();
  }

  /** Has every plan made again, for a change that touches no component. */
  outdate(): void {
    this.useResolver();
    this.replan();
    this.changed();
  }

  /** Registers the bindings of a key again, here and below, so that those which are yet to be built are activated. */
  hooked(key: Key): void {
    for (const binding of this.asked.own(key)) if (!this.asked.isBuilt(binding)) this.changed(binding);
    for (const child of this.children) child.hooked(key);
  }

  protected override missing(key: Key, consumer: ComponentInfo | undefined): Dependency | undefined {
    if (!this.isExposed || !consumer) return undefined;
    if (!emulated.has(consumer) || !this.candidates(emulated.get(consumer)!).includes(consumer)) return undefined;
    if (requestsOf(consumer).some((request) => request.key === key && request.optional)) return undefined;
    const isFromChild = this.asked.boundBelow?.has(key) || this.childKeys().get(key)?.includes(consumer);
    return isFromChild ? fromChild(key, consumer) : undefined;
  }

  private *warnings(): Iterable<Warning> {
    for (const entry of this.childKeys()) yield childKeyWarning(...entry);
    yield* warningsAbout(this.asked, this.container.components());
  }

  private childKeys(): Map<Key, ComponentInfo[]> {
    const { asked } = this;
    const isProvided = (key: Key): boolean =>
      !!asked.boundBelow?.has(key) || this.candidates(key).length > 0 || !!asked.rules.implicit?.(key);
    return (this.presumed ??= presumedChildKeys(asked, isProvided));
  }

  private catchUp(): void {
    if (this.isSyncing) return;
    const { asked, pending } = this;
    this.isSyncing = true;
    try {
      if (this.isExposed) asked.rules.complete?.(asked);
      this.clear();
      for (const binding of pending) {
        this.dropImplicit(binding.key);
        this.register(binding);
        pending.delete(binding);
      }
      if (this.isExposed) for (const key of this.implicits.keys()) this.dropImplicit(key, true);
      // The copies are a part of what verify() checks.
      for (let above = asked.parent; above; above = above.parent)
        for (const binding of above.all()) if (asked.find(binding.key).includes(binding)) this.componentOf(binding);
      this.isStale = false;
    } finally {
      this.isSyncing = false;
    }
  }

  /** Removes the bindings that were made on demand. */
  dropImplicits(): void {
    for (const key of this.implicits.keys()) this.dropImplicit(key);
    this.changed();
  }

  private dropImplicit(key: Key, onlyForNative = false): void {
    const binding = this.implicits.get(key);
    if (!binding || (onlyForNative && this.nativeComponents(key).length === 0)) return;
    this.implicits.delete(key);
    this.remove(binding.component!);
  }

  /** Removes the component of a binding, and with it any instance that it holds. */
  unregister(binding: Binding): void {
    if (binding.component) this.remove(binding.component);
    binding.component = undefined;
  }

  /** Replaces the component of a binding, or removes it if the binding has gone. */
  private register(binding: Binding): void {
    const { asked } = this;
    this.unregister(binding);
    if (binding.home !== asked) return;
    // Until then Barbican's own rules give the same answers, and it plans faster with no resolver.
    if (binding.constraint || asked.own(binding.key).length > 1 || asked.isHooked(binding.key)) this.useResolver();
    const registration = registrationOf(binding, this.siteOf(binding, true));
    const tag = binding.constraint?.tag;
    if (tag) registration.named(this.nameFor(binding.key, tag)).with((model) => model.annotate(Constrained, true));
    const component = (binding.component = this.add(registration, binding.key));
    // A contributor may have given it another lifestyle.
    if (binding.settled?.isDirect && component.lifestyle === 'singleton')
      adopt(this.container, component, binding.settled.value);
  }

  /** A name that shows a constraint in messages and graphs. No request has it, since the resolver does the matching. */
  private nameFor(key: Key, tag: Tag): string {
    const taken = new Set(this.candidates(key).map(({ name }) => name));
    const text = `${tag[0] === NAME ? 'named' : 'tagged'} ${labelOf(tag)}`;
    let name = `(${text})`;
    for (let count = 2; taken.has(name); count++) name = `(${text}, ${count})`;
    return name;
  }

  useResolver(): void {
    if (this.hasResolver) return;
    this.hasResolver = true;
    core.addResolver.call(this.container, (dependency, consumer) => this.answer(dependency, consumer));
  }

  private callNatively(method: (...args: unknown[]) => unknown, args: unknown[], edits: boolean): unknown {
    const outer = ambient.current;
    this.sync();
    ambient.current = undefined;
    try {
      return method.apply(this.container, args);
    } finally {
      ambient.current = outer;
      if (edits) this.changed();
    }
  }
}
