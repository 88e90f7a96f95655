import { BarbicanError } from '@barbican/core';
import { explain, invalid, INVALID_CONFIGURATION, where, type Position, type Remark } from './files/position';

/** Looking for the nearest name takes time in the number of names, so only the first few faults get a suggestion. */
export const MAX_SUGGESTIONS = 20;

/** Gathers what need not stop the reading of a configuration at once: the values that are missing, and the warnings. */
export class Remarks {
  /** By problem, so that a variable is named once however often it is used. */
  private readonly missing = new Map<string, Remark>();
  /** By place and problem, since an alias repeats its anchor's value. */
  private readonly doubts = new Map<string, Remark>();
  private hasUnreadFile = false;

  get warnings(): Remark[] {
    return [...this.doubts.values()];
  }

  warn(remark: Remark): void {
    this.doubts.set(where(remark.at) + remark.problem, remark);
  }

  miss(remark: Remark): void {
    if (!this.missing.has(remark.problem)) this.missing.set(remark.problem, remark);
  }

  /** Notes that an include was skipped, because its path needs a value that is missing. */
  skipFile(): void {
    this.hasUnreadFile = true;
  }

  /** A file that could not be read may well hold the property, so then nothing is said. */
  missProperty(problem: string, at: Position, remedy: () => string): void {
    if (this.hasUnreadFile || this.missing.has(problem)) return;
    this.miss({ problem, at, remedy: this.missing.size < MAX_SUGGESTIONS ? remedy() : 'Give it a value.' });
  }

  /** Throws one error that names every value that is missing, if any is. */
  refuseMissing(): void {
    const missing = [...this.missing.values()];
    const errors = missing.map(({ problem, at, remedy }) => invalid(problem, at, remedy));
    if (errors.length === 0) return;
    if (errors.length === 1) throw errors[0];
    const each = missing.map(({ problem, at, remedy }) => explain(problem, at, remedy).replaceAll('\n', '\n  '));
    const message = [`${errors.length} values are missing.`, ...each].join('\n  ');
    throw new BarbicanError(INVALID_CONFIGURATION, message, { errors });
  }
}
