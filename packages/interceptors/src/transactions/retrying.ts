import { causesOf, reportsCommit } from '../resilience/attempt';
import type { TransactionDriver } from './driver';
import type { TransactionState } from './state';

/** Whether a transaction that was rolled back with `error`, or could not begin, lost a race with another one. */
export function metConflict(driver: TransactionDriver<unknown>, error: unknown, state?: TransactionState): boolean {
  // Such an error comes from another transaction that this one began, and which must not be stored twice.
  if (reportsCommit(error)) return false;
  // The conflict may have been caught, and some other error thrown in its place.
  const suspects = [...causesOf(error), state?.aborted?.error, state?.endedBy];
  return suspects.some((each) => each !== undefined && driver.classify(each) === 'conflict');
}

/** A random pause that grows with each retry, so that rivals do not meet again in step. */
export function backOff(retry: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, Math.random() * Math.min(5 * 2 ** retry, 250)));
}
