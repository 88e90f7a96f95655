type Listener = (reason: unknown) => void;

/** A signal gets one listener of ours. Node.js warns of a leak at eleven, and one signal may serve every call. */
const listeners = new WeakMap<AbortSignal, Set<Listener>>();

/** Calls `listener` when one of `signals` aborts, or at once if one has. Gives the function that stops listening. */
export function onAbort(signals: readonly AbortSignal[], listener: Listener): () => void {
  for (const signal of signals) {
    if (signal.aborted) listener(signal.reason);
    else listenersOf(signal).add(listener);
  }
  return () => signals.forEach((signal) => listeners.get(signal)?.delete(listener));
}

function listenersOf(signal: AbortSignal): Set<Listener> {
  const known = listeners.get(signal);
  if (known) return known;
  const added = new Set<Listener>();
  listeners.set(signal, added);
  signal.addEventListener('abort', () => added.forEach((listener) => listener(signal.reason)), { once: true });
  return added;
}
