import { all, BarbicanError, isKey, named, type Dependency, type Key } from '@barbican/core';
import { invalidRegistration, kindOf } from '../bad-input';
import { byName, namesOf, type Arguments, type ArgumentTarget, type Names } from './arguments';
import { IMPORT_CYCLE, targetOf, type FactoryMethod } from './methods';

type NameOf = (...args: unknown[]) => unknown;

const firstArgument: NameOf = (name) => name;

/**
 * A factory method that resolves the component of `key` whose name is its first argument.
 *
 * @example
 * ```ts
 * typedFactory(Handlers, { byName: selects(Handler), for: selects(Handler, (m) => m.type, message) });
 * ```
 */
export function selects<T>(key: Key<T>): FactoryMethod<(name: string) => T>;
/** The same, with the name that `nameOf` works out from the method's arguments. */
export function selects<T, A extends unknown[]>(
  key: Key<T>,
  nameOf: (...args: A) => string,
): FactoryMethod<(...args: A) => T>;
/** The same, and the arguments also fill these parameters of the product, in order. `null` skips an argument. */
export function selects<T, const P extends readonly ArgumentTarget[], A extends unknown[] = Arguments<P>>(
  key: Key<T>,
  nameOf: (...args: A) => string,
  ...parameters: P
): FactoryMethod<(...args: A) => T, Arguments<P>>;
export function selects(key: Key, nameOf = firstArgument, ...parameters: ArgumentTarget[]): FactoryMethod<unknown> {
  const choices = new Choices('selects', key, nameOf, parameters);
  return {
    targets: [targetOf(all(key), choices.names)],
    implement:
      (resolver) =>
      (...args: unknown[]) => {
        const name = nameOf(...args);
        const choice = choices.get(name);
        const product = resolver.resolve(choice, byName(choices.names, args));
        choices.keep(name, choice);
        return product;
      },
  };
}

/**
 * Like {@link selects}, for components whose construction has to be awaited. The method returns a promise.
 *
 * @example
 * ```ts
 * typedFactory(Stores, { open: selectsAsync(Store) });
 * ```
 */
export function selectsAsync<T>(key: Key<T>): FactoryMethod<(name: string) => Promise<T>>;
/** The same, with the name that `nameOf` works out from the method's arguments. */
export function selectsAsync<T, A extends unknown[]>(
  key: Key<T>,
  nameOf: (...args: A) => string,
): FactoryMethod<(...args: A) => Promise<T>>;
/** The same, and the arguments also fill these parameters of the product, in order. `null` skips an argument. */
export function selectsAsync<T, const P extends readonly ArgumentTarget[], A extends unknown[] = Arguments<P>>(
  key: Key<T>,
  nameOf: (...args: A) => string,
  ...parameters: P
): FactoryMethod<(...args: A) => Promise<T>, Arguments<P>>;
export function selectsAsync(
  key: Key,
  nameOf = firstArgument,
  ...parameters: ArgumentTarget[]
): FactoryMethod<unknown> {
  const choices = new Choices('selectsAsync', key, nameOf, parameters);
  return {
    targets: [targetOf(all(key), choices.names)],
    implement:
      (resolver) =>
      async (...args: unknown[]) => {
        const name = nameOf(...args);
        const choice = choices.get(name);
        const product = await resolver.resolveAsync(choice, byName(choices.names, args));
        choices.keep(name, choice);
        return product;
      },
  };
}

/** The dependency for each name. Plans are cached by the identity of a dependency, so each name keeps one. */
class Choices {
  readonly names: Names;
  private readonly known = new Map<unknown, Dependency>();

  constructor(
    private readonly call: string,
    private readonly key: Key,
    nameOf: NameOf,
    parameters: readonly ArgumentTarget[],
  ) {
    if (!isKey(key)) {
      throw invalidRegistration(`${call}() needs a token or a class, but got ${kindOf(key)}.`, IMPORT_CYCLE);
    }
    if (typeof nameOf !== 'function') {
      throw invalidRegistration(
        `The second argument of ${call}(${key.name}) must be a function, but is ${kindOf(nameOf)}.`,
        'Pass (...args) => name, and then any parameters. For a fixed name, use creates(named(key, name)).',
      );
    }
    this.names = namesOf(`${call}(${key.name})`, parameters);
  }

  get(name: unknown): Dependency {
    const known = this.known.get(name);
    if (known) return known;
    const { call, key } = this;
    if (typeof name === 'string' && name !== '') return named(key, name);
    throw new BarbicanError(
      'NOT_REGISTERED',
      `${call}(${key.name}) needs a component's name, but got ${name === '' ? 'an empty string' : kindOf(name)}.\n` +
        `  Pass the name as the first argument, or work it out with ${call}(${key.name}, (...args) => name).`,
      { path: [key.name] },
    );
  }

  /** Names may come off the wire. Only those that resolved are kept, so that the map cannot grow without bound. */
  keep(name: unknown, choice: Dependency): void {
    this.known.set(name, choice);
  }
}
