import { invalid, show, suggest } from '../errors/bad-input';
import { checkKey, nameOf, type Key } from '../keys/key';

/** The lifestyles that need no settings. */
export type LifestyleName = 'singleton' | 'transient' | 'scoped' | 'perResolve';

/** Decides who shares a component's instances, and when they are disposed. */
export interface Lifestyle {
  /** Shown in messages and graphs. */
  readonly name: string;
  /**
   * Who owns the instances. They are disposed with that holder. Each holder has one instance, unless `manage` is given.
   * What a container holds may not depend on what a scope holds.
   */
  readonly heldBy: 'container' | 'scope' | 'graph' | 'consumer';
  /** With `heldBy: 'graph'`: share below the outermost consumer that provides this key, not in the whole graph. */
  readonly boundTo?: Key;
  /** Called once for each component and holder. The function it returns picks the slot for each injection. */
  manage?(): (request: SlotRequest) => Slot;
}

/** A place for one instance. The container fills an empty slot, shares its construction, and empties it on failure. */
export interface Slot {
  /** The instance without its wrappers, or `undefined` until it is built. */
  readonly instance: unknown;
  /** Whether an instance is in it, or is being built for it. */
  readonly occupied: boolean;
  /** Disposes the instance now and empties the slot. Returns a promise only if that has to wait. */
  clear(): void | Promise<void>;
}

/** What a lifestyle can do while it picks a slot. */
export interface SlotRequest {
  /** Makes an empty slot. */
  newSlot(): Slot;
  /** Has a further slot filled as part of this resolve. */
  fill(slot: Slot): void;
  /** Calls `callback` when the consumer of this injection is disposed. A promise that it returns is awaited. */
  onRelease(callback: () => unknown): void;
}

export const singleton: Lifestyle = { name: 'singleton', heldBy: 'container' };
export const transient: Lifestyle = { name: 'transient', heldBy: 'consumer' };
export const scoped: Lifestyle = { name: 'scoped', heldBy: 'scope' };
const perResolve: Lifestyle = { name: 'perResolve', heldBy: 'graph' };

const byName = new Map([singleton, transient, scoped, perResolve].map((lifestyle) => [lifestyle.name, lifestyle]));

/**
 * A lifestyle in which everything below a component of `key` shares one instance. Where such components are nested, the
 * outermost one counts.
 *
 * @example
 * ```ts
 * container.register(Component.for(UnitOfWork).lifestyle(boundTo(Handler)));
 * ```
 */
export function boundTo(key: Key): Lifestyle {
  checkKey(key, 'The key of boundTo()');
  return { name: `boundTo(${nameOf(key)})`, heldBy: 'graph', boundTo: key };
}

/** Turns what a user wrote into a lifestyle, or says why it is none. */
export function toLifestyle(given: LifestyleName | Lifestyle): Lifestyle {
  if (typeof given === 'string') {
    const known = byName.get(given);
    if (known) return known;
    throw invalid(`"${given}" is not a lifestyle.`, suggest(given, [...byName.keys()]));
  }
  const holders = given?.manage ? ['container', 'scope', 'graph'] : ['container', 'scope', 'graph', 'consumer'];
  if (typeof given?.name === 'string' && holders.includes(given.heldBy)) return given;
  throw invalid(
    `${show(given)} is not a lifestyle.`,
    `Pass a lifestyle's name, or an object with a name and a heldBy of ${holders.join(', ')}.`,
  );
}
