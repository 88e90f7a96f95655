/** One error or warning, as data. */
export interface Finding {
  readonly code: string;
  /** Names from the root down. */
  readonly path: readonly string[];
  readonly message: string;
}

/** What an error may carry besides its code and message. */
export interface ErrorDetails {
  readonly path?: readonly string[];
  readonly cause?: unknown;
  readonly errors?: readonly unknown[];
}

/** Every error that Barbican raises. Match on `code`: the message is for people. */
export class BarbicanError extends Error {
  readonly code: string;
  /** Names from the root of the graph down to the fault. */
  readonly path: readonly string[];
  /** The errors that this one gathers, or those met while cleaning up after it. */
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

/** Lays a message out: what happened, then where and how to mend it, indented. */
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
