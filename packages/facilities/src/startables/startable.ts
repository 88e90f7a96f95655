import type { Annotation, BarbicanError, ComponentInfo, Key, MethodName } from '@barbican/core';
import { invalidRegistration, singletonError } from '../bad-input';

export type Member = string | symbol;

/** What to call to start, run or stop a component: the name of its method, or a function that takes the instance. */
export type Phase<T = unknown> = MethodName<T> | { call(instance: T, signal: AbortSignal): unknown }['call'];

/** How a component is started and stopped. */
export interface StartableOptions<T = unknown> {
  /**
   * Starts the component. It gets an `AbortSignal`, which is aborted if the start is cancelled. Default: the method
   * `start`.
   */
  readonly start?: Phase<T>;
  /**
   * Long-running work, which begins once the component has started. It gets an `AbortSignal`. To stop it, the host
   * aborts the signal and waits for the work, and then calls `stop`. If the work rejects for another reason, the host
   * fails.
   */
  readonly run?: Phase<T>;
  /**
   * Stops the component. A method gets no arguments. A function gets the instance, and a signal that is aborted at the
   * time limit. Default: the method `stop`, if there is one.
   */
  readonly stop?: Phase<T>;
  /**
   * Keys to start after, without injecting them. With `'all'`, it starts after every startable that does not say
   * `'all'` itself.
   */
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
