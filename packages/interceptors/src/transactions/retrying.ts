import { BarbicanError } from '@barbican/core';
import type { Unit } from './unit';

/** Whether a transaction that was undone with `error` lost a race with another one. */
export function metConflict(unit: Unit, error: unknown): boolean {
  const seen = new Set<unknown>();
  for (let each = error; typeof each === 'object' && each && !seen.has(each); each = (each as Error).cause) {
    // These come from another transaction that this one began, and which must not be stored twice.
    if (each instanceof BarbicanError && ['AFTER_COMMIT_FAILED', 'COMMIT_UNKNOWN'].includes(each.code)) return false;
    seen.add(each);
  }
  // The conflict may have been caught, and some other error thrown in its place.
  return [...seen, unit.failure].some((each) => unit.link.driver.classify(each) === 'conflict');
}

/** A random pause that grows with each retry, so that rivals do not meet again in step. */
export function backOff(retry: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, Math.random() * Math.min(5 * 2 ** retry, 250)));
}
