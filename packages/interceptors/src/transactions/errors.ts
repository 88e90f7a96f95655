import { BarbicanError } from '@barbican/core';

/** Why a transaction cannot commit. */
export interface RollbackReason {
  /** Completes "…was rolled back, because". */
  readonly because: string;
  readonly cause?: unknown;
}

export function unexpectedRollback(call: string, reason: RollbackReason, errors: unknown[]): BarbicanError {
  return new BarbicanError(
    'UNEXPECTED_ROLLBACK',
    `${call} was rolled back, because ${reason.because}.\n` +
      "  Await all of a transaction's work. To carry on after a step that may fail, give that step propagation 'nested'.",
    { cause: reason.cause, errors },
  );
}

export function transactionClosed(call: string, cause?: unknown): BarbicanError {
  return new BarbicanError(
    'TRANSACTION_CLOSED',
    `the transaction of ${call} has ended, so this work cannot run in it.\n` +
      "  Await the work, register it with afterCommit(), or give it propagation 'requiresNew' or 'notSupported'.",
    { cause },
  );
}

export function transactionRequired(call: string): BarbicanError {
  return new BarbicanError(
    'TRANSACTION_REQUIRED',
    `${call} has propagation 'mandatory', and was called outside a transaction.\n  Call it from a transactional method.`,
  );
}

export function transactionForbidden(call: string, owner: string): BarbicanError {
  return new BarbicanError(
    'TRANSACTION_FORBIDDEN',
    `${call} has propagation 'never', and was called in the transaction of ${owner}.\n` +
      '  Call it before the transaction, or from afterCommit().',
  );
}

export function incompatibleTransaction(call: string, needs: string, owner: string, has: string): BarbicanError {
  return new BarbicanError(
    'INCOMPATIBLE_TRANSACTION',
    `${call} needs a ${needs} transaction, and that of ${owner} is ${has}.\n` +
      `  Give ${owner} the same option, or give ${call} propagation 'requiresNew'.`,
  );
}

export function transactionTimeout(call: string, ms: number): BarbicanError {
  return new BarbicanError(
    'TRANSACTION_TIMEOUT',
    `${call} ran for more than ${ms} ms, so its work was rolled back.\n  Shorten the work, or raise timeoutMs.`,
  );
}

export function acquireTimeout(database: string, ms: number): BarbicanError {
  return new BarbicanError(
    'ACQUIRE_TIMEOUT',
    `no connection to ${database} was ready within ${ms} ms.\n` +
      "  Shorten transactions, enlarge the pool or raise acquireTimeoutMs. 'requiresNew' and 'notSupported' each need a second connection.",
  );
}

export function savepointTimeout(call: string, ms: number): BarbicanError {
  return new BarbicanError(
    'ACQUIRE_TIMEOUT',
    `work in the transaction of ${call} waited ${ms} ms for a savepoint to end.\n` +
      "  Do not await the enclosing transaction's work, or a second savepoint, while a savepoint is open. If the savepoint is only slow, raise acquireTimeoutMs.",
  );
}

export function singleConnection(database: string, owner: string): BarbicanError {
  return new BarbicanError(
    'UNSUPPORTED_OPERATION',
    `${database} has only one connection, and the transaction of ${owner} holds it.\n` +
      "  Work under 'requiresNew' or 'notSupported' needs a second one. Use 'nested' or afterCommit() instead.",
  );
}

export function commitUnknown(call: string, cause: unknown): BarbicanError {
  return new BarbicanError(
    'COMMIT_UNKNOWN',
    `the database did not answer the commit of ${call}, so the work may or may not be stored.\n` +
      '  Read the data back before trying again.',
    { cause },
  );
}

export function endedByStatement(call: string, cause: unknown): BarbicanError {
  return new BarbicanError(
    'COMMIT_UNKNOWN',
    `a stored procedure ended the transaction of ${call}, so part of the work may be stored.\n` +
      "  Read the data back. Call a procedure that commits or changes the schema under propagation 'notSupported'.",
    { cause },
  );
}

export function afterCommitFailed(call: string, errors: unknown[]): BarbicanError {
  return new BarbicanError(
    'AFTER_COMMIT_FAILED',
    `an afterCommit hook of ${call} failed.\n  The commit stands, so do not repeat the call.`,
    { cause: errors[0], errors },
  );
}

export function disposed(call: string): BarbicanError {
  return new BarbicanError('DISPOSED', `${call} cannot run its transaction, because its container has been disposed.`);
}

export const generatorsAreRefused =
  "A generator's body runs after the call has returned, which is outside the transaction. " +
  'Return an array, or iterate inside a transactional method.';

export function returnedGenerator(call: string): BarbicanError {
  return new BarbicanError('UNSUPPORTED_OPERATION', `${call} returned a generator.\n  ${generatorsAreRefused}`);
}
