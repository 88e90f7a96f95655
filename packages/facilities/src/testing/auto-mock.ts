import {
  annotation,
  Component,
  dependencyName,
  isDependency,
  isKey,
  value,
  type ComponentInfo,
  type Container,
  type Dependency,
  type Installer,
  type Key,
  type Registration,
  type Wrapper,
} from '@barbican/core';
import { checkContainer, invalidArgument, kindOf } from '../bad-input';
import { reasonOf } from '../failures';
import { defaultFor } from './defaults';
import { createMock, type NewFunction } from './mock';
import type { AnyFunction, Mocked, MockFunction } from './types';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each runner has its own type for an implementation
type Maker = (implementation?: (...args: any[]) => any) => object;

const Mock = annotation<object>('mock', () => true);

/** The key that `mockOf` is resolving. To a loader, that looks like any other direct resolve. */
let requested: Key | undefined;

/**
 * Returns an installer that injects a mock for each dependency that is not registered. It does not mock an `optional`
 * dependency, or a class that the test resolves directly.
 *
 * @param maker - Makes each mock function: `jest.fn`, `vi.fn` or node:test's `mock.fn`.
 * @example
 * ```ts
 * const container = new Container().install(autoMock(jest.fn)).register(Signup);
 * const signup = container.resolve(Signup); // with a mock for each of its dependencies
 * ```
 */
export function autoMock(maker: Maker): Installer {
  const make = usable(maker);

  return (container: Container) => {
    container.addLoader((key, { name, optional, consumer }) => {
      const newFunction: NewFunction = (member, real) => {
        const wrappers = [consumer ?? [], container.components()].flat().flatMap((each) => wrappersNeeding(key, each));
        return make(defaultFor(member, real, wrappers));
      };
      const registration = (): Registration => registrationOf(key, newFunction);
      const isSubject = consumer === undefined && typeof key === 'function';
      if (key !== requested && (optional || isSubject)) return undefined;
      if (name === undefined) return registration();
      // Without a mock of its own ahead of the named one, the plain key would be answered by that.
      const plain = container.components(key).length === 0 ? [registration()] : [];
      return [...plain, registration().named(name)];
    });
  };
}

/** An alias, because an instance or a factory would bring in the class's decorators: no mock should be started. */
function registrationOf(key: Key, newFunction: NewFunction): Registration {
  const mock = createMock(key, newFunction);
  return Component.for(key)
    .aliasOf(value(mock))
    .asFallback()
    .with((model) => model.annotate(Mock, mock));
}

function wrappersNeeding(key: Key, { wrappers }: ComponentInfo): Wrapper[] {
  const needs = (dependency: Dependency): boolean =>
    dependency === key ||
    (!isKey(dependency) && dependency.kind === 'unlessCircular' && dependency.dependencies.some(needs));
  return wrappers.filter(({ dependencies }) => dependencies.some(needs));
}

/**
 * Returns the mock that {@link autoMock} injects for a key, or for `named(key, name)`. It creates the mock if nothing has
 * needed it yet, so you can stub it before you resolve the class under test.
 *
 * @example
 * ```ts
 * const Mailer = token<{ send(to: string): Promise<boolean> }>('Mailer');
 *
 * mockOf(container, Mailer).send.mockResolvedValue(true);
 * ```
 */
export function mockOf<T>(container: Container, dependency: Dependency<T>): Mocked<T> {
  checkContainer(container, 'mockOf');
  const { key, name } = subjectOf(dependency);
  const candidates = () => container.components(key).filter((each) => name === undefined || each.name === name);

  if (candidates().length === 0) {
    requested = key;
    try {
      container.resolve(dependency);
    } catch (error) {
      if ((error as { code?: string }).code !== 'NOT_REGISTERED') throw error;
      throw invalidArgument(
        `there is no mock of ${dependencyName(dependency)}.`,
        'Call container.install(autoMock(jest.fn)) first.',
      );
    } finally {
      requested = undefined;
    }
  }
  // A decorator provides the key and needs it too. Planning it is what brings in its mock.
  for (const component of candidates()) container.inspect(component);

  // A mock that a real component has since displaced would record nothing.
  const mock = candidates()
    .find((each) => !container.inspect(each).keys.includes(key))
    ?.annotation(Mock);
  if (mock) return mock as Mocked<T>;
  throw invalidArgument(
    `${dependencyName(dependency)} is registered, so it has no mock.`,
    'Leave it out of the registrations, or put your own in its place with container.replace().',
  );
}

function subjectOf(dependency: Dependency): { key: Key; name?: string } {
  if (isKey(dependency)) return { key: dependency };
  const given = isDependency(dependency) ? dependencyName(dependency) : kindOf(dependency);
  if (isDependency(dependency) && dependency.kind === 'named') return dependency;
  throw invalidArgument(`mockOf() needs a key, but got ${given}.`, 'Pass a token, a class or named(key, name).');
}

/** Tries `maker`, so that a bad one fails here and not in the middle of a test. */
function usable(maker: Maker): (implementation?: AnyFunction) => AnyFunction {
  if (typeof maker !== 'function') throw badMaker(kindOf(maker));
  let made: unknown;
  try {
    made = maker();
  } catch (error) {
    // node:test's `fn` is a method. Looked up only now, so that other runners and browsers never load that module.
    const tracker = globalThis.process?.getBuiltinModule?.('node:test')?.mock;
    if (tracker?.fn === maker) return usable((implementation) => tracker.fn(implementation));
    throw badMaker(`one that throws (${reasonOf(error)})`);
  }
  if (typeof made !== 'function') throw badMaker(`one that returns ${kindOf(made)}`);

  return (implementation) => {
    if (implementation === undefined) return maker() as AnyFunction;
    const fn = maker(implementation) as AnyFunction & Partial<MockFunction<AnyFunction>>;
    // A maker such as `() => t.mock.fn()` drops the implementation.
    if (maker.length === 0) (fn.mockImplementation ? fn : fn.mock)?.mockImplementation?.(implementation);
    return fn;
  };
}

function badMaker(given: string): Error {
  return invalidArgument(
    `autoMock() needs a function that makes mock functions, but got ${given}.`,
    'Pass jest.fn, vi.fn or mock.fn. If it needs its `this`, bind it.',
  );
}
