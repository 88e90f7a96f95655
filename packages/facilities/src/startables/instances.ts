import { answers } from './deadline';
import type { Lifecycle, Phase } from './startable';

/** One part of a stop. Each part has its own time, and `signal` fires when that is up. */
export interface StopPart {
  /** What did not happen if it fails, such as `its run method did not return`. The stop itself has none. */
  readonly problem?: string;
  run(signal: AbortSignal): Promise<unknown>;
}

interface Life extends Lifecycle {
  readonly started: Promise<unknown>;
  components: number;
  running?: { readonly controller: AbortController; readonly ended: Promise<unknown> };
}

/**
 * Calls start, run and stop methods. One object can be several components, as when a factory hands it on: it starts
 * with the first of them and stops with the last.
 */
export class Instances {
  readonly #lives = new Map<unknown, Life[]>();
  readonly #halted: AbortSignal;

  constructor(halted: AbortSignal) {
    this.#halted = halted;
  }

  /** Resolves once `instance` has started, with how to stop it. `onCrash` is told if its `run` fails. */
  async start(
    instance: unknown,
    lifecycle: Lifecycle,
    signal: AbortSignal,
    onCrash: (error: unknown) => void,
  ): Promise<StopPart[]> {
    const { start, run, stop } = lifecycle;
    const lives = this.#lives.get(instance) ?? [];
    const shared = lives.find((life) => life.start === start && life.run === run && life.stop === stop);
    const life = shared ?? { ...lifecycle, started: call(instance, start, signal), components: 0 };
    if (!shared) this.#lives.set(instance, [...lives, life]);
    life.components++;
    await life.started;

    if (run !== undefined && !life.running && !signal.aborted) {
      const controller = new AbortController();
      const onFailure = (error: unknown): void => void (answers(error, this.#halted) || onCrash(error));
      life.running = { controller, ended: call(instance, run, controller.signal).catch(onFailure) };
    }

    let isLast = false;
    const endRun = async (): Promise<void> => {
      isLast = --life.components === 0;
      if (!isLast) return;
      life.running?.controller.abort(this.#halted.reason);
      await life.running?.ended;
    };
    // A stop method gets no signal, since a third party's `close(callback)` would take it for its callback.
    const callStop = async (limit: AbortSignal): Promise<unknown> =>
      isLast && (typeof stop === 'function' ? call(instance, stop, limit) : call(instance, stop));
    return [{ problem: 'its run method did not return', run: endRun }, { run: callStop }];
  }

  clear(): void {
    this.#lives.clear();
  }
}

async function call(instance: unknown, phase: Phase | undefined, ...args: [AbortSignal] | []): Promise<unknown> {
  if (phase === undefined) return undefined;
  if (typeof phase === 'function') return phase(instance, args[0]!);
  return Reflect.apply(Reflect.get(instance as object, phase), instance, args);
}
