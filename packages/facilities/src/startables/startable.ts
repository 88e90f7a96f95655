import {
  BarbicanError,
  decoratorFrom,
  type Annotation,
  type ComponentInfo,
  type ComponentOption,
  type MethodName,
} from '@barbican/core';
import { checkOptions, invalidRegistration, kindOf } from '../bad-input';

type Member = string | symbol;

/** The methods that start and stop a component. */
export interface StartableOptions<T = unknown> {
  /** Called with an `AbortSignal`, which fires if the start is called off. Default: `start`. */
  readonly start?: MethodName<T>;
  /** Called with no arguments. Default: `stop`, if there is one. */
  readonly stop?: MethodName<T>;
}

/** What a class must have to be started with the options `O`. */
type Startability<O> = {
  [K in Extract<keyof O extends never ? 'start' : O[keyof O], Member>]: (...args: never[]) => unknown;
};

const Methods: Annotation<StartableOptions> = {
  name: 'startable',
  describe: () => true,
  check: (_, component) => lifestyleError(component),
};

/** Has `start()` start this component after everything that it depends on, and stop it before any of that. */
export function startable<T = unknown>(options: NoInfer<StartableOptions<T>> = {}): ComponentOption<T> {
  checkOptions(options, ['start', 'stop'], 'startable', invalidRegistration);
  const { start, stop } = options as StartableOptions;
  for (const [option, name] of Object.entries({ start, stop })) {
    if (name === undefined || typeof name === 'string' || typeof name === 'symbol') continue;
    throw invalidRegistration(
      `startable() needs a method's name for "${option}", but got ${kindOf(name)}.`,
      "Write it as in startable({ start: 'listen', stop: 'close' }).",
    );
  }
  return (model) => {
    // A subclass or a registration may rename one method and keep the other.
    const earlier = model.annotation(Methods);
    const methods = { start: start ?? earlier?.start, stop: stop ?? earlier?.stop };
    model.annotate(Methods, methods);
    model.lifecycleMethods = [
      ...new Set([...model.lifecycleMethods, methods.start ?? 'start', methods.stop ?? 'stop']),
    ];
  };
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
  return component.annotation(Methods) !== undefined;
}

/** Only a singleton has exactly one instance, which lasts until the stop. */
export function lifestyleError({ label, lifestyle }: ComponentInfo): BarbicanError | undefined {
  const name = typeof lifestyle === 'string' ? lifestyle : lifestyle.name;
  if (name === 'singleton') return undefined;
  return new BarbicanError(
    'INVALID_REGISTRATION',
    `${label} is startable, but its lifestyle is ${name}.\n  Make it a singleton, or use @OnInit and @OnDestroy.`,
    { path: [label] },
  );
}

/** The names of an instance's start and stop methods, where it has them. */
export interface Lifecycle {
  readonly start: Member | undefined;
  readonly stop: Member | undefined;
}

/** Looks at the instance, since a method may be a field, or come from a factory. */
export function lifecycleOf(component: ComponentInfo, instance: unknown): Lifecycle {
  const { start, stop } = component.annotation(Methods)!;
  const find = (name: Member, required: boolean): Member | undefined => {
    if (typeof Reflect.get(Object(instance), name) === 'function') return name;
    if (!required) return undefined;
    throw invalidRegistration(
      `${component.label} is startable, but has no method ${String(name)}().`,
      'Add it, or name the methods that it has: { start, stop }.',
    );
  };
  return {
    // Naming only `stop` is how to say that there is nothing to start.
    start: find(start ?? 'start', start !== undefined || stop === undefined),
    stop: find(stop ?? 'stop', stop !== undefined),
  };
}
