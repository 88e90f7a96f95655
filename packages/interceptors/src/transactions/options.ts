import type { Key } from '@barbican/core';
import { aFlag, aFunction, aKey, oneOf, type Rule } from '../options';
import type { Call } from './call';
import { isolationLevels, type TransactionMode } from './transaction';

const propagations = ['required', 'requiresNew', 'nested', 'supports', 'notSupported', 'mandatory', 'never'] as const;

/** Whether a call joins its caller's transaction, begins its own, opens a savepoint or runs with none. */
export type Propagation = (typeof propagations)[number];

/** The options of `@Transactional`, `transactional` and `TransactionManager.run`. */
export interface TransactionOptions extends TransactionMode {
  /** Default: `'required'`, which joins the caller's transaction or else begins one. */
  readonly propagation?: Propagation;
  /** How long each attempt may run before it is rolled back with `TRANSACTION_TIMEOUT`. */
  readonly timeoutMs?: number;
  /**
   * Return `false` to commit in spite of `error`. The caller still gets the error. Default: every error rolls back.
   */
  readonly rollbackOn?: (error: unknown) => boolean;
  /**
   * How many times to run the call again after a serialization failure or deadlock. Only the call that began the
   * transaction is retried. Default: 0.
   */
  readonly retries?: number;
  /** The `connection` of the database to use. Default: the one installed first. */
  readonly connection?: Key;
}

/** The options of `TransactionManager.run`. */
export interface RunOptions extends TransactionOptions {
  /** Aborting it cancels the running statement and rolls back, as a timeout does. The call rejects with its reason. */
  readonly signal?: AbortSignal;
}

/** One transactional call, before it has a transaction. */
export interface CallRequest<T> {
  /** What messages call it. */
  readonly name: string;
  readonly options: RunOptions;
  work(call: Call | undefined): T | PromiseLike<T>;
}

/** Past this, `setTimeout` fires at once. */
const longestDelay = 2 ** 31 - 1;

export const aDuration: Rule = [
  (value) => typeof value === 'number' && value > 0 && value <= longestDelay,
  `a number of milliseconds above 0, up to ${longestDelay}`,
];

export const transactionRules: Record<keyof TransactionOptions, Rule> = {
  propagation: oneOf(propagations),
  isolation: oneOf(isolationLevels),
  readOnly: aFlag,
  timeoutMs: aDuration,
  rollbackOn: aFunction,
  retries: [(value) => Number.isInteger(value) && (value as number) >= 0, 'a whole number, 0 or more'],
  connection: aKey,
};

export const runRules: Record<keyof RunOptions, Rule> = {
  ...transactionRules,
  signal: [(value) => typeof (value as AbortSignal | null)?.aborted === 'boolean', 'an AbortSignal'],
};
