import { all, defineDependency, forward, optional, value } from '@barbican/core';
import type { Class, Dependency, Resolver } from '@barbican/core';
import { currentResolution, dependencyFor } from '../common';
import { Delayed } from './delay';
import { resolve } from './direct';
import { isAnyDisposed, type Table } from './entry';
import { cannotInject, disposed } from './errors';
import { argumentFor, one, type Parameter, type Wanted } from './metadata';
import { isResolving } from './planned';

/** Gives the function that resolves things for one injection, now or later. */
type Injector = (own: Resolver) => (wanted: Wanted, isFresh?: boolean) => unknown;

/** Gives what a consumer throws when one injection fails. */
type Wrap = (error: unknown) => unknown;

const asItIs: Wrap = (error) => error;

const native: Injector = (own) => (wanted) => own.resolve(nativeDependency(wanted));

/** The emulated container that was asked, or else the Barbican container that was. */
const emulated: Injector = (own) => {
  const resolution = currentResolution();
  if (!resolution) return (wanted) => own.resolve(emulatedDependency(wanted));
  return (wanted, isFresh) => resolve(resolution.bindings as Table, wanted, isFresh ? undefined : resolution);
};

/** What a parameter means in a container that emulates nothing. */
export function nativeDependency(parameter: Parameter): Dependency {
  const { key, many } = parameter;
  if (parameter.transform) return transformed(parameter, native, nativeDependency, asItIs);
  if (parameter.token instanceof Delayed) return delayed(parameter, native, asItIs);
  return many ? all(key) : parameter.optional ? optional(key) : key;
}

/** What a parameter means by tsyringe's rules. `type` and `position` say where it is. */
export function emulatedDependency(parameter: Parameter, type?: Class, position?: number): Dependency {
  if (!parameter.transform && !(parameter.token instanceof Delayed)) return dependencyFor(parameter);
  const wrap: Wrap = (error) => (type ? cannotInject(type, position!, error) : error);
  return parameter.transform
    ? transformed(parameter, emulated, emulatedDependency, wrap)
    : delayed(parameter, emulated, wrap);
}

function delayed({ token, many }: Wanted, injector: Injector, wrap: Wrap): Dependency {
  const later = token as Delayed;
  return defineDependency({
    name: 'delay(…)',
    targets: [{ dependency: forward(() => later.peek() ?? value(undefined)), captive: false }],
    create(own) {
      const table = currentResolution()?.bindings as Table | undefined;
      if (isAnyDisposed(table)) throw wrap(disposed());
      const get = injector(own);
      const proxy = later.createProxy((type) => get(one(type), many), table ? isResolving : () => true);
      return many ? [proxy] : proxy;
    },
  });
}

function transformed(
  parameter: Parameter,
  injector: Injector,
  dependencyOf: (wanted: Wanted) => Dependency,
  wrap: Wrap,
): Dependency {
  const { transform, ...source } = parameter;
  const transformer = one(transform!.token);
  return defineDependency({
    name: `${source.key.name}, transformed by ${transformer.key.name}`,
    targets: [transformer, source].map((wanted) => ({ dependency: dependencyOf(wanted), cycles: true })),
    create(own) {
      const get = injector(own);
      try {
        return argumentFor(parameter, (wanted) => get(wanted, source.many));
      } catch (error) {
        throw wrap(error);
      }
    },
  });
}
