import { MAX_DEPTH } from '../planning/plan';
import { failure } from './failure';

/** How many calls to `resolve` are on the stack: a constructor may make one of its own. */
export const nesting = { calls: 0 };

/** Stack words for one level of the interpreter, and for failing and cleaning up. Both are generous. */
const WORDS_PER_LEVEL = 80;
const WORDS_TO_FAIL = 16_000;

/**
 * Refuses a nested call that the stack has no room for. Plans are at most 1,000 levels deep, but calls that nest add up,
 * and an overflow in the middle of cleaning up would lose what had been built.
 */
export function checkRoom(levels: number): void {
  if (nesting.calls + levels < 32) return;
  try {
    // Arguments take one word each, so this call fails exactly when that many words are not free.
    Reflect.apply(() => {}, undefined, new Array(WORDS_TO_FAIL + levels * WORDS_PER_LEVEL));
    if (nesting.calls <= MAX_DEPTH + 1) return;
  } catch {
    // The stack is nearly full.
  }
  throw failure({ code: 'TOO_DEEP' });
}
