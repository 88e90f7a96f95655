import { inspect } from 'node:util';
import * as barbican from '@barbican/core';
import { classes, thrown } from './fixtures/kit';

const { all, boundTo, Classes, Component, Container, generic, Injectable, named, parameter, pooled, Resolver, token } =
  barbican;
const Key = token('Key');
const [Good] = classes('Good');
class NeedsTwo {
  constructor(_a, _b) {}
}

const mistakes = {
  'a token without a name': () => token(),
  'a generic without a name': () => generic(''),
  'an undefined type argument': () => generic('Repo')(undefined),
  'an undefined key': () => Component.for(undefined),
  'no key': () => Component.for(),
  'a string as a second key': () => Component.for(Key, 'Other'),
  'an arrow function as a key': () => Component.for(() => {}),
  'Resolver as a key': () => Component.for(Resolver),
  'an open generic among other keys': () => Component.for(generic('Repo'), Key),
  'a misspelt lifestyle': () => Component.for(Good).lifestyle('singelton'),
  'an inherited name as a lifestyle': () => Component.for(Good).lifestyle('toString'),
  'a lifestyle without a holder': () => Component.for(Good).lifestyle({ name: 'mine' }),
  'a lifestyle that manages what its consumers hold': () =>
    Component.for(Good).lifestyle({ name: 'mine', heldBy: 'consumer', manage() {} }),
  'pooled without its parentheses': () => Component.for(Good).lifestyle(pooled),
  'no lifestyle': () => Component.for(Good).lifestyle(null),
  'a pool smaller than its start': () => pooled({ initial: 3, max: 2 }),
  'a pool of negative size': () => pooled({ initial: -1 }),
  'a misspelt pool setting': () => pooled({ maximum: 2 }),
  'boundTo without a key': () => boundTo(),
  'an object as an implementation': () => Component.for(Key).implementedBy({}),
  'too few deps for a class': () => Component.for(Key).implementedBy(NeedsTwo, [Good]),
  'too few deps for a factory': () => Component.for(Key).usingFactory((_a) => 1),
  'deps that are no array': () => Component.for(Key).implementedBy(Good, Key),
  'an undefined among deps': () => Component.for(Key).usingAsyncFactory(() => 1, [Good, undefined]),
  'a registration among deps': () => Component.for(Key).implementedBy(Good, [Component.for(Good)]),
  'a factory that is no function': () => Component.for(Key).usingFactory(1),
  'a class as a factory': () => Component.for(Key).usingFactory(Good),
  'a hook on an alias': (container) =>
    container.register(
      Component.for(Key)
        .aliasOf(Good)
        .onCreate(() => {}),
    ),
  'the name of no dependency': () => barbican.dependencyName(),
  'two implementations': () => Component.for(Key).instance(1).implementedBy(Good),
  'an alias of nothing': () => Component.for(Key).aliasOf(),
  'an empty name': () => Component.for(Good).named(''),
  'dependsOn with a list': () => Component.for(Good).dependsOn([1]),
  'dependsOn with null': () => Component.for(Good).dependsOn(null),
  'dependsOn with a key alone': () => Component.for(Good).dependsOn(Key),
  'dependsOn with a name and a value': () => Component.for(Good).dependsOn('host', 'x'),
  'a hook that is no function': () => Component.for(Good).onCreate('init'),
  'an end that is no function': () => Component.for(Good).onDestroy(),
  'an option that is no function': () => Component.for(Good).with({}),
  'a misspelt @Injectable setting': () => Injectable({ lifestyles: 'scoped' }),
  '@Injectable without its parentheses': () => Injectable(Good),
  'providing undefined': () => Injectable({ provides: undefined })(class {}),
  'a number as a name': () => Injectable({ name: 1 })(class {}),
  'a misspelt lifestyle in a decorator': () => Injectable({ lifestyle: 'request' })(class {}),
  'too few deps in a decorator': () =>
    Injectable({ deps: [] })(
      class extends NeedsTwo {
        constructor(a) {
          super(a);
        }
      },
    ),
  'named without a name': () => named(Key),
  'all of a list': () => all(all(Key)),
  'a parameter of another type': () => parameter('when', Date),
  'a parameter whose type is null': () => parameter('when', null),
  'a negative type argument': () => barbican.typeArgument(-1),
  'a custom dependency without create': () => barbican.defineDependency({ targets: [] }),
  'a custom dependency without targets': () => barbican.defineDependency({ create() {} }),
  'a custom dependency with a bad target': () => barbican.defineDependency({ targets: [null], create() {} }),
  ...Object.fromEntries(
    ['optional', 'lazy', 'forward', 'exactly', 'unlessCircular', 'decoratorFrom', 'defineDependency'].map((name) => [
      `${name}(undefined)`,
      () => barbican[name](undefined),
    ]),
  ),
  'classes from a path': () => Classes.from('./handlers'),
  'classes based on a token': () => Classes.from({}).basedOn(Key),
  ...Object.fromEntries(
    ['where', 'withServices', 'configure'].map((name) => [`Classes.${name}(1)`, () => Classes.from({})[name](1)]),
  ),
  'a misspelt container setting': () => new Container({ codgen: false }),
  'an onWarning that is no function': () => new Container({ onWarning: 1 }),
  'registering a token': (container) => container.register(Good, Key),
  'registering a token with no implementation': (container) => container.register(Good, Component.for(Key)),
  'registering a transient instance': (container) =>
    container.register(Good, Component.for(Key).instance(1).lifestyle('transient')),
  'installing a class': (container) => container.install((c) => c.register(Good), Good),
  'listening to an unknown event': (container) => container.on('create', () => {}),
  'a selector that is no function': (container) => container.addSelector(Key),
  'components of a string': (container) => container.components('Key'),
  ...Object.fromEntries(
    'register replace install resolve resolveAll has injectInto inspect contribute addResolver addSelector addLoader addCheck beforeDispose'
      .split(' ')
      .map((name) => [`container.${name}(undefined)`, (container) => container[name](undefined)]),
  ),
};

