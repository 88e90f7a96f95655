import { explain, toError } from '../diagnostics/messages';
import { Suspects } from '../diagnostics/remedies';
import type { BarbicanError } from '../errors/barbican-error';
import { andThen, DisposalError, end, type Mishap } from '../ownership/disposal';
import { assumeDuty } from '../ownership/duty';
import type { Frame, Lifetime } from '../ownership/frame';
import { Errand } from '../ownership/owner';
import { through, type Fault, type Node, type Problem } from '../planning/plan';

/** The disposal of what a failed construction had built. */
interface Cleanup {
  readonly mishaps: Mishap[];
  readonly done: Promise<void> | undefined;
  /** Reports, when the container or scope ends, the errors that no failed call has reported. */
  readonly report: Errand;
  readonly earlier: Cleanup | undefined;
}

/**
 * What is thrown while a graph unwinds. Each level makes a new one, since a shared construction fails for several
 * consumers. Users never see it: it becomes a `BarbicanError` at the top.
 */
export class Failure {
  constructor(
    readonly fault: Fault,
    readonly cleanup?: Cleanup,
  ) {}
}

/** The faults behind errors that keep their meaning when they pass through a constructor that resolved something. */
const recursions = new WeakMap<object, Fault>();

export function failure(problem: Problem, node?: Node): Failure {
  return new Failure({ problem, trail: node && { node, next: undefined } });
}

/** What `thrown` means to the consumers of `node`. */
export function failureAt(node: Node | undefined, thrown: unknown): Failure {
  const { fault, cleanup } = thrown instanceof Failure ? thrown : new Failure(faultOf(thrown));
  return new Failure(node ? through(node, fault) : fault, cleanup);
}

function faultOf(cause: unknown): Fault {
  return recursions.get(cause as object) ?? { problem: { code: 'ACTIVATION_FAILED', cause }, trail: undefined };
}

/** Frees the place of a frame that will not be completed. An instance that it got as far as constructing is still owed its end. */
export function giveUp(frame: Frame): void {
  if (frame.cell?.frame === frame) frame.cell.empty();
  try {
    if (frame.constructed) frame.duty ??= assumeDuty(frame.node!, frame.raw, frame.value, frame);
  } catch {
    // Looking for its disposer is what failed, and that error is on its way up.
  }
}

/** Disposes what was built for `frame` alone, and returns the failure for its consumers. */
export function abandon(frame: Frame, thrown: unknown): Failure {
  const { fault, cleanup: earlier } = failureAt(frame.node, thrown);
  giveUp(frame);
  const mishaps: Mishap[] = [];
  const report = new Errand(frame.lifetime, () => {
    if (mishaps.length > 0) throw new DisposalError(mishaps.splice(0));
  });
  frame.lifetime.addBusy(1);
  const done = andThen(end(frame, mishaps), () => {
    if (mishaps.length > 0) report.keep();
    frame.lifetime.addBusy(-1);
  });
  return new Failure(fault, done || mishaps.length > 0 ? { mishaps, done, report, earlier } : earlier);
}

/** Resolves once everything that the failed construction had built is disposed. */
export async function cleanedUp(thrown: unknown): Promise<void> {
  for (let step = thrown instanceof Failure ? thrown.cleanup : undefined; step; step = step.earlier) await step.done;
}

/** The error that a caller gets. It takes along the errors that cleaning up has met so far. */
export function errorOf(thrown: unknown, { container }: Lifetime): BarbicanError {
  const { fault, cleanup } = failureAt(undefined, thrown);
  const errors: unknown[] = [];
  for (let step = cleanup; step; step = step.earlier) {
    errors.unshift(...step.mishaps.splice(0).map(({ error }) => error));
    if (step.report.linked) step.report.parent!.unlink(step.report);
  }
  const { problem } = fault;
  const details = 'cause' in problem ? { cause: problem.cause, errors } : { errors };
  const error = toError(explain(fault, new Suspects(container.planner.registry)), details);
  if (problem.code === 'CYCLE' || problem.code === 'TOO_DEEP') recursions.set(error, fault);
  return error;
}
