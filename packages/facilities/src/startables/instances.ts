import type { Lifecycle } from './startable';

/** Stops what was started. */
export type Stop = () => Promise<unknown>;

interface Run extends Lifecycle {
  readonly started: Promise<unknown>;
  components: number;
}

/**
 * Calls start and stop methods. One object can be several components, as when a factory hands it on: it starts with
 * the first of them and stops with the last.
 */
export class Instances {
  readonly #runs = new Map<unknown, Run[]>();

  async start(instance: unknown, { start, stop }: Lifecycle, signal: AbortSignal): Promise<Stop> {
    const call = async (method: Lifecycle['start'], ...args: unknown[]): Promise<unknown> =>
      method === undefined ? undefined : Reflect.apply(Reflect.get(instance as object, method), instance, args);

    const runs = this.#runs.get(instance) ?? [];
    const shared = runs.find((run) => run.start === start && run.stop === stop);
    const run = shared ?? { start, stop, started: call(start, signal), components: 0 };
    if (!shared) this.#runs.set(instance, [...runs, run]);
    run.components++;
    await run.started;
    return async () => --run.components === 0 && call(stop);
  }
}
