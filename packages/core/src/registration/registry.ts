import { invalid, suggest, unexpected } from '../errors/bad-input';
import { BarbicanError, lines } from '../errors/barbican-error';
import { familyOf, isClass, nameOf, type ClosedToken, type Key } from '../keys/key';
import type { ComponentOption } from '../model/component';
import { Classes, type Registrable } from './classes';
import { Extensions } from './extensions';
import { callEach, Journal } from './journal';
import { Model, NONE } from './model';
import { Builder } from './registration';

/** What the registry needs from whoever plans its components. */
export interface RegistryObserver {
  /** `model` came, went or was edited, so plans that use its services are out of date. */
  changed(model: Model): void;
  /** Whether `model` is a singleton that has been resolved. */
  isResolved(model: Model): boolean;
}

const RANK = { default: 0, normal: 1, fallback: 2 };

/** The components of one container, by service, in order of precedence. */
export class Registry {
  readonly models = new Set<Model>();
  /** The components made from open generic ones, each for one closed token. */
  readonly closed = new Set<Model>();
  readonly extensions: Extensions;
  readonly journal = new Journal();
  private readonly services = new Map<Key, Model[]>();
  private readonly names = new Map<Key, Map<string, Model>>();
  /** The keys whose inherited components `replace` has hidden. */
  private readonly replaced = new Set<Key>();
  private hasGenerics = false;
  private readonly closings = new Map<Model, Map<Key, Model>>();

  constructor(
    readonly parent: Registry | undefined,
    private readonly observer: RegistryObserver,
  ) {
    this.extensions = new Extensions(parent?.extensions);
  }

  has(model: Model): boolean {
    return this.models.has(model) || this.closed.has(model);
  }

  /** The components that this container sees for `key`, winner first. Its own precede its parent's, and hide namesakes. */
  candidates(key: Key): readonly Model[] {
    const own = this.componentsOf(key);
    const inherited = this.inherited(key);
    const visible =
      own.length === 0
        ? inherited
        : inherited.length === 0
          ? own
          : [...own, ...inherited.filter(({ name }) => name === undefined || !this.ownNamed(key, name))];
    // An open decorator provides only those members of its family that it has something to wrap for.
    return familyOf(key) && visible.every((model) => model.closes && model.decorates(key)) ? NONE : visible;
  }

  /** The winner of `key`, if it is this container's, and neither a generic nor an extension could change that. */
  undisputed(key: Key): Model | undefined {
    return this.hasGenerics || this.extensions.mayRedirect() ? undefined : this.services.get(key)?.[0];
  }

  named(key: Key, name: string): Model | undefined {
    return this.ownNamed(key, name) ?? (this.replaced.has(key) ? undefined : this.parent?.named(key, name));
  }

  register(items: readonly Registrable[]): void {
    this.journal.atomically(() => {
      for (const item of items) {
        if (Array.isArray(item) || item instanceof Classes) this.register([...item]);
        else this.add(this.build(item, 'An argument of register()'));
      }
    });
  }

  /** Makes the model of a registration, with every contributor applied. */
  private build(item: unknown, subject: string): Model {
    const builder = isClass(item) ? new Builder([item]) : item;
    if (!(builder instanceof Builder)) throw unexpected(subject, item, 'a class or a registration');
    return this.contributed(new Model(builder.toRecipe()));
  }

  private add(model: Model, positions?: ReadonlyMap<Key, number>): void {
    this.models.add(model);
    this.hasGenerics ||= model.isOpen;
    this.journal.onFailure(() => {
      for (const key of model.services) this.unlist(model, key);
      this.drop(model);
    });
    for (const key of model.services) this.list(model, key, positions?.get(key));
    this.observer.changed(model);
    const listeners = this.extensions.get('registered');
    if (listeners.length > 0) this.journal.onSuccess(() => callEach(listeners, (tell) => tell({ component: model })));
  }

