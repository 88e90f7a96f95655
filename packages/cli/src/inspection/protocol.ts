import type { Description, Finding } from '@barbican/core';
import type { Origin } from '../locations/location';

/** What the command asks of the process that loads the application. Paths are absolute. */
export interface Request {
  readonly app: string;
  readonly tsconfig: string | undefined;
  readonly environment: boolean;
  /** Whether to find the origin of every component, and not only of those with findings. */
  readonly locateAll: boolean;
  /** Whether to look through the application's files for the targets of `controller()`. */
  readonly findControllers: boolean;
}

/** A finding, with the origin of what it is about. */
export interface LocatedFinding extends Finding, Origin {}

/** What that process found. */
export interface Report {
  /** Absent when a fault kept the application from finishing its container. */
  readonly description: Description | undefined;
  /** The description's errors, then those that were thrown, while loading or by the `@Validate` methods. */
  readonly errors: readonly LocatedFinding[];
  readonly warnings: readonly LocatedFinding[];
  /** By component. Empty unless `locateAll` was asked for. */
  readonly origins: readonly Origin[];
  /** The names that the application's files pass to `controller()`. Empty unless they were asked for. */
  readonly controllers: readonly string[];
}

/** The report on an application that has a container. */
export interface FullReport extends Report {
  readonly description: Description;
}

export type Answer = Report | { readonly refusal: string };

/** The application can send messages too (process managers ask it to), so the answer travels under a key of its own. */
export interface Envelope {
  readonly barbicanAnswer: Answer;
}
