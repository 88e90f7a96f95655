/** One error or warning, as data. */
export interface Finding {
  /** Says what kind of problem it is, such as `NOT_REGISTERED`. */
  readonly code: string;
  /** The names of the components that lead to the problem, starting with the one that was resolved. */
  readonly path: readonly string[];
  readonly message: string;
}

/** What an error may carry besides its code and message. */
export interface ErrorDetails {
  readonly path?: readonly string[];
  readonly cause?: unknown;
  readonly errors?: readonly unknown[];
}

/**
 * The class of every error that Barbican throws. Match on `code`, since the message may change.
 *
 * @example
 * ```ts
 * try {
 *   container.verify();
 * } catch (error) {
 *   if (error instanceof BarbicanError && error.code === 'VERIFICATION_FAILED') console.error(error.errors);
 * }
 * ```
 */
export class BarbicanError extends Error {
  /** Says what kind of error it is, such as `NOT_REGISTERED`. */
  readonly code: string;
  /** The names of the components that lead to the error, starting with the one that was resolved. */
  readonly path: readonly string[];
  /** The errors that this one reports together, or those that were thrown while cleaning up after it. */
  readonly errors: readonly unknown[];

  constructor(code: string, message: string, details: ErrorDetails = {}) {
    super(`${code}: ${message}`, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.path = details.path ?? [];
    this.errors = details.errors ?? [];
  }

  override get name(): string {
    return 'BarbicanError';
  }
}

/** Lays a message out: what happened, then where and how to fix it, indented. */
export function lines(...parts: (string | undefined)[]): string {
  return parts
    .filter((part) => part)
    .map((part) => part!.replaceAll('\n', '\n  '))
    .join('\n  ');
}

/** The text of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  const text = (thrown as Error | undefined)?.message ?? thrown;
  return typeof text === 'object' && text !== null ? 'an object was thrown' : String(text);
}
