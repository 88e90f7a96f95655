import {
  all,
  Component,
  Container,
  dependencyName,
  exactly,
  forward,
  isKey,
  named,
  token,
  type ComponentInfo,
  type Dependency,
  type Key,
  type Registration,
} from '@barbican/core';
import type { Binding } from './binding';
import type { Bindings } from './bindings';
import { registrationOf, type Site } from './components';
import { matching, visible } from './lookup';
import { requestOf, requestsOf, type Request } from './requests';
import type { Resolution } from './resolution';

/** A container that users hold catches up with its bindings before each call. These are its methods without that. */
export const core = Container.prototype;

/** The key of the binding that each of the emulation's components stands for. */
export const emulated = new WeakMap<ComponentInfo, Key>();

/** No component has this name, so asking for it finds nothing, and is planned again when the key changes. */
const NO_NAME = '(no name)';

export const absent = (key: Key): Dependency => named(key, NO_NAME);

/**
 * A Barbican container that serves emulated containers. Its resolver answers each dependency by their rules, once, when
 * the plan is made. From then on Barbican runs the plan as it would any other.
 *
 * In Barbican, a parent's component gets only the parent's dependencies. So the realm of a child registers a copy of each
 * parent's binding that the child has a say in.
 */
export abstract class Realm {
  /** By binding, or by position. */
  private readonly copies = new Map<unknown, ComponentInfo>();
  /** The components that give what no single one does, such as a part of a key's bindings. */
  private readonly junctions = new Map<Dependency, ComponentInfo>();
  /** The bindings of its ancestors that it is known to have no say in. */
  private readonly unaffected = new Set<Binding>();

  constructor(
    readonly container: Container,
    protected readonly parent: Realm | undefined,
  ) {}

  /** The emulated container for which a plan is being made. */
  protected abstract get asked(): Bindings;

  /** The call that its components are serving. */
  protected abstract readonly resolution: () => Resolution;

  /** Where `binding` is in each call's `positions`, or -1 if the realm serves that very binding. */
  protected abstract positionOf(binding: Binding): number;

  /** Whether the emulated containers below its parent bind or hook `key`. */
  protected abstract overrides(key: Key): boolean;

  /** The component that builds `binding` with this realm's dependencies. */
  componentOf(binding: Binding): ComponentInfo {
    if (binding.home!.host === (this as Realm)) return binding.component!;
    const position = this.positionOf(binding);
    let copy = this.copies.get(position < 0 ? binding : position);
    if (copy) return copy;
    if (position < 0 && !this.affects(binding)) return this.parent!.componentOf(binding);
    if (position < 0 && binding.isSingleton) binding.home!.host!.lend(binding);
    copy = this.add(this.adapt(registrationOf(binding, this.siteOf(binding, false))), binding.key);
    this.copies.set(position < 0 ? binding : position, copy);
    return copy;
  }

  /** Drops all that was made on demand, after a change to the bindings. */
  clear(): void {
    for (const made of [this.junctions, this.copies]) {
      for (const component of made.values()) this.remove(component);
      made.clear();
    }
    this.unaffected.clear();
    if (this.parent) this.replan();
  }

  /** Barbican drops every plan of a container when a listener of instances comes or goes. */
  protected replan(): void {
    core.on.call(this.container, 'created', () => {})();
  }

  protected adapt(copy: Registration): Registration {
    return copy;
  }

  /** What a consumer gets for a key that nothing provides. */
  protected missing(_key: Key, _consumer: ComponentInfo | undefined): Dependency | undefined {
    return undefined;
  }

  protected add(registration: Registration, key: Key): ComponentInfo {
    const before = this.candidates(key);
    core.register.call(this.container, registration);
    const after = this.candidates(key);
    const component = after.find((each, index) => each !== before[index])!;
    emulated.set(component, key);
    return component;
  }

  /** A user may have replaced the component natively. */
  protected remove(component: ComponentInfo): void {
    if (this.candidates(emulated.get(component)!).includes(component)) core.remove.call(this.container, component);
  }

  candidates(key: Key): readonly ComponentInfo[] {
    return core.components.call(this.container, key);
  }

  protected siteOf(binding: Binding, isHome: boolean): Site {
    const { asked, resolution } = this;
    const { rules } = asked;
    const activates = !!rules.activate && (binding.activates || asked.isHooked(binding.key));
    const { isExposed } = asked;
    return { rules, isHome, isExposed, activates, resolution, binding: this.locatorOf(binding) };
  }

  private locatorOf(binding: Binding): Site['binding'] {
    const position = this.positionOf(binding);
    return position < 0 ? constant(binding) : at(position);
  }

