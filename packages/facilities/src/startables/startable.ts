import { decoratorFrom, defineDependency, dependencyName, isKey } from '@barbican/core';
import type {
  Annotation,
  BarbicanError,
  ComponentInfo,
  ComponentOption,
  Key,
  MethodName,
  Wrapper,
} from '@barbican/core';
import { checkOptions, invalidRegistration, kindOf, singletonError } from '../bad-input';

type Member = string | symbol;

/** What to call in one phase of a component's life: the name of its method, or a function that is given the instance. */
export type Phase<T = unknown> = MethodName<T> | { call(instance: T, signal: AbortSignal): unknown }['call'];

/** How a component is started and stopped. */
export interface StartableOptions<T = unknown> {
  /** Called with an `AbortSignal`, which fires if the start is called off. Default: the method `start`. */
  readonly start?: Phase<T>;
  /**
   * Long-running work, called with an `AbortSignal` once the component has started. Stopping fires the signal and
   * awaits the work, before `stop`. Any other rejection fails the host.
   */
  readonly run?: Phase<T>;
  /** A method gets no arguments. A function's signal fires when its time is up. Default: `stop`, if there is one. */
  readonly stop?: Phase<T>;
  /** Starts it after these keys without injecting them, or after every startable that is not itself `'all'`. */
  readonly after?: readonly Key[] | 'all';
}

/** The phases of a component's life. */
type PhaseName = 'start' | 'run' | 'stop';
const PHASES: readonly PhaseName[] = ['start', 'run', 'stop'];

/** The methods that a class must have to be started with the options `O`. */
type Startability<O> = {
  [K in Extract<[keyof O & PhaseName] extends [never] ? 'start' : O[keyof O & PhaseName], Member>]: (
    ...args: never[]
  ) => unknown;
};

const Options: Annotation<StartableOptions> = {
  name: 'startable',
  describe: () => true,
  check: (_, component) => lifestyleError(component),
};

/** Has `start()` start this component after everything that it depends on, and stop it before any of that. */
export function startable<T = unknown>(options: NoInfer<StartableOptions<T>> = {}): ComponentOption<T> {
  const given = checked(options as StartableOptions);
  return (model) => {
    // A subclass or a registration may change one option and keep the others.
    const earlier = model.annotation(Options);
    const { start = earlier?.start, run = earlier?.run, stop = earlier?.stop, after = earlier?.after } = given;
    model.annotate(Options, { start, run, stop, after });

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

/** The class decorator for {@link startable}. */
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

export function isStartable(component: ComponentInfo): boolean {
  return component.annotation(Options) !== undefined;
}

export function afterOf(component: ComponentInfo): NonNullable<StartableOptions['after']> {
  return component.annotation(Options)?.after ?? [];
}

/** Only a singleton has exactly one instance, which lasts until the stop. */
export function lifestyleError(component: ComponentInfo): BarbicanError | undefined {
  return singletonError(component, 'is startable', 'or use @OnInit and @OnDestroy');
}

/** What to call in each phase of an instance's life, where it has something. */
export type Lifecycle = Readonly<Record<PhaseName, Phase | undefined>>;

/** Looks at the instance, since a method may be a field, or come from a factory. */
export function lifecycleOf(component: ComponentInfo, instance: unknown): Lifecycle {
  const { start, run, stop } = component.annotation(Options)!;
  const find = (phase: Phase, required: boolean): Phase | undefined => {
    if (typeof phase === 'function' || typeof Reflect.get(Object(instance), phase) === 'function') return phase;
    if (!required) return undefined;
    throw invalidRegistration(
      `${component.label} is startable, but has no method ${String(phase)}().`,
      'Add it, or name the methods that it has: { start, run, stop }.',
    );
  };
  // A default method that is named for another phase is called only in that one.
  const byDefault = (name: Member, required: boolean): Phase | undefined =>
    name === run ? undefined : find(name, required);
  return {
    // Naming only `run` or `stop` is how to say that there may be nothing to start.
    start: start === undefined ? byDefault('start', run === undefined && stop === undefined) : find(start, true),
    run: run === undefined ? undefined : find(run, true),
    stop: stop === undefined ? byDefault('stop', false) : find(stop, true),
  };
}
