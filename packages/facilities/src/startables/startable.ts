import type { Annotation, BarbicanError, ComponentInfo, Key, MethodName } from '@barbican/core';
import { invalidRegistration, singletonError } from '../bad-input';

export type Member = string | symbol;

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
export type PhaseName = 'start' | 'run' | 'stop';

export const Options: Annotation<StartableOptions> = {
  name: 'startable',
  describe: () => true,
  check: (_, component) => lifestyleError(component),
};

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
