import { invalid, unexpected } from '../errors/bad-input';
import { BarbicanError, lines } from '../errors/barbican-error';
import { fallbackOf, familyOf, isClass, isFamily, nameOf, type ClosedToken, type Key } from '../keys/key';
import { annotation } from '../model/annotation';
import type { ComponentOption } from '../model/component';
import { Classes, type Registrable } from './classes';
import { Extensions } from './extensions';
import { callEach, Journal } from './journal';
import { exactly, Model, NONE } from './model';
import { Builder, Component, recipeOf } from './registration';

/** What the registry needs from whoever plans its components. */
export interface RegistryObserver {
  /** `model` came, went or was edited, so plans that use its services are out of date. */
  changed(model: Model): void;
  /** Whether `model` is a singleton that has been resolved. */
  isResolved(model: Model): boolean;
}

const TokenFallback = annotation<boolean>('token fallback');

const RANK = { default: 0, normal: 1, fallback: 2 };

/** The components of one container, by service, in order of precedence. */
export class Registry {
  readonly models = new Set<Model>();
  /** The components that are made on demand: from an open generic for a closed token, or from a decorator for a choice. */
  readonly derived = new Set<Model>();
  readonly extensions: Extensions;
  readonly journal = new Journal();
  private readonly services = new Map<Key, Model[]>();
  private readonly names = new Map<Key, Map<string, Model>>();
  private readonly disinherited = new Set<Key>();
  private hasGenerics = false;
  /** By the open generic and the token, or by the wrapped component and the decorator. */
  private readonly derivations = new Map<Model, Map<Key | Model, Model>>();

  constructor(
    readonly parent: Registry | undefined,
    private readonly observer: RegistryObserver,
  ) {
    this.extensions = new Extensions(parent?.extensions);
  }

  has(model: Model): boolean {
    return this.models.has(model) || this.derived.has(model);
  }

  /** The components that this container sees for `key`, winner first: its own, then its parent's. */
  candidates(key: Key): readonly Model[] {
    const own = this.componentsOf(key);
    const inherited = this.inherited(key);
    let visible = own.length > 0 ? own : inherited;
    if (own.length > 0 && inherited.length > 0) {
      visible = [...own, ...inherited.filter(({ name }) => name === undefined || !this.ownNamed(key, name))];
    }
    // An open decorator provides only those members of its family that it has something to wrap for.
    return familyOf(key) && visible.every((model) => model.closes && model.decorates(key)) ? NONE : visible;
  }

  inherited(key: Key): readonly Model[] {
    if (!this.parent || this.disinherited.has(key)) return NONE;
    const candidates = this.parent.candidates(key);
    return fallbackOf(key) ? candidates.filter((model) => !model.annotation(TokenFallback)) : candidates;
  }

  /** The winner of `key`, if it is this container's, and neither a generic nor an extension could change that. */
  undisputed(key: Key): Model | undefined {
    const winner = this.services.get(key)?.[0];
    return this.extensions.mayRedirect() || (this.hasGenerics && winner && (familyOf(key) || isFamily(key)))
      ? undefined
      : winner;
  }

  named(key: Key, name: string): Model | undefined {
    return this.ownNamed(key, name) ?? (this.disinherited.has(key) ? undefined : this.parent?.named(key, name));
  }

  register(items: readonly Registrable[]): void {
    this.journal.atomically(() => {
      for (let index = 0; index < items.length; index++) {
        const item = items[index];
        if (typeof item === 'object' && (Array.isArray(item) || item instanceof Classes)) this.register([...item]);
        else this.add(this.build(item, 'An argument of register()'));
      }
    });
  }

  /** Lets a token that nothing provides register its own fallback, for `container` alone. Returns whether it did. */
  addFallback(key: Key, container: unknown): boolean {
    const fallback = fallbackOf(key);
    if (!fallback || this.candidates(key).length > 0) return false;
    const registration = Component.for(key).usingFactory(() => fallback(container as never));
    this.register([
      registration
        .externallyOwned()
        .asFallback()
        .with((model) => model.annotate(TokenFallback, true)),
    ]);
    return true;
  }

  /** Makes the model of a registration, with every contributor applied. */
  build(item: unknown, subject: string): Model {
    if (isClass(item)) return this.contributed(new Model(recipeOf(item)));
    if (item instanceof Builder) return this.contributed(new Model(item.toRecipe()));
    throw unexpected(subject, item, 'a class or a registration');
  }

  contributed(model: Model): Model {
    const options = this.extensions.contributors();
    for (let index = 0; index < options.length; index++) model.apply(options[index]!);
    return model;
  }

  add(model: Model, positions?: ReadonlyMap<Key, number>): void {
    this.models.add(model);
    this.hasGenerics ||= model.isOpen;
    this.journal.onFailure(() => {
      for (const key of model.services) this.unlist(model, key);
      this.drop(model);
    });
    const { services } = model;
    for (let index = 0; index < services.length; index++)
      this.list(model, services[index]!, positions?.get(services[index]!));
    this.observer.changed(model);
    const listeners = this.extensions.get('registered');
    if (listeners.length > 0) this.journal.onSuccess(() => callEach(listeners, (tell) => tell({ component: model })));
  }

  /** Takes one service from a component, which goes once it has none left. Returns the position that it had. */
  withdraw(model: Model, key: Key): number | undefined {
    this.refuseIfResolved(model);
    const { services } = model;
    const position = this.unlist(model, key);
    // What an open generic provides is not listed: a closed registration beats it.
    if (position === undefined) return undefined;
    this.journal.onFailure(() => {
      model.services = services;
      this.models.add(model);
      this.list(model, key, position);
      this.observer.changed(model);
    });
    if (services.length === 1) this.drop(model);
    else this.observer.changed(model);
    model.services = services.filter((service) => service !== key);
    return position;
  }

