import { all, defineDependency, forward, optional, value } from '@barbican/core';
import type { Class, Dependency, Resolver } from '@barbican/core';
import { currentResolution, dependencyFor } from '../common';
import { Delayed } from './delay';
import type { Table } from './entry';
import { cannotInject } from './errors';
import { one, type Parameter, type Wanted } from './metadata';
import { isResolving, resolve } from './resolve';
import type { Transform } from './types';

/** Gives the function that resolves things for one injection, now or later. */
type Injector = (own: Resolver) => (wanted: Wanted, isFresh?: boolean) => unknown;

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
  if (parameter.transform) return transformed(parameter, native, nativeDependency, (error) => error);
  if (parameter.token instanceof Delayed) return delayed(parameter, native);
  return many ? all(key) : parameter.optional ? optional(key) : key;
}

/** What a parameter means by tsyringe's rules. `type` and `position` say where it is. */
export function emulatedDependency(parameter: Parameter, type?: Class, position?: number): Dependency {
  if (parameter.transform) {
    return transformed(parameter, emulated, emulatedDependency, (error) => cannotInject(type!, position!, error));
  }
  return parameter.token instanceof Delayed ? delayed(parameter, emulated) : dependencyFor(parameter);
}

function delayed({ token, many }: Wanted, injector: Injector): Dependency {
  const later = token as Delayed;
  return defineDependency({
    name: 'delay(…)',
    targets: [{ dependency: forward(() => later.peek() ?? value(undefined)), captive: false }],
    create(own) {
      const get = injector(own);
      const proxy = later.createProxy((type) => get(one(type), many), currentResolution() ? isResolving : () => true);
      return many ? [proxy] : proxy;
    },
  });
}

function transformed(
  { transform, ...source }: Parameter,
  injector: Injector,
  dependencyOf: (wanted: Wanted) => Dependency,
  wrap: (error: unknown) => unknown,
): Dependency {
  const transformer = one(transform!.token);
  return defineDependency({
    name: `${source.key.name}, transformed by ${transformer.key.name}`,
    targets: [transformer, source].map((wanted) => ({ dependency: dependencyOf(wanted), cycles: true })),
    create(own) {
      const get = injector(own);
      try {
        const instance = get(transformer, source.many) as Transform<unknown, unknown>;
        return instance.transform(get(source, source.many), ...transform!.args);
      } catch (error) {
        throw wrap(error);
      }
    },
  });
}
