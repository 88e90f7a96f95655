import { onDestroyMethodsOf } from '@barbican/core';
import { inTurn } from '../common';

/** A disposer with parameters is some other method of that name. */
export function disposerOf(instance: object): (() => unknown) | undefined {
  // Not `instance.dispose`: at the start every class is new to V8, which would cache each read for nothing.
  const dispose: unknown = Reflect.get(instance, 'dispose');
  return typeof dispose === 'function' && dispose.length === 0 ? (dispose as () => unknown) : undefined;
}

/** Runs an instance's `@OnDestroy` methods, and then its disposer unless that was one of them. */
export async function destroy(instance: object): Promise<void> {
  await inTurn([...new Set([...onDestroyMethodsOf(instance), disposerOf(instance)])], (method) =>
    method?.call(instance),
  );
}
