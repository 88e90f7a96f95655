import { defineDependency, value } from '@barbican/core';
import type { Class, ComponentOption, Dependency, Wrapper } from '@barbican/core';
import { isClass, type Resolution, type Rules } from '../common';
import { destroy, disposerOf } from './disposables';
import { emulatedDependency } from './dependencies';
import { implicitEntry, type Table } from './entry';
import { isConstructible, parametersOf } from './metadata';
import { implicits } from './direct';
import { blame, resolveByPlan } from './planned';
import type { Disposable } from './types';

const UNDEFINED = /* @__PURE__ */ value(undefined);

/** tsyringe's rules, for the mechanism that both emulations share. */
export const rules: Rules = {
  ambiguity: 'last',

  implicit: (key) => (isClass(key) && isConstructible(key) ? implicitEntry(key) : undefined),

  implement: (registration, type, resolution) =>
    registration.implementedBy(type, dependenciesOf(type)).with(trackingDisposables(resolution)),

  around(request, answer, current) {
    const { key, many } = request;
    const kind = many ? 'All' : 'Single';
    const wanted = { ...request, token: key, unhooked: true };
    const create = (): unknown => {
      const resolution = current();
      const table = resolution.bindings as Table;
      // The stand-in for a missing token resolves that token itself, with its callbacks.
      const callbacks = table === table.owner.bindings || !table.mentions(key) ? table.owner.callbacks : undefined;
      try {
        callbacks?.run('before', key, kind);
        // Each list starts a resolution of its own.
        const result = resolveByPlan(table, wanted, many ? undefined : resolution);
        callbacks?.run('after', key, result, kind);
        return result;
      } catch (error) {
        throw blame(error, key);
      }
    };
    return defineDependency({ name: key.name, targets: [{ dependency: answer, cycles: true }], create });
  },

  exposed(bindings, container) {
    const { owner, host } = bindings as Table;
    host!.sync();
    for (const type of implicits.keys()) if (host!.candidates(type).length === 0) host!.implicit(type);
    implicits.clear();
    // The hooks run last in, first out. So startables have stopped by now, and Barbican's own components are still there.
    container.beforeDispose(() => owner.disposeInstances());
  },

  translate: (error) => error,
};

/** Barbican reads a class that tsyringe knows nothing about, and reports it if it cannot either. */
function dependenciesOf(type: Class): Dependency[] | undefined {
  const parameters = parametersOf(type);
  const { length } = type;
  if (!parameters || (parameters.length === 0 && length > 0)) return undefined;
  const dependencies: Dependency[] = [];
  for (let position = 0; position < parameters.length || position < length; position++) {
    const parameter = parameters[position];
    dependencies.push(parameter ? emulatedDependency(parameter, type, position) : UNDEFINED);
  }
  return dependencies;
}

const options = new WeakMap<() => Resolution, ComponentOption>();

/** Each instance is looked at, since `dispose` may be a field. It belongs to the container that was asked. */
function trackingDisposables(resolution: () => Resolution): ComponentOption {
  let option = options.get(resolution);
  if (option) return option;
  const track = (disposable: Disposable): void => (resolution().bindings as Table).owner.track(disposable);
  const plain = [
    watching((instance) => {
      if (disposerOf(instance as object)) track(instance as Disposable);
      return instance;
    }),
  ];
  const withHooks = watching((instance) => (track({ dispose: () => destroy(instance as object) }), instance));
  option = (model) => {
    if (model.lifecycleMethods.length > 0) model.wrappers = [withHooks, ...model.wrappers];
    else model.wrappers = model.wrappers.length === 0 ? plain : [...plain, ...model.wrappers];
  };
  options.set(resolution, option);
  return option;
}

const watching = (wrap: (instance: unknown) => unknown): Wrapper => ({ dependencies: [], wrap });