it.each(Object.keys(mistakes))('refuses %s, and leaves the container as it was', (name) => {
  const container = new Container();
  expect(thrown(() => mistakes[name](container)).code).toBe('INVALID_REGISTRATION');
  expect(container.describe()).toEqual(new Container().describe());
});

it('recognises what a second copy of core has made', () => {
  let other;
  jest.isolateModules(() => (other = jest.requireActual('@barbican/core')));
  class Decorated {}
  other.Injectable()(Decorated);
  const container = new Container();
  for (const use of [
    () => container.resolve(other.token('Key')),
    () => container.register(other.Component.for(Good)),
    () => container.register(other.Classes.from({})),
    () => container.register(Decorated),
    () => Component.for(Good).implementedBy(Good, [other.all(Good)]),
  ]) {
    expect(thrown(use).message).toContain('second copy of @barbican/core');
  }
});

it('refuses a class that two copies of core have decorated, whichever came first', () => {
  let other;
  jest.isolateModules(() => (other = jest.requireActual('@barbican/core')));
  const ours = jest.requireActual('@barbican/core');
  const guard = (core, type) => core.decoratorFrom(() => {})(type.prototype, 'open', { value() {} });
  const standard = (core, type) => {
    const metadata = (type[Symbol.metadata] ??= {});
    core.OnDestroy()(() => {}, { kind: 'method', name: 'open', metadata });
  };
  for (const decorate of [guard, standard]) {
    for (const [first, second] of [
      [ours, other],
      [other, ours],
    ]) {
      const type = class Vault {};
      decorate(first, type);
      expect(() => (second.Injectable()(type), new second.Container().register(type))).toThrow('second copy');
    }
  }
  // Nor is a hook skipped on what a factory makes, whose class is not known beforehand.
  class Made {}
  other.OnDestroy()(Made.prototype, 'close', { value() {} });
  const Key = ours.token('Key');
  const container = new Container().register(Component.for(Key).usingFactory(() => new Made()));
  expect(() => container.resolve(Key)).toThrow('second copy');
});

it('can be printed, as can a scope, without showing its insides', () => {
  const container = new Container().register(Good);
  const scope = container.createScope();
  expect(inspect({ container, scope })).toBe('{ container: Container {}, scope: Scope {} }');
  expect(container[Symbol.for('chai/inspect')](2)).toBe('Container {}');
  expect(JSON.stringify({ container, scope })).toBe('{"container":{},"scope":"[Scope]"}');
});
