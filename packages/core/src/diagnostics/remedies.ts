import { recordOf } from '../decorators/record';
import { isUsersClass } from '../decorators/reflection';
import { nearest, suggest } from '../errors/bad-input';
import { isClass, nameOf, type Class, type Key } from '../keys/key';
import type { Model } from '../registration/model';
import type { Registry } from '../registration/registry';

/** What to advise for classes that nobody should register. */
export const classRemedies = new WeakMap<Key, string>();

/** Finds the likely cause of a missing key among what is registered. It indexes once, however many keys are missing. */
export class Suspects {
  private index: { byName: Map<string, [Key, Model][]>; byClass: Map<Class, Model> } | undefined;

  /** Comparing names takes time in proportion to the container, so only the first few keys get it. */
  private searches = 20;

  constructor(private readonly registry: Registry) {}

  /** @param home - the registry of the consumer, which sees no component of a child. */
  remedyFor(key: Key, name: string | undefined, consumer: Model | undefined, home = this.registry): string {
    const label = nameOf(key);
    const candidates = home.candidates(key);
    const isInherited = home !== this.registry;
    if (isInherited && this.registry.candidates(key).length > candidates.length) {
      return `${label} is registered in a child container, but ${consumer!.label} belongs to its parent, and gets only the parent's dependencies. Register ${label} in the parent, or its consumers in the child too.`;
    }
    if (name !== undefined && candidates.length > 0) {
      const names = candidates.flatMap((model) => model.name ?? []);
      return suggest(name, names) ?? `No component of ${label} has a name: give one this name with .named().`;
    }
    if (consumer && candidates.includes(consumer)) {
      return `${consumer.label} provides ${label} too, so it is a decorator and gets the next component. Register the component that it decorates after it.`;
    }
    const { byName, byClass } = (this.index ??= this.survey());
    const [namesake, provider] = byName.get(label)?.find(([other]) => other !== key) ?? [];
    if (provider) {
      const kind = isClass(namesake) ? 'class' : 'token';
      return `${provider.label} provides a different ${kind} that is also called "${label}": import the same ${kind} in both files.`;
    }
    const implemented = byClass.get(key as Class);
    if (implemented) {
      const service = nameOf(implemented.services[0]!);
      return `${label} is registered only as the implementation of ${service}: depend on that, or list both in Component.for().`;
    }
    const container = isInherited ? 'parent' : 'container';
    if (name === undefined && isClass(key) && recordOf(key)?.identity) {
      return `${label} is @Injectable, but that does not register it: call ${container}.register(${label}), or install autoRegister().`;
    }
    const own = typeof key === 'object' ? key.remedy : classRemedies.get(key);
    if (own) return own;
    if (isClass(key) && !isUsersClass(key))
      return `${label} is built in: depend on a token instead, and register it with .instance(), or use parameter().`;
    const searches = this.searches-- > 0;
    const subclass =
      searches &&
      isClass(key) &&
      [...byClass.keys()].find((type) => type !== consumer?.implementation && type.prototype instanceof key);
    const near = searches
      ? nearest(
          label,
          [...byName.keys()].filter((other) => other !== consumer?.label),
        )
      : undefined;
    let how = `Component.for(${label})`;
    if (subclass) how += `.aliasOf(${nameOf(byClass.get(subclass)!.services[0]!)})`;
    else if (!isClass(key)) how += '.implementedBy(…)';
    else if (name === undefined) how = label;
    if (name !== undefined) how += `.named("${name}")`;
    return `Register it: ${container}.register(${how}).${near ? ` Or did you mean ${near}?` : ''}`;
  }

  private survey(): NonNullable<Suspects['index']> {
    const byName = new Map<string, [Key, Model][]>();
    const byClass = new Map<Class, Model>();
    for (let registry: Registry | undefined = this.registry; registry; registry = registry.parent) {
      for (const model of registry.models) {
        if (model.source.kind === 'class') byClass.set(model.source.type, model);
        for (const key of model.services) {
          const name = nameOf(key);
          (byName.get(name) ?? byName.set(name, []).get(name)!).push([key, model]);
        }
      }
    }
    return { byName, byClass };
  }
}

/** Why a constructor parameter has no dependency, from what the compiler emitted for it. */
export function metadataRemedy(emitted: readonly unknown[], implementation: Class | undefined): string {
  const [type] = emitted;
  if (emitted.length === 0 && implementation?.length === 0) {
    return 'Its base class takes arguments. List them in @Injectable({ deps: […] }), or write deps: [] if it passes its own.';
  }
  if (emitted.length === 0) {
    return 'No types were emitted for it: esbuild, tsx, standard decorators and plain JavaScript emit none. List the dependencies in @Injectable({ deps: […] }).';
  }
  const circular = 'use @Inject(forward(() => TheClass)), and declare it as Ref<TheClass>.';
  if (type === undefined)
    return `Its type was undefined when the class was defined, as in a circular import: ${circular}`;
  // TypeScript emits Function for a class that it may not refer to at run time.
  if (isClass(type) && type.name === 'Function') {
    return 'If its type is a class, import that without `type`. If it is a function, add @Inject(token).';
  }
  if (isClass(type) && type.name !== 'Object') {
    return `Its type is the built-in ${type.name}: add @Inject(parameter('name')), or @Inject() with a token.`;
  }
  return `Its type is not a class: add @Inject(token). If it is a class from a circular import, ${circular}`;
}
