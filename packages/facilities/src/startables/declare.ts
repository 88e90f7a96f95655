import { decoratorFrom, defineDependency, dependencyName, isKey } from '@barbican/core';
import type { ComponentOption, Key, Wrapper } from '@barbican/core';
import { checkOptions, invalidRegistration, kindOf } from '../bad-input';
import { needsStart } from './start';
import { Options, type Member, type PhaseName, type StartableOptions } from './startable';

const PHASES: readonly PhaseName[] = ['start', 'run', 'stop'];

/** The methods that a class must have to be started with the options `O`. */
type Startability<O> = {
  [K in Extract<[keyof O & PhaseName] extends [never] ? 'start' : O[keyof O & PhaseName], Member>]: (
    ...args: never[]
  ) => unknown;
};

/**
 * Makes a registration startable. The host starts it after everything that it depends on, and stops it before them. For
 * a class of your own, you can use {@link Startable} instead.
 *
 * @example
 * ```ts
 * Component.for(Client).with(startable({ start: (client) => client.connect(), stop: (client) => client.end() }));
 * ```
 */
export function startable<T = unknown>(options: NoInfer<StartableOptions<T>> = {}): ComponentOption<T> {
  const given = checked(options as StartableOptions);
  return (model) => {
    // A subclass or a registration may change one option and keep the others.
    const earlier = model.annotation(Options);
    const { start = earlier?.start, run = earlier?.run, stop = earlier?.stop, after = earlier?.after } = given;
    model.annotate(Options, { start, run, stop, after });
    needsStart(model);

    const methods = [start ?? 'start', run, stop ?? 'stop'].filter(isMember);
    model.lifecycleMethods = [...new Set([...model.lifecycleMethods, ...methods])];
    if (given.after === undefined) return;
    const others = model.wrappers.filter(({ wrap }) => wrap !== unchanged);
    model.wrappers = given.after === 'all' ? others : [...others, declaring(given.after)];
  };
}

function checked(options: StartableOptions): StartableOptions {
  checkOptions(options, [...PHASES, 'after'], 'startable', invalidRegistration);
  for (const name of PHASES) {
    const phase = options[name];
    if (phase === undefined || isMember(phase) || typeof phase === 'function') continue;
    throw invalidRegistration(
      `startable() needs a method's name or a function for "${name}", but got ${kindOf(phase)}.`,
      "Write it as in startable({ start: 'listen', stop: (server) => server.close() }).",
    );
  }
  const { after } = options;
  if (after === undefined || after === 'all') return { ...options };
  if (Array.isArray(after) && after.every(isKey)) return { ...options, after: [...after] };
  const found = Array.isArray(after) ? `${kindOf(after.find((key) => !isKey(key)))} in its list` : kindOf(after);
  throw invalidRegistration(
    `startable() needs a list of keys or 'all' for "after", but got ${found}.`,
    'Write it as in startable({ after: [Schema] }). A circular import can leave a class undefined.',
  );
}

/** Shows `keys` to `verify()` and `describe()` as dependencies. Nothing is resolved, and the instance stays as it is. */
function declaring(keys: readonly Key[]): Wrapper {
  const dependencies = keys.map((dependency) =>
    defineDependency({
      name: `after(${dependencyName(dependency)})`,
      targets: [{ dependency, captive: false, cycles: true }],
      create: () => undefined,
    }),
  );
  return { role: 'after', dependencies, wrap: unchanged };
}

function unchanged(instance: unknown): unknown {
  return instance;
}

function isMember(phase: unknown): phase is Member {
  return typeof phase === 'string' || typeof phase === 'symbol';
}

/**
 * Makes a class startable. The host starts it after everything that it depends on, and stops it before them.
 *
 * @example
 * ```ts
 * @Startable({ start: 'connect', stop: 'close' })
 * class Database {
 *   async connect() {}
 *   async close() {}
 * }
 * ```
 */
export function Startable<const O extends StartableOptions = Record<never, never>>(
  options?: O,
): (target: { prototype: Startability<O> }, context?: ClassDecoratorContext) => void {
  if (typeof options === 'function') {
    throw invalidRegistration('Startable() got a class for its options.', 'Write @Startable(), with the parentheses.');
  }
  const option = startable(options);
  return decoratorFrom((model, { member }) => {
    if (member === undefined) return option(model);
    throw invalidRegistration(
      `@Startable() is on the method ${model.label}.${String(member)}.`,
      `Put it on the class: @Startable({ start: '${String(member)}' }).`,
    );
  }) as (target: object) => void;
}