  /** The resolver. An ancestor's is asked next, so only the root may leave to Barbican what the emulation has bound. */
  protected answer(dependency: Dependency, consumer: ComponentInfo | undefined): Dependency | undefined {
    const request = requestOf(dependency);
    if (!request || request.tags?.[0]?.[1] === NO_NAME) return undefined;
    const { asked } = this;
    const { key, many, tags } = request;
    const { bindings, nativeIn } = visible(asked, key, request.chained);
    const asWritten = this.parent && dependency;
    const usable = nativeIn ? bindings.filter(({ constraint }) => constraint && tags?.length) : bindings;
    let found = matching(asked, usable, request);

    if (nativeIn && found.length === 0) {
      if (!isKey(dependency) && !many && !tags?.length) return key;
      return nativeIn.parent ? asWritten : undefined;
    }
    if (bindings.length === 0) {
      if (many) return request.required ? (this.missing(key, consumer) ?? key) : undefined;
      return this.missing(key, consumer);
    }
    if (!many && found.length !== 1) {
      // Nothing gets this alias's own component: a request for it is given what it leads to.
      if (asked.rules.redirects && consumer?.source.kind === 'alias' && emulated.has(consumer)) return all(key);
      if (found.length === 0) return tags?.length ? asWritten : absent(key);
      if (asked.rules.ambiguity === 'error') throw new Error(this.ambiguity(found));
      found = found.slice(-1);
    }

    const isHooked = !!asked.rules.around && !request.unhooked && asked.isHooked(key);
    const components = found.map((binding) => this.componentOf(binding));
    if (!isHooked && this.agrees(dependency, components, consumer)) return asWritten;
    const answer = exactly(!many && found[0]!.key === key ? components[0]! : this.junction(dependency, request, found));
    return isHooked ? asked.rules.around!(request, answer, this.resolution) : answer;
  }

  /** Whether Barbican's own rules give the same. They treat a component that needs its own key as a decorator. */
  private agrees(dependency: Dependency, components: ComponentInfo[], consumer: ComponentInfo | undefined): boolean {
    if (!isKey(dependency) && dependency.kind !== 'all') return false;
    const key = isKey(dependency) ? dependency : dependency.key;
    const candidates = this.candidates(key);
    if (consumer?.services.includes(key)) return false;
    if (isKey(dependency)) return candidates[0] === components[0];
    const isPlain = (component: ComponentInfo, index: number): boolean =>
      component === components[index] && requestsOf(component).every((request) => request.key !== key);
    return candidates.length === components.length && candidates.every(isPlain);
  }

  private ambiguity(found: readonly Binding[]): string {
    const labels = found.map((binding) => this.componentOf(binding).label).join(', ');
    return `it is ambiguous, with ${found.length} bindings: ${labels}. Use rebind(), give them names, or ask for all of them.`;
  }

  private junction(dependency: Dependency, { many }: Request, found: readonly Binding[]): ComponentInfo {
    let junction = this.junctions.get(dependency);
    if (junction) return junction;
    const key = token(dependencyName(dependency));
    const items = found.map((binding) => this.itemAt(this.locatorOf(binding)));
    const registration = many
      ? Component.for(key).usingFactory(listOf, items).lifestyle('transient').externallyOwned()
      : Component.for(key).aliasOf(items[0]!);
    this.junctions.set(dependency, (junction = this.add(registration, key)));
    return junction;
  }

  /** It is looked up with each plan, since a singleton gets another component when it is lent. */
  private itemAt(locate: Site['binding']): Dependency {
    return forward(() => exactly(this.componentOf(locate(this.resolution()))));
  }

  /** Whether building an ancestor's binding would reach a key that this realm overrides. */
  private affects(binding: Binding): boolean {
    const reached = new Set([binding]);
    for (const each of reached) {
      if (this.unaffected.has(each) || each.settled || (!each.isLent && each.home!.isBuilt(each))) continue;
      if (this.needsCopy(each) || (this.overrides(each.key) && this.asked.isHooked(each.key))) return true;
      for (const { key, chained } of requestsOf(this.parent!.componentOf(each))) {
        if (this.overrides(key)) return true;
        for (const next of visible(this.asked, key, chained).bindings) reached.add(next);
      }
    }
    for (const each of reached) this.unaffected.add(each);
    return false;
  }

  /** Whether a binding needs a copy whatever it depends on. */
  protected needsCopy(_binding: Binding): boolean {
    return false;
  }
}

const listOf = (...items: unknown[]): unknown[] => items;
const constant = (binding: Binding) => (): Binding => binding;
const at =
  (position: number) =>
  ({ positions }: Resolution): Binding =>
    positions[position]!;
