import type { Slot } from '@barbican/core';
import type { Binding } from './binding';
import type { Bindings } from './bindings';

/** One call to an emulated container. Plans are shared between containers, so they find the one that was asked here. */
export class Resolution {
  /** The instances whose lifetime is `'resolution'`. */
  slots: Map<Binding, Slot> | undefined = undefined;

  /**
   * @param bindings - the container that was asked.
   * @param positions - the bindings that a shared plan refers to by position, as they were when the call began.
   */
  constructor(
    readonly bindings: Bindings,
    readonly positions: readonly Binding[],
  ) {}
}

/** Barbican starts on every dependency of a graph before it awaits any, so a plain variable is enough. */
export const ambient = { current: undefined as Resolution | undefined };

/** The call that is being served now. There is none when Barbican's own container was asked. */
export const currentResolution = (): Resolution | undefined => ambient.current;

/** The bindings whose instances are being made without Barbican, outermost first. */
export const underway: Binding[] = [];

let inspections = 0;

/** Runs the container's own look at a value. A lazy proxy must not take that for its first use. */
export function inspecting<T>(look: () => T): T {
  inspections++;
  try {
    return look();
  } finally {
    inspections--;
  }
}

export const isInspecting = (): boolean => inspections > 0;
