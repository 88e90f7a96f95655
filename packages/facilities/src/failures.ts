import { BarbicanError } from '@barbican/core';

/** Something that went wrong in a user's code, and where. */
export interface Failure {
  /** The label of the component, unless the failure belongs to none. */
  readonly component?: string;
  /** Such as `Worker failed to start`. */
  readonly what: string;
  readonly error: unknown;
}

/** One error that names every failure, and carries what was thrown unchanged. The first failure is its cause. */
export function combine(code: string, failures: readonly Failure[], summary?: string): BarbicanError {
  const lines = failures.map(({ what, error }) => `${what}: ${reasonOf(error)}`);
  const component = failures.find((failure) => failure.component !== undefined)?.component;
  return new BarbicanError(code, (summary ? [summary, ...lines] : lines).join('\n  '), {
    path: component === undefined ? [] : [component],
    cause: failures[0]?.error,
    errors: failures.map(({ error }) => error),
  });
}

/** What went wrong, indented for the message of an error that has `error` for its cause. Anything can be thrown. */
export function reasonOf(error: unknown): string {
  return messageOf(error).replaceAll('\n', '\n  ');
}

function messageOf(error: unknown): string {
  if (typeof error !== 'object' || error === null) return String(error);
  // Node's AggregateError for a refused connection has a code and an empty message.
  const { message, code, name } = error as Record<string, unknown>;
  return String(message || code || name || 'an object was thrown');
}
