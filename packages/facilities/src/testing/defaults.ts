import type { Wrapper } from '@barbican/core';
import type { AnyFunction } from './types';

/** For each kind of function, one that gives nothing in the same way. */
const EMPTY = new Map<unknown, AnyFunction>([
  ['AsyncFunction', async () => {}],
  ['GeneratorFunction', function* () {}],
  ['AsyncGeneratorFunction', async function* () {}],
]);

type Work = (() => unknown) | { proceed?(): unknown } | undefined;

const letThrough = (work: Work): unknown => (typeof work === 'function' ? work() : work?.proceed?.());
const letThroughAsync = async (work: Work): Promise<unknown> => letThrough(work);

/** A span that records nothing. */
const idleSpan: object = new Proxy({}, { get: () => () => idleSpan });

/** The methods of a transaction manager, a resilience policy and a tracer, whose tokens do not show their shape. */
const OF_ASPECTS = new Map<unknown, AnyFunction>([
  ['run', letThroughAsync],
  ['afterCommit', async (hook) => void (await letThrough(hook))],
  [
    'execute',
    async (work, signal = new AbortController().signal) =>
      typeof work === 'function' ? work({ signal, attempt: 0 }) : undefined,
  ],
  ['startActiveSpan', (...args) => args.at(-1)(idleSpan)],
]);

/**
 * What the mock of a method does until it is stubbed, if anything. `real` is the class's method, where there is one.
 * A mock that `wrappers` depend on has to pass each call on, or the method under test would not run.
 */
export function defaultFor(
  name: string | undefined,
  real: unknown,
  wrappers: readonly Wrapper[],
): AnyFunction | undefined {
  const kind: unknown = typeof real === 'function' && Reflect.get(real, Symbol.toStringTag);
  if (wrappers.length === 0) return EMPTY.get(kind);
  if (OF_ASPECTS.has(name) && wrappers.some(({ role }) => role === 'interceptor')) return OF_ASPECTS.get(name);
  return kind === 'AsyncFunction' ? letThroughAsync : (EMPTY.get(kind) ?? letThrough);
}
