import type { Invocation } from '../interceptor';
import { onAbort } from './abort';
import { Attempt, reportsCommit, tracking, type AttemptTracker, type PolicyCall } from './attempt';

/** A policy, such as a retry or a timeout. Every cockatiel policy has this shape. */
export interface ResiliencePolicy {
  /** Calls `attempt` as often as the policy allows. Aborting `signal` makes the policy give up. */
  execute(attempt: (context: { signal: AbortSignal }) => unknown, signal?: AbortSignal): Promise<unknown>;
}

type Proceed = (signal: AbortSignal | undefined) => unknown;

/** Runs one call under a policy. */
export function execute(
  policy: ResiliencePolicy,
  signalAt: number | undefined,
  invocation: Invocation,
): Promise<unknown> {
  const given = signalAt === undefined ? undefined : ((invocation.args[signalAt] ?? undefined) as AbortSignal);
  const proceed: Proceed = (signal) => {
    if (signalAt !== undefined) invocation.args[signalAt] = signal;
    return invocation.proceed();
  };
  const { tracker } = tracking;
  if (!tracker) return executeHere(policy, given, proceed);
  const call = { name: `${invocation.component}.${String(invocation.method)}`, signal: given };
  return executeAroundTransactions(tracker, policy, call, proceed);
}

/** Lets the policy cancel the transactions of an attempt, and stops it from repeating an attempt that has committed. */
async function executeAroundTransactions(
  tracker: AttemptTracker,
  policy: ResiliencePolicy,
  call: PolicyCall,
  proceed: Proceed,
): Promise<unknown> {
  const given = call.signal;
  // A retry policy gives up only when its signal aborts, so it gets one that this call can abort.
  const giveUp = new AbortController();
  const stopListening = onAbort(given ? [given] : [], (reason) => giveUp.abort(reason));
  const runs: { attempt: Attempt; outcome: Promise<unknown> }[] = [];
  let unrepeatable: (typeof runs)[number] | undefined;

  const runOnce: Proceed = (signal) => {
    unrepeatable ??= runs.find(({ attempt }) => attempt.committed);
    if (unrepeatable) {
      giveUp.abort();
      return unrepeatable.outcome;
    }
    for (const { attempt } of runs.splice(0)) attempt.supersede();
    const attempt = new Attempt(call, signal, tracker.current());
    const outcome = tracker.enter(attempt, async () => {
      try {
        return await proceed(signal === giveUp.signal ? (given ?? signal) : signal);
      } catch (error) {
        if (reportsCommit(error)) attempt.countCommits(1);
        throw error;
      } finally {
        attempt.end();
      }
    });
    runs.push({ attempt, outcome });
    return outcome;
  };

  try {
    return await executeHere(policy, giveUp.signal, runOnce);
  } catch (error) {
    // A timeout inside the retry takes the abort for its own, and would hide what became of the call.
    if (unrepeatable && !unrepeatable.attempt.running) return unrepeatable.outcome;
    throw error;
  } finally {
    stopListening();
  }
}

/**
 * Runs every attempt in the async context of this call. A policy calls back from wherever it likes: a bulkhead does so
 * from the call that has just left it. A promise's callback runs in the context of the code that added it, so one is
 * always kept waiting here.
 */
function executeHere(policy: ResiliencePolicy, signal: AbortSignal | undefined, proceed: Proceed): Promise<unknown> {
  // What lies between a bulkhead and the method, such as a fallback, is the caller's code too.
  const parts = partsOf(policy);
  if (parts.slice(0, -1).some((part) => 'queueSlots' in part)) {
    const from = (index: number, given: AbortSignal | undefined): unknown =>
      index === parts.length ? proceed(given) : executeHere(parts[index]!, given, (next) => from(index + 1, next));
    return from(0, signal) as Promise<unknown>;
  }

  const due: (() => void)[] = [];
  let wake: () => void;
  const wait = (): void => {
    void new Promise<void>((resolve) => (wake = resolve)).then(() => {
      wait();
      for (const start of due.splice(0)) start();
    });
  };
  wait();

  let here = true;
  try {
    return policy.execute((context) => {
      if (here) return proceed(context?.signal);
      return new Promise((resolve) => {
        due.push(() => resolve((async () => await proceed(context?.signal))()));
        wake();
      });
    }, signal);
  } finally {
    here = false;
  }
}

/** The policies that cockatiel's `wrap` has combined, outermost first. It lists them from version 3.2 on. */
function partsOf(policy: ResiliencePolicy): ResiliencePolicy[] {
  const { wrapped } = policy as { wrapped?: unknown };
  return Array.isArray(wrapped) ? wrapped.flatMap(partsOf) : [policy];
}
