import { AsyncLocalStorage } from 'node:async_hooks';
import type { Call } from './call';
import type { Unit } from './unit';

/** Where running code stands with one database. */
export interface Position {
  /** The call that its statements belong to; none if it has stepped outside. */
  readonly call?: Call;
  /** The last transaction that it entered, and whose connection its callers may therefore still hold. */
  readonly holder?: Unit;
}

// One storage serves every database, since each one in use slows every promise in the process.
// Node.js switches it on at the first `run`, so importing, installing and plain queries cost nothing.
const storage = new AsyncLocalStorage<ReadonlyMap<object, Position>>();

export function positionIn(driver: object): Position | undefined {
  return storage.getStore()?.get(driver);
}

/** The most recently entered call on one of `drivers`. */
export function innermostCall(drivers: readonly object[]): Call | undefined {
  let innermost: Call | undefined;
  for (const [driver, { call }] of storage.getStore() ?? []) {
    if (call && drivers.includes(driver)) innermost = call;
  }
  return innermost;
}

export function enter<T>(driver: object, position: Position, work: () => T): Promise<Awaited<T>> {
  const positions = new Map(storage.getStore());
  // Deleting first moves the entry to the end, which keeps the map in order of entry.
  positions.delete(driver);
  positions.set(driver, position);
  // Awaited inside, because a returned query builder only runs when something calls its `then`.
  return storage.run(positions, async (): Promise<Awaited<T>> => await work());
}