  /** Unregisters a component, even a singleton that has been resolved. */
  remove(model: Model): void {
    const positions = model.services.map((key) => this.unlist(model, key));
    this.journal.onFailure(() => {
      this.models.add(model);
      model.services.forEach((key, index) => this.list(model, key, positions[index]));
      this.observer.changed(model);
    });
    this.drop(model);
    // If it is a decorator, its copies go with it.
    for (const copies of this.derivations.values()) {
      const copy = copies.get(model);
      if (copies.delete(model)) this.drop(copy!);
    }
  }

  /** A copy of a decorator of `key` that wraps `inner`. It belongs to the outermost container that sees them both. */
  decorate(decorator: Model, key: Key, inner: Model): Model {
    if (!this.has(decorator) && !this.has(inner)) return this.parent!.decorate(decorator, key, inner);
    const copies = this.derivedFrom(inner);
    if (!copies.has(decorator)) {
      const copy = this.copyOf(decorator, key, (model) => model.override(key, exactly(inner)));
      copies.set(decorator, copy);
      this.derived.add(copy);
    }
    return copies.get(decorator)!;
  }

  /** A new component like `model`, for `key` alone. */
  copyOf({ recipe, typeArguments }: Model, key: Key, last?: ComponentOption): Model {
    const copy = this.contributed(
      new Model({ ...recipe, services: [key], precedence: 'normal' }, undefined, typeArguments),
    );
    if (last) copy.apply(last);
    return copy;
  }

  /** Hides the parent's components of `key`. */
  disinherit(key: Key): void {
    this.disinherited.add(key);
    this.journal.onFailure(() => this.disinherited.delete(key));
  }

  /** Applies a contributor to the components that are already here. `journal` is that of the container that got it. */
  contribute(option: ComponentOption, journal: Journal): void {
    for (const model of [...this.models, ...this.derived]) {
      const before = { ...model };
      journal.onFailure(() => this.observer.changed(Object.assign(model, before)));
      if (!model.apply(option)) continue;
      this.refuseIfResolved(model);
      this.observer.changed(model);
    }
  }

  /** This container's components of `key`: open decorators, closed registrations, then open implementations. */
  private componentsOf(key: Key): readonly Model[] {
    const registered = this.services.get(key) ?? NONE;
    const family = familyOf(key);
    const open = family && this.services.get(family);
    if (!open) return registered;
    const closed = open.map((model) => this.close(model, key as ClosedToken));
    const decorators = closed.filter((model) => model.decorates(key));
    return [...decorators, ...registered, ...closed.filter((model) => !model.decorates(key))];
  }

  private ownNamed(key: Key, name: string): Model | undefined {
    const family = familyOf(key);
    const open = family && this.names.get(family)?.get(name);
    return this.names.get(key)?.get(name) ?? (open && this.close(open, key as ClosedToken));
  }

  private close(open: Model, token: ClosedToken): Model {
    const closings = this.derivedFrom(open);
    let model = closings.get(token);
    if (!model) {
      model = this.contributed(new Model(open.recipe, open, token.typeArguments));
      for (const key of model.services) closings.set(key, model);
      this.derived.add(model);
    }
    return model;
  }

  private derivedFrom(model: Model): Map<Key | Model, Model> {
    return this.derivations.get(model) ?? this.derivations.set(model, new Map()).get(model)!;
  }

  private refuseIfResolved(model: Model): void {
    const resolved = [model, ...(this.derivations.get(model)?.values() ?? NONE)].find((one) =>
      this.observer.isResolved(one),
    );
    if (resolved) {
      throw invalid(
        `the singleton ${resolved.label} has already been resolved, so it cannot change.`,
        'Make the change before the first resolve.',
      );
    }
  }

  private drop(model: Model): void {
    this.models.delete(model);
    this.derived.delete(model);
    for (const derived of this.derivations.get(model)?.values() ?? NONE) this.drop(derived);
    this.derivations.delete(model);
    this.observer.changed(model);
  }

  private list(model: Model, key: Key, position?: number): void {
    if (model.name !== undefined) {
      const names = this.names.get(key) ?? this.names.set(key, new Map()).get(key)!;
      const namesake = names.get(model.name);
      if (namesake) throw duplicateName(key, namesake, model);
      names.set(model.name, model);
    }
    const list = this.services.get(key);
    if (list) list.splice(position ?? positionFor(model, list), 0, model);
    else this.services.set(key, [model]);
  }

  private unlist(model: Model, key: Key): number | undefined {
    const list = this.services.get(key) ?? [];
    const position = list.lastIndexOf(model);
    if (position < 0) return undefined;
    list.splice(position, 1);
    if (list.length === 0) this.services.delete(key);
    const names = model.name === undefined ? undefined : this.names.get(key)!;
    if (names?.delete(model.name!) && names.size === 0) this.names.delete(key);
    return position;
  }
}

/** The last default comes first; otherwise the first registered does, and fallbacks come last. */
function positionFor(model: Model, list: readonly Model[]): number {
  let position = model.precedence === 'default' ? 0 : list.length;
  while (position > 0 && RANK[list[position - 1]!.precedence] > RANK[model.precedence]) position--;
  return position;
}

function duplicateName(key: Key, first: Model, second: Model): BarbicanError {
  const what = `${nameOf(key)} already has a component named "${first.name}": ${first.label}.`;
  const remedy = `Give ${second.label} another name, or use container.replace() to take the place of the first.`;
  return new BarbicanError('DUPLICATE_NAME', lines(what, remedy), { path: [second.label] });
}