  replace(item: unknown): void {
    this.journal.atomically(() => {
      const model = this.build(item, 'The argument of replace()');
      const { name, services } = model;
      const hasNamesake = name !== undefined && services.some((key) => this.named(key, name));
      // A name that only its class's decorator gave it does not narrow what it replaces, unless a component has that name.
      if (!hasNamesake && item instanceof Builder && item.isNamed) this.refuseUnknownName(model);
      const positions = new Map<Key, number>();
      for (const key of services) {
        const candidates = this.candidates(key);
        const stays = (old: Model, index: number): boolean =>
          hasNamesake ? old.name !== name : old.decorates(key, index < candidates.length - 1);
        for (const old of candidates.filter((one, index) => this.has(one) && !stays(one, index))) {
          this.refuseIfResolved(old);
          const position = this.services.get(key)?.indexOf(old) ?? -1;
          if (position < 0) continue;
          if (!positions.has(key)) positions.set(key, position);
          if (hasNamesake && model.precedence === 'normal') model.precedence = old.precedence;
          this.withdraw(old, key, position);
        }
        if (hasNamesake || this.inherited(key).length === 0) continue;
        this.shadow(
          key,
          candidates.filter((one, index) => !this.has(one) && stays(one, index)),
        );
        positions.delete(key);
      }
      this.add(model, positions);
    });
  }

  /** Applies a contributor to the components that are already here. `journal` is that of the container that got it. */
  contribute(option: ComponentOption, journal: Journal): void {
    for (const model of [...this.models, ...this.closed]) {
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

  private inherited(key: Key): readonly Model[] {
    return !this.parent || this.replaced.has(key) ? NONE : this.parent.candidates(key);
  }

  private ownNamed(key: Key, name: string): Model | undefined {
    const family = familyOf(key);
    const open = family && this.names.get(family)?.get(name);
    return this.names.get(key)?.get(name) ?? (open && this.close(open, key as ClosedToken));
  }

  /** Hides the parent's components of `key`. Its decorators see only the parent, so this container gets its own of each. */
  private shadow(key: Key, decorators: readonly Model[]): void {
    this.replaced.add(key);
    this.journal.onFailure(() => this.replaced.delete(key));
    for (const { recipe, typeArguments } of decorators) {
      this.add(
        this.contributed(new Model({ ...recipe, services: [key], precedence: 'normal' }, undefined, typeArguments)),
      );
    }
  }

  private refuseUnknownName({ name, services }: Model): void {
    const others = services.flatMap((key) => this.candidates(key));
    if (others.length === 0) return;
    const remedy =
      suggest(
        name!,
        others.flatMap((other) => other.name ?? []),
      ) ?? 'Leave the name out to replace them all.';
    throw invalid(`${nameOf(services[0]!)} has no component named "${name}" to replace.`, remedy);
  }

  private contributed(model: Model): Model {
    for (const option of this.extensions.contributors()) model.apply(option);
    return model;
  }

  private close(open: Model, token: ClosedToken): Model {
    const closings = this.closings.get(open) ?? this.closings.set(open, new Map()).get(open)!;
    let model = closings.get(token);
    if (!model) {
      model = this.contributed(new Model(open.recipe, open, token.typeArguments));
      for (const key of model.services) closings.set(key, model);
      this.closed.add(model);
    }
    return model;
  }

  private refuseIfResolved(model: Model): void {
    const resolved = [model, ...(this.closings.get(model)?.values() ?? NONE)].find((one) =>
      this.observer.isResolved(one),
    );
    if (resolved) {
      throw invalid(
        `the singleton ${resolved.label} has already been resolved, so it cannot change.`,
        'Make the change before the first resolve.',
      );
    }
  }

  /** Takes one service from a component, which goes once it has none left. */
  private withdraw(model: Model, key: Key, position: number): void {
    const { services } = model;
    this.journal.onFailure(() => {
      model.services = services;
      this.models.add(model);
      this.list(model, key, position);
      this.observer.changed(model);
    });
    this.unlist(model, key);
    if (services.length === 1) this.drop(model);
    else this.observer.changed(model);
    model.services = services.filter((service) => service !== key);
  }

  private drop(model: Model): void {
    this.models.delete(model);
    for (const closed of this.closings.get(model)?.values() ?? NONE) this.closed.delete(closed);
    this.closings.delete(model);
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

  private unlist(model: Model, key: Key): void {
    const list = this.services.get(key) ?? [];
    const position = list.lastIndexOf(model);
    if (position < 0) return;
    list.splice(position, 1);
    if (model.name !== undefined) this.names.get(key)!.delete(model.name);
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
