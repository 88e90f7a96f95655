// What policies and transactions know of each other. Policies also run in browsers, so nothing here needs Node.js.
import { BarbicanError } from '@barbican/core';
import { shared } from '../shared';
import { onAbort } from './abort';

/** Carries an attempt to the code that runs under it. */
export interface AttemptTracker {
  current(): Attempt | undefined;
  enter<T>(attempt: Attempt, work: () => T): T;
}

/** Set once there are transactions in the process. Until then, a policy has nothing to cancel and nothing to fear. */
export const tracking = /* @__PURE__ */ shared<{ tracker?: AttemptTracker }>('attempt tracking', () => ({}));

export function trackAttempts(given: AttemptTracker): void {
  tracking.tracker = given;
}

/** A call of a method under a policy. */
export interface PolicyCall {
  /** What messages call the method. */
  readonly name: string;
  /** The signal that its caller passed. */
  readonly signal: AbortSignal | undefined;
}

/** One run of a method under a policy. */
export class Attempt {
  /** Whether the method has yet to return. */
  running = true;

  /** The attempt of the policy around this one, unless that has returned and left this as background work. */
  private readonly parent: Attempt | undefined;
  private commits = 0;
  private cancellation: AbortController | undefined;
  private stopListening: (() => void) | undefined;

  constructor(
    private readonly call: PolicyCall,
    private readonly policySignal: AbortSignal | undefined,
    parent: Attempt | undefined,
  ) {
    this.parent = parent?.running || parent?.cancellation?.signal.aborted ? parent : undefined;
  }

  /** Whether a transaction under it has committed, or may have. */
  get committed(): boolean {
    return this.commits > 0;
  }

  /** Counts for this attempt and those around it, up to `outside`. */
  countCommits(change: number, outside?: Attempt): void {
    if (this === outside) return;
    this.commits += change;
    this.parent?.countCommits(change, outside);
  }

  /** The signals that abort if its policy, or one around it up to `outside`, gives up on the method or repeats it. */
  signals(outside?: Attempt): AbortSignal[] {
    return this === outside ? [] : [this.listen().signal, ...(this.parent?.signals(outside) ?? [])];
  }

  /** A timeout policy also aborts its signal when the method returns, which must not cancel its background work. */
  end(): void {
    if (this.policySignal?.aborted) this.listen();
    this.stopListening?.();
    this.running = false;
  }

  /** Cancels what it has left running, since the next attempt will do that work again. */
  supersede(): void {
    const error = new BarbicanError(
      'TRANSACTION_CLOSED',
      'this work was cancelled, because its retry policy has begun another attempt.',
    );
    this.listen().abort(Object.assign(error, { superseded: true }));
  }

  private listen(): AbortController {
    if (this.cancellation) return this.cancellation;
    const cancellation = (this.cancellation = new AbortController());
    if (this.running && this.policySignal) {
      this.stopListening = onAbort([this.policySignal], () => cancellation.abort(this.abortReason()));
    }
    return cancellation;
  }

  /** A caller's own reason is passed on. A policy gives none but a bare `AbortError`, which explains nothing. */
  private abortReason(): unknown {
    const { call, parent } = this;
    if (call.signal?.aborted) return call.signal === parent?.policySignal ? parent.abortReason() : call.signal.reason;
    return new BarbicanError(
      'TRANSACTION_TIMEOUT',
      `the resilience policy of ${call.name} gave up on the call, so its open transactions were rolled back.\n` +
        "  Shorten the work, or raise the policy's timeout.",
      { cause: this.policySignal!.reason },
    );
  }
}

/** Whether `error`, or one that caused it, says that a transaction has committed or may have. */
export function reportsCommit(error: unknown): boolean {
  return [...causesOf(error)].some(({ code }) => code === 'AFTER_COMMIT_FAILED' || code === 'COMMIT_UNKNOWN');
}

/** `error`, its cause, the cause of that, and so on. TypeORM calls it `driverError`, and Sequelize `parent`. */
export function causesOf(error: unknown): Set<{ readonly code?: unknown }> {
  const causes = new Set<object>();
  for (let each = error; typeof each === 'object' && each && !causes.has(each);) {
    causes.add(each);
    const { cause, driverError, parent } = each as Record<string, unknown>;
    each = cause ?? driverError ?? parent;
  }
  return causes;
}
