import { invalid, type Position } from './position';

/** The most that one configuration may hold, over all its files; and the most that expansion may add to it. */
export const MAX_SIZE = 10 * 1024 * 1024;

export const MAX_INCLUDE_DEPTH = 32;

/** Far above any real file, and far below what would overflow the stack. */
const MAX_NESTING = 100;

export function checkNesting(depth: number, what: string, at: Position): void {
  if (depth > MAX_NESTING) throw invalid(`${what} nest more than ${MAX_NESTING} levels deep.`, at, 'Flatten them.');
}

/** Counts what aliases and substitutions add, before it is built, so that a runaway one is refused at once. */
export class ExpansionBudget {
  private spent = 0;

  spend(size: number, what: string, at: Position): void {
    this.spent += size;
    if (this.spent <= MAX_SIZE) return;
    throw invalid(`${what} expand to more than 10 MB.`, at, `Look for ${what} that repeat one another many times.`);
  }
}
