import { isKey, token, type Token } from '@barbican/core';
import { invalid } from './options';

/** Raise it when a shared value changes so that an older copy of this package could not use it. */
const FORMAT = 1;
const REGISTRY = /* @__PURE__ */ Symbol.for('barbican.interceptors');

interface Registry {
  readonly format: number;
  readonly values: Map<string, unknown>;
}

/**
 * The one value that all copies of this package in a process have under `name`. The first copy to ask creates it.
 * A bundler, a test runner or two installed versions can each load a second copy.
 */
export function shared<T>(name: string, create: () => T): T {
  const fresh: Registry = { format: FORMAT, values: new Map() };
  const { format, values } = ((globalThis as { [REGISTRY]?: Registry })[REGISTRY] ??= fresh);
  if (format !== FORMAT) {
    throw invalid(
      'two versions of @barbican/interceptors that cannot work together are loaded.',
      'Keep one: `npm ls @barbican/interceptors barbican` lists them, and `npm dedupe` merges them.',
    );
  }
  if (!values.has(name)) values.set(name, create());
  return values.get(name) as T;
}

/** A token that is the same in every copy of this package, unless this copy's core does not accept the other's keys. */
export function sharedToken<T>(name: string, remedy?: string): Token<T> {
  const own = token<T>(name, { remedy });
  const first = shared(`token ${name}`, () => own);
  return isKey(first) ? first : own;
}
