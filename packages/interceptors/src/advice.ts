import type { Class, DecoratorSite, Dependency } from '@barbican/core';
import type { Interceptor } from './interceptor';
import { invalid } from './options';
import { isPromise } from './outcome';
import type { MethodKey, Procedure } from './proxy/members';

/** An interceptor that has yet to be made: what it needs, and how it relates to others of its kind. */
export interface Behaviour {
  readonly name: string;
  /** Only behaviours of one kind and variant displace each other. */
  readonly kind: unknown;
  readonly variant?: unknown;
  /** When a nearer use displaces this one: in any case, if both are decorators, or if a subclass restates it. */
  readonly displacement: 'always' | 'decorators' | 'restated';
  /** Behaviours that share this very array share its values. */
  readonly dependencies: readonly Dependency[];
  /** Gives `undefined` to stay out of this instance's chains. */
  create(values: readonly unknown[]): Interceptor | undefined;
  refuse?(method: Procedure): string | undefined;
  /** What this use was given, for checks that compare the aspects around a method. */
  readonly settings?: unknown;
}

type MethodTest = (name: string) => boolean;

/** `InterceptOptions`, for any component. */
export interface Filter {
  readonly methods?: readonly MethodKey[] | MethodTest;
  readonly selfCalls?: boolean;
}

/** Where advice comes from, outermost first. */
const LEVELS = ['convention', 'registration', 'class', 'method'] as const;

/** A behaviour, and the calls of one component that it goes around. */
export interface Advice {
  readonly behaviour: Behaviour;
  readonly level: (typeof LEVELS)[number];
  /** The methods that it names, or `undefined` if it is for the whole component. */
  readonly methods: readonly MethodKey[] | undefined;
  /** Narrows advice for the whole component to the methods that pass. */
  readonly test?: MethodTest;
  readonly selfCalls: boolean;
  /** The class that carries the decorator, if it came from one. */
  readonly declaredBy: Class | undefined;
}

export function placeOption(
  behaviour: Behaviour,
  { methods, selfCalls = false }: Filter,
  level: Advice['level'] = 'registration',
): Advice {
  const placed = { behaviour, level, selfCalls, declaredBy: undefined };
  if (typeof methods === 'function') return { ...placed, methods: undefined, test: methods };
  return { ...placed, methods: methods && [...methods] };
}

export function placeDecorator(behaviour: Behaviour, filter: Filter, { member, declaredBy }: DecoratorSite): Advice {
  if (member === undefined) return { ...placeOption(behaviour, filter, 'class'), declaredBy };
  if (filter.methods !== undefined) {
    throw invalid(
      `${behaviour.name} on ${declaredBy.name}.${String(member)} was given \`methods\`.`,
      'Drop that option, or move the decorator to the class.',
    );
  }
  return { behaviour, level: 'method', methods: [member], selfCalls: filter.selfCalls ?? true, declaredBy };
}

export function namedMethods(advice: readonly Advice[]): MethodKey[] {
  return [...new Set(advice.flatMap(({ methods }) => methods ?? []))];
}

/** By level; within a level, in the order it was added. */
export function outermostFirst(advice: readonly Advice[]): Advice[] {
  return LEVELS.flatMap((level) => advice.filter((each) => each.level === level));
}

/**
 * What goes around one method, outermost first, for calls from outside and for self-calls.
 * `advice` is in the order it was added. An `exempt` method gets only the advice that names it.
 */
export function adviceFor(
  advice: readonly Advice[],
  key: MethodKey,
  exempt: boolean,
): { outside: Advice[]; self: Advice[] } {
  const covering = advice.filter((each) => each.methods?.includes(key) ?? (!exempt && passesTest(each, key)));
  const beats = (a: Advice, b: Advice): boolean => displaces(a, b, covering.indexOf(a) > covering.indexOf(b));
  const outside = outermostFirst(covering.filter((each) => !covering.some((rival) => beats(rival, each))));
  const self = outside.filter((each) => each.selfCalls || covering.some((lost) => lost.selfCalls && beats(each, lost)));
  return { outside, self };
}

function passesTest({ behaviour, test }: Advice, key: MethodKey): boolean {
  if (test === undefined) return true;
  const answer: unknown = test(String(key));
  if (!isPromise(answer)) return Boolean(answer);
  throw invalid(
    `the \`methods\` function of ${behaviour.name} returned a promise for ${String(key)}.`,
    'Return true or false. A method cannot wait to learn whether it is intercepted.',
  );
}

function displaces(a: Advice, b: Advice, isLater: boolean): boolean {
  const { kind, variant, displacement } = b.behaviour;
  if (a.behaviour.kind !== kind || a.behaviour.variant !== variant) return false;

  const lead = nearness(a) - nearness(b);
  if (displacement === 'always') return lead > 0 || (lead === 0 && isLater);
  if (a.declaredBy === undefined || b.declaredBy === undefined) return false;
  const restates = lead === 0 && isLater && a.declaredBy !== b.declaredBy;
  return restates || (displacement === 'decorators' && lead > 0);
}

/** Naming the method counts most; then an option beats a decorator. */
function nearness({ methods, declaredBy }: Advice): number {
  return (methods === undefined ? 0 : 2) + (declaredBy === undefined ? 1 : 0);
}
