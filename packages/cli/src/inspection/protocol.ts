import type { Description, Finding } from '@barbican/core';

/** What the command asks of the process that loads the application. Paths are absolute. */
export interface Request {
  readonly app: string;
  readonly tsconfig: string | undefined;
  readonly environment: boolean;
}

/** What that process found. */
export interface Report {
  /** Absent when a fault kept the application from finishing its container. */
  readonly description: Description | undefined;
  /** The faults that were thrown, while loading or by the `@Validate` methods. */
  readonly thrown: readonly Finding[];
}

export type Answer = Report | { readonly refusal: string };

/** The application can send messages too (process managers ask it to), so the answer travels under a key of its own. */
export interface Envelope {
  readonly barbicanAnswer: Answer;
}
