import { checkSettings, invalid } from '../errors/bad-input';
import type { Lifestyle, Slot } from './lifestyle';

/** The size of a pool. */
export interface PoolOptions {
  /** How many instances are built when the first one is needed, that one included. */
  readonly initial?: number;
  /**
   * How many idle instances are kept. Nobody waits for the pool: it builds more, and disposes them when they return.
   * Default: 16.
   */
  readonly max?: number;
}

/**
 * A lifestyle that lends each consumer an instance from a pool. When the consumer is disposed, the instance's
 * `recycle()` method is called, if it has one, and the instance returns to the pool.
 *
 * @example
 * ```ts
 * container.register(Component.for(Parser).lifestyle(pooled({ initial: 2, max: 8 })));
 * ```
 */
export function pooled(options: PoolOptions = {}): Lifestyle {
  checkSettings(options, 'pooled()', ['initial', 'max']);
  const { initial = 0, max = Math.max(initial, 16) } = options;
  if (!(Number.isInteger(initial) && initial >= 0 && typeof max === 'number' && max >= initial)) {
    throw invalid('pooled() needs whole numbers with 0 ≤ initial ≤ max.');
  }
  return {
    name: 'pooled',
    heldBy: 'container',
    manage() {
      const idle: Slot[] = [];
      let spare = initial - 1;
      return (request) => {
        const slot = idle.pop() ?? request.newSlot();
        for (; spare > 0; spare--) {
          const extra = request.newSlot();
          request.fill(extra);
          idle.push(extra);
        }
        request.onRelease(() => giveBack(slot, idle, max));
        return slot;
      };
    },
  };
}

/** Stays synchronous unless `recycle()` or a disposer is async. An instance that fails to recycle is never lent again. */
function giveBack(slot: Slot, idle: Slot[], max: number): unknown {
  const keep = (): unknown => (idle.length < max ? idle.push(slot) : slot.clear());
  const discard = async (error: unknown): Promise<never> => {
    await slot.clear();
    throw error;
  };
  let recycled: unknown;
  try {
    recycled = (slot.instance as { recycle?(): unknown } | undefined)?.recycle?.();
  } catch (error) {
    return discard(error);
  }
  return (recycled as PromiseLike<unknown> | undefined)?.then ? Promise.resolve(recycled).then(keep, discard) : keep();
}
