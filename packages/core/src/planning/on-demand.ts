import { invalid } from '../errors/bad-input';
import { nameOf, type Key } from '../keys/key';
import type { Registrable } from '../registration/classes';
import type { Model } from '../registration/model';
import type { Registry } from '../registration/registry';

// Components that come to be because something asks for them: those that loaders register, and members of generics.

/** The container that asked for the plan being made, and whether a loader is registering something for it. */
export const asking = { registry: undefined as Registry | undefined, isLoading: false };

/** Those that a container has only because one of its children asked. They are no part of its own diagnosis. */
export const madeForChildren = new WeakSet<Model>();

/** Thrown to take back a registration that a loader offered for the wrong name. */
const NOT_WHAT_WAS_ASKED = Symbol();

/** Keeps what a loader registers only if it is what was missed. */
export function accept(
  registry: Registry,
  offer: Registrable,
  key: Key,
  find: () => Model | undefined,
): Model | undefined {
  const outer = asking.isLoading;
  asking.isLoading = true;
  try {
    registry.journal.atomically(() => {
      const before = registry.candidates(key).length;
      registry.register([offer]);
      if (find()) return;
      if (registry.candidates(key).length > before) throw NOT_WHAT_WAS_ASKED;
      throw invalid(`a loader was asked for ${nameOf(key)}, and answered with something that does not provide it.`);
    });
  } catch (error) {
    if (error !== NOT_WHAT_WAS_ASKED) throw error;
  } finally {
    asking.isLoading = outer;
  }
  return find();
}
