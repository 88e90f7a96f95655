import { explain, toError } from '../diagnostics/messages';
import { Suspects } from '../diagnostics/remedies';
import type { BarbicanError } from '../errors/barbican-error';
import { disposeInBackground, type BackgroundDisposal } from '../ownership/disposal';
import { through, type Fault, type Node, type Problem } from '../planning/plan';
import type { Caller, Construction } from './construction';

/** The disposal of what a failed construction had built. */
interface Rollback extends BackgroundDisposal {
  readonly earlier: Rollback | undefined;
}

/**
 * What is thrown while a graph unwinds. Each level makes a new one, since a shared construction fails for several
 * consumers. Users never see it: it becomes a `BarbicanError` at the top.
 */
export class Failure {
  constructor(
    readonly fault: Fault,
    readonly rollback?: Rollback,
  ) {}
}

/** The faults behind errors that keep their meaning when they pass through a constructor that resolved something. */
const recursions = new WeakMap<object, Fault>();

export function failure(problem: Problem, node?: Node): Failure {
  return new Failure({ problem, trail: node && { node, next: undefined } });
}

/** What `thrown` means to the consumers of `node`. */
export function failureAt(node: Node | undefined, thrown: unknown): Failure {
  const { fault, rollback } = thrown instanceof Failure ? thrown : new Failure(faultOf(thrown));
  return new Failure(node ? through(node, fault) : fault, rollback);
}

function faultOf(cause: unknown): Fault {
  return recursions.get(cause as object) ?? { problem: { code: 'ACTIVATION_FAILED', cause }, trail: undefined };
}

/** Stops a construction, and frees its slot for the next attempt. */
export function cancel(construction: Construction): void {
  construction.failed = true;
  // A `created` listener has failed, and may have resolved the instance first. No entry point may keep it.
  if (construction.slot?.ready) construction.scope.container.planner.forgetAll();
  construction.slot?.empty();
}

/** Disposes what was built for `construction` alone, and returns the failure for its consumers. */
export function rollBack(construction: Construction, thrown: unknown): Failure {
  const { node, owner, scope } = construction;
  const passed = failureAt(node, thrown);
  cancel(construction);
  if (!owner) return passed;
  return new Failure(passed.fault, { ...disposeInBackground(owner, scope.owner), earlier: passed.rollback });
}

/** The rollbacks of a failure, innermost first. */
function rollbacksOf(thrown: unknown): Rollback[] {
  const steps: Rollback[] = [];
  for (let step = failureAt(undefined, thrown).rollback; step; step = step.earlier) steps.push(step);
  return steps.reverse();
}

export function isRollingBack(thrown: unknown): boolean {
  return rollbacksOf(thrown).some(({ pending }) => pending);
}

/** Resolves once everything that the failed construction had built is disposed. */
export function rolledBack(thrown: unknown): Promise<unknown> {
  return Promise.all(rollbacksOf(thrown).map(({ pending }) => pending));
}

/** The error that a caller gets. It takes along the errors that the rollback has met so far. */
export function errorOf(thrown: unknown, { scope, requester }: Caller): BarbicanError {
  const { fault } = failureAt(undefined, thrown);
  const errors = rollbacksOf(thrown).flatMap((step) => step.takeErrors().map(({ error }) => error));
  const { problem } = fault;
  const details = 'cause' in problem ? { cause: problem.cause, errors } : { errors };
  const suspects = new Suspects(scope.container.planner.registry);
  const error = toError(explain({ ...fault, asker: requester?.node?.label }, suspects), details);
  if (problem.code === 'CYCLE' || problem.code === 'TOO_DEEP') recursions.set(error, fault);
  return error;
}
