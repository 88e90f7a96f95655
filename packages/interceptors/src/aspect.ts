import {
  decoratorFrom,
  type ComponentOption,
  type Dependency,
  type OptionDecorator,
  type Resolved,
} from '@barbican/core';
import { addAdvice } from './attachment';
import { placeDecorator, placeOption, type Behaviour, type Filter } from './advice';
import type { Interceptor } from './interceptor';

/**
 * A ready-made interceptor, such as logging or transactions, with one use's options already chosen.
 *
 * Where several uses of one aspect cover a method, only the nearest applies. From nearest to furthest: an option that
 * names the method, a decorator on the method, an option for the whole component, a decorator on the class. Between
 * equals the later wins, so a subclass beats its base, and configuration beats a registration. The winner sees
 * self-calls if any use that it displaced would have.
 */
export interface Aspect<D extends readonly Dependency[] = readonly Dependency[]> {
  /** What `describe()` and messages call it, such as `'Transactional'`. Uses with one name are uses of one aspect. */
  readonly name: string;
  /** Tells apart uses that must not displace each other, such as transactions on two connections. */
  readonly variant?: unknown;
  /** Lets uses add up, as policies do. Then a decorator is displaced only by one on the method or in a subclass. */
  readonly stacks?: boolean;
  /** They become the component's own, so `verify()` and the captive rule see them. */
  readonly dependencies: D;
  /** Called for each instance of the component, with the values of `dependencies`. Keep it cheap. */
  create(...values: { -readonly [I in keyof D]: Resolved<D[I]> }): Interceptor;
  /**
   * Why the aspect cannot go around `method`, and what to do instead, in whole sentences; `undefined` if it can.
   * A reason becomes an `INVALID_REGISTRATION`: at registration where the class is known, else when the method is used.
   */
  refuse?(method: (...args: never[]) => unknown): string | undefined;
  /** What this use was given, for checks that compare the aspects around a method. */
  readonly settings?: unknown;
}

/** Makes an aspect into an option for `.with()`. */
export function aspectOption<T, const D extends readonly Dependency[]>(
  aspect: Aspect<D>,
  filter: Filter,
): ComponentOption<T> {
  const advice = placeOption(behaviourOf(aspect), filter);
  return (model) => addAdvice(model, advice);
}

/**
 * Makes an aspect into a decorator for classes and methods, in both dialects. On a method it sees self-calls too.
 * `filter` is for a class.
 */
export function aspectDecorator<const D extends readonly Dependency[]>(
  aspect: Aspect<D>,
  filter: Filter,
): OptionDecorator {
  const behaviour = behaviourOf(aspect);
  return decoratorFrom<unknown>((model, site) => addAdvice(model, placeDecorator(behaviour, filter, site)));
}

/** Whether `method` is a generator, sync or async: its body runs after the call has returned. For `refuse`. */
export function isGenerator(method: object): boolean {
  const tag = (method as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
  return tag === 'GeneratorFunction' || tag === 'AsyncGeneratorFunction';
}

function behaviourOf<D extends readonly Dependency[]>(aspect: Aspect<D>): Behaviour {
  return {
    name: aspect.name,
    kind: aspect.name,
    variant: aspect.variant,
    displacement: aspect.stacks ? 'decorators' : 'always',
    dependencies: aspect.dependencies,
    create: (values) => aspect.create(...(values as Parameters<Aspect<D>['create']>)),
    refuse: aspect.refuse,
    settings: aspect.settings,
  };
}
