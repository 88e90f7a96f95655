/** Calls `work`, a microtask later, in an async context that was fixed earlier. */
export type InContext = <T>(work: () => T | Promise<T>) => Promise<T>;

/**
 * Captures the current async context with no help from Node: a promise's reaction runs in the context where it was
 * added, whoever resolves the promise.
 */
export function captureContext(): InContext {
  const queue: (() => void)[] = [];
  let wake!: () => void;
  const wait = (): void => {
    void new Promise<void>((resolve) => (wake = resolve)).then(() => {
      wait();
      for (const next of queue.splice(0)) next();
    });
  };
  wait();

  return (work) =>
    new Promise((resolve) => {
      queue.push(() => resolve((async () => work())()));
      wake();
    });
}
