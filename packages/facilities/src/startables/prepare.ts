import type { BarbicanError } from '@barbican/core';
import type { Failure } from '../failures';
import { TimeoutError, within } from './deadline';

/**
 * Runs a phase that comes before the starts. Its own errors pass through, since they already say what is wrong. If it
 * is cut short, this resolves with what it was waiting for and what had failed so far. `work` must then reject at
 * once, with those in its message and its `errors`.
 */
export async function prepare(
  phase: string,
  work: (signal: AbortSignal) => Promise<unknown>,
  timeoutMs: number,
  halted: AbortSignal,
): Promise<Failure[]> {
  if (halted.aborted) return [];
  const controller = new AbortController();
  const pending = work(controller.signal);
  try {
    await within(timeoutMs, pending, halted);
    return [];
  } catch (error) {
    if (!(error instanceof TimeoutError) && !halted.aborted) throw error;
    controller.abort(error);
    const report = (await pending.then(undefined, (thrown: unknown) => thrown)) as BarbicanError | undefined;
    const earlier = (report?.errors ?? []).map((each) => ({ what: `${phase} failed`, error: each }));
    if (halted.aborted) return earlier;
    const timeout = new TimeoutError(`${(error as TimeoutError).message}\n${withoutCode(report)}`.trim());
    return [{ component: report?.path?.[0], what: `${phase} did not finish`, error: timeout }, ...earlier];
  }
}

function withoutCode(report: BarbicanError | undefined): string {
  return report?.message.replace(`${report.code}: `, '') ?? '';
}
