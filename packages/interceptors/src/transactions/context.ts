import { AsyncLocalStorage } from 'node:async_hooks';
import { trackAttempts, type Attempt } from '../resilience/attempt';
import { shared } from '../shared';
import type { Call } from './call';
import type { TransactionState } from './state';

/** Where running code stands with one database. */
export interface TransactionContext {
  /** The call that its statements belong to; none if it has stepped outside. */
  readonly call?: Call;
  /** The last transaction or savepoint that it entered, and whose connection its callers may therefore still hold. */
  readonly holder?: TransactionState;
}

interface Store {
  /** By driver, in order of entry. */
  readonly contexts?: ReadonlyMap<object, TransactionContext>;
  readonly attempt?: Attempt;
}

// One storage serves every database, since each one in use slows every promise in the process.
// Node.js switches it on at the first `run`, so importing, installing and plain queries cost nothing.
const storage = /* @__PURE__ */ shared('transaction storage', () => new AsyncLocalStorage<Store | undefined>());

export function contextOf(driver: object): TransactionContext | undefined {
  return storage.getStore()?.contexts?.get(driver);
}

/** The most recently entered call on one of `drivers`. */
export function innermostCall(drivers: readonly object[]): Call | undefined {
  let innermost: Call | undefined;
  for (const [driver, { call }] of storage.getStore()?.contexts ?? []) {
    if (call && drivers.includes(driver)) innermost = call;
  }
  return innermost;
}

export function enter<T>(driver: object, context: TransactionContext, work: () => T): Promise<Awaited<T>> {
  return enterNow(driver, context, awaiting(work));
}

/** The same for an async function, which does its own awaiting. */
export function enterNow<T>(driver: object, context: TransactionContext, work: () => Promise<T>): Promise<T> {
  const store = storage.getStore();
  const contexts = new Map(store?.contexts);
  // Deleting first moves the entry to the end, which keeps the map in order of entry.
  contexts.delete(driver);
  contexts.set(driver, context);
  return storage.run({ contexts, attempt: store?.attempt }, work);
}

/** Ties `work` to the transactions of the running code, and to nothing else in its async context. */
export function carryTransactions<T>(work: () => T): () => Promise<Awaited<T>> {
  const store = storage.getStore();
  return () => storage.run(store, awaiting(work));
}

/** The attempt of a resilience policy that the running code belongs to. */
export function currentAttempt(): Attempt | undefined {
  return storage.getStore()?.attempt;
}

export function enterAttempt<T>(attempt: Attempt | undefined, work: () => T): T {
  return storage.run({ contexts: storage.getStore()?.contexts, attempt }, work);
}

/** From now on, resilience policies make their attempts known to the transactions under them. */
export function cooperateWithPolicies(): void {
  trackAttempts({ current: currentAttempt, enter: enterAttempt });
}

/** Awaited inside, because a returned query builder only runs when something calls its `then`. */
function awaiting<T>(work: () => T): () => Promise<Awaited<T>> {
  return async (): Promise<Awaited<T>> => await work();
}
