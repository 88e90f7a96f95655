import { checkArguments } from '../decorators/decorators';
import { recordOf } from '../decorators/record';
import { checkFunction, checkName, checkNumber, invalid, MADE_BY, THIS_COPY, unexpected } from '../errors/bad-input';
import {
  checkDependency,
  isDependency,
  Resolver,
  type Arguments,
  type Dependency,
  type Described,
} from '../keys/dependency';
import type { FitsConstructor, Provided, Values } from '../keys/fit';
import { checkKey, isClass, isFamily, isKey, isWrittenAsClass, nameOf, type Class, type Key } from '../keys/key';
import { toLifestyle, type Lifestyle, type LifestyleName } from '../lifestyles/lifestyle';
import type { ComponentOption, Source } from '../model/component';
import { FIXED_LIFESTYLE, NONE, type Recipe } from './model';

/**
 * Describes one component. Each method changes this registration and returns it. Changes made after `register` have no
 * effect.
 */
export interface Registration<T = unknown> {
  /** Constructs `type`. With `deps`, the class needs no decorator. Without this call, the first key is constructed. */
  implementedBy<C extends Class<T>, const D extends readonly Dependency[] | undefined = undefined>(
    type: C & FitsConstructor<D, C>,
    deps?: D,
  ): Registration<InstanceType<C>>;
  /** Gives `value`, which the container never disposes. */
  instance(value: T): this;
  /** Calls `create` with the values of `deps`. Its result is injected as it is, even a promise. */
  usingFactory<const D extends readonly Dependency[] = []>(create: (...values: Values<D>) => T, deps?: D): this;
  /** Calls `create` with the values of `deps`, and awaits its result. */
  usingAsyncFactory<const D extends readonly Dependency[] = []>(
    create: (...values: Values<D>) => PromiseLike<T> | T,
    deps?: D,
  ): this;
  /** Calls `create` with the values of `deps`, and awaits its result only if that is a promise. If not, `resolve` works too. */
  usingMaybeAsyncFactory<const D extends readonly Dependency[] = []>(
    create: (...values: Values<D>) => PromiseLike<T> | T,
    deps?: D,
  ): this;
  /** Gives whatever `dependency` gives, so that one instance can have a second key. */
  aliasOf(dependency: Dependency<T>): this;
  /** Takes its value from each scope's call to `provide()`. */
  suppliedByScope(): this;
  /** Names it, for `named()`. Names are unique within a service. */
  named(name: string): this;
  /** Sets who shares its instances. Default: `'singleton'`. */
  lifestyle(lifestyle: LifestyleName | Lifestyle): this;
  /** Makes it the one that is resolved, ahead of the components registered before it. */
  asDefault(): this;
  /** Makes it the one that is resolved only if its key has no other component. */
  asFallback(): this;
  /** Sets its place in `all()`: lower comes first, and the default is 0. It does not change which component wins. */
  order(order: number): this;
  /** Gives values to its `parameter()` dependencies, by name. */
  dependsOn(parameters: Arguments): this;
  /** Gives a value to one `parameter()`, and has the compiler check its type. */
  dependsOn<P>(parameter: Described<P>, value: NoInfer<P>): this;
  /** Gives it `dependency` wherever it asks for `key`. */
  dependsOn<K>(key: Key<K>, dependency: Dependency<NoInfer<K>>): this;
  /** Runs after `@OnInit`, on the instance without its wrappers. A returned promise is awaited. */
  onCreate(hook: (instance: T) => unknown): this;
  /** Runs after `@OnDestroy` and before the instance's own `dispose`. A returned promise is awaited. */
  onDestroy(hook: (instance: T) => unknown): this;
  /** Stops the container from disposing its instances. No destroy hook or disposer is called. */
  externallyOwned(): this;
  /** Applies options, such as `interceptedBy()` or `startable()`. */
  with(...options: ComponentOption<T>[]): this;
}

/**
 * Starts a registration.
 *
 * @example
 * ```ts
 * const Port = token<number>('Port');
 * container.register(Component.for(Port).instance(8080), Component.for(Mailer).implementedBy(SmtpMailer));
 * ```
 */
export const Component = {
  /** Starts the registration of one component. All of `keys` share its instances. */
  for<const K extends readonly [Key, ...Key[]]>(...keys: K): Registration<Provided<K>> {
    return new Builder(keys) as unknown as Registration<Provided<K>>;
  },
};

/** The recipe of a class that is registered by itself. Most are, so the usual one needs no builder. */
export function recipeOf(type: Class): Recipe {
  const record = recordOf(type);
  if (record?.identity?.provides.length) return new Builder([type]).toRecipe();
  const source: Source = { kind: 'class', type };
  const name = record?.identity?.name;
  const order = record?.identity?.order;
  return {
    services: [type],
    name,
    precedence: 'normal',
    order,
    source,
    deps: undefined,
    lifestyle: undefined,
    externallyOwned: false,
    options: NONE,
  };
}

export class Builder {
  private source: Source | undefined = undefined;
  private deps: readonly Dependency[] | undefined = undefined;
  private name: string | undefined = undefined;
  private life: LifestyleName | Lifestyle | undefined = undefined;
  private precedence: Recipe['precedence'] = 'normal';
  private place: number | undefined = undefined;
  private isExternal = false;
  private options: readonly ComponentOption[] = NONE;

  constructor(private readonly keys: readonly Key[]) {
    checkKey(keys[0], 'The key of Component.for()');
    for (const key of keys) {
      checkKey(key, 'A key of Component.for()');
      if (key === Resolver) throw invalid('Resolver is built in, and cannot be registered.');
      if (isFamily(key) !== isFamily(keys[0])) throw invalid(`${this.subject} mixes open generics with other keys.`);
    }
  }

  get [MADE_BY](): symbol {
    return THIS_COPY;
  }

  get isNamed(): boolean {
    return this.name !== undefined;
  }

  implementedBy(type: Class, deps?: readonly Dependency[]): this {
    if (!isClass(type)) throw unexpected(`The implementation of ${this.subject}`, type, 'a class');
    return this.from({ kind: 'class', type }, deps === undefined ? deps : checkArguments(type, deps));
  }

  instance(value: unknown): this {
    return this.from({ kind: 'instance', value });
  }

  usingFactory(create: () => unknown, deps?: readonly Dependency[]): this {
    return this.fromFactory({ kind: 'factory', create, async: false }, deps);
  }

  usingAsyncFactory(create: () => unknown, deps?: readonly Dependency[]): this {
    return this.fromFactory({ kind: 'factory', create, async: true }, deps);
  }

  usingMaybeAsyncFactory(create: () => unknown, deps?: readonly Dependency[]): this {
    return this.fromFactory({ kind: 'factory', create, async: false, maybeAsync: true }, deps);
  }

  aliasOf(dependency: Dependency): this {
    checkDependency(dependency, `The target of the alias ${this.subject}`);
    return this.from({ kind: 'alias' }, [dependency]);
  }

  suppliedByScope(): this {
    return this.from({ kind: 'supplied' });
  }

  named(name: string): this {
    checkName(name, `The name of ${this.subject}`);
    this.name = name;
    return this;
  }

  lifestyle(lifestyle: LifestyleName | Lifestyle): this {
    toLifestyle(lifestyle);
    this.life = lifestyle;
    return this;
  }

  asDefault(): this {
    this.precedence = 'default';
    return this;
  }

  asFallback(): this {
    this.precedence = 'fallback';
    return this;
  }

  order(order: number): this {
    checkNumber(order, `The order of ${this.subject}`);
    this.place = order;
    return this;
  }

  dependsOn(first: Arguments | Dependency, ...rest: [second?: unknown]): this {
    const [second] = rest;
    if (isDependency(first) && !isKey(first) && first.kind === 'parameter') {
      if (rest.length === 0) throw invalid(`dependsOn() is given the parameter "${first.name}", and no value for it.`);
      return this.with((model) => model.setParameter(first.name, second));
    }
    if (isDependency(first) || second !== undefined) {
      if (!isKey(first)) throw unexpected('The key of dependsOn()', first, 'a token or a class, or a parameter()');
      checkDependency(second, 'The second argument of dependsOn()');
      return this.with((model) => model.override(first, second as Dependency));
    }
    if (typeof first !== 'object' || first === null || Array.isArray(first)) {
      throw unexpected('The argument of dependsOn()', first, 'an object of parameters');
    }
    const entries = Object.entries(first);
    return this.with((model) => entries.forEach(([name, value]) => model.setParameter(name, value)));
  }

  onCreate(hook: (instance: unknown) => unknown): this {
    checkFunction(hook, 'The argument of onCreate()');
    return this.with((model) => (model.onCreate = [...model.onCreate, hook]));
  }

  onDestroy(hook: (instance: unknown) => unknown): this {
    checkFunction(hook, 'The argument of onDestroy()');
    return this.with((model) => (model.onDestroy = [...model.onDestroy, hook]));
  }

  externallyOwned(): this {
    this.isExternal = true;
    return this;
  }

  with(...options: ComponentOption[]): this {
    for (const option of options) checkFunction(option, `An option of ${this.subject}`);
    this.options = [...this.options, ...options];
    return this;
  }

  toRecipe(): Recipe {
    const { keys, deps, precedence, options, life: lifestyle } = this;
    const source = this.source ?? this.ownClass();
    const fixed = FIXED_LIFESTYLE[source.kind];
    if (fixed && lifestyle && lifestyle !== fixed) {
      throw invalid(
        `${this.subject} cannot have that lifestyle: the container does not build its ${source.kind} value.`,
      );
    }
    const identity = source.kind === 'class' ? recordOf(source.type)?.identity : undefined;
    // A class that is registered under its own key brings along what it provides.
    const provided = identity && source.kind === 'class' && keys.includes(source.type) ? identity.provides : NONE;
    const services = keys.length + provided.length > 1 ? [...new Set([...keys, ...provided])] : keys;
    // A generic class is not a key of its own: there is one of it for each member of the family.
    const open = services.length > 1 && services.some(isFamily);
    const name = this.name ?? identity?.name;
    return {
      services: open ? services.filter(isFamily) : services,
      name,
      precedence,
      order: this.place ?? identity?.order,
      source,
      deps,
      lifestyle,
      externallyOwned: this.isExternal,
      options,
    };
  }

  private get subject(): string {
    return nameOf(this.keys[0]!);
  }

  private ownClass(): Source {
    const type = this.keys[0];
    if (isClass(type)) return { kind: 'class', type };
    throw invalid(
      `${this.subject} is a token, and has no implementation.`,
      'Add implementedBy(), instance() or usingFactory().',
    );
  }

  private fromFactory(source: Source & { kind: 'factory' }, deps: readonly Dependency[] = NONE): this {
    const { create } = source;
    const subject = `The factory of ${this.subject}`;
    checkFunction(create, subject);
    if (isWrittenAsClass(create)) throw invalid(`${subject} is a class.`, 'Use implementedBy().');
    return this.from(source, checkArguments(create, deps, subject));
  }

  private from(source: Source, deps?: readonly Dependency[]): this {
    if (this.source) throw invalid(`${this.subject} is given two implementations.`, 'Register one component for each.');
    this.source = source;
    this.deps = deps;
    return this;
  }
}
