import type { Class } from '@barbican/core';

// Applications and their tests match on tsyringe's messages, so these read as its own do.

export const unregistered = (token: string | symbol): Error =>
  new Error(`Attempted to resolve unregistered dependency token: "${String(token)}"`);

export const noTypeInfo = (type: unknown): Error => new Error(`TypeInfo not known for "${(type as Class)?.name}"`);

export const noConstructor = (): Error =>
  new Error(
    'Attempted to construct an undefined constructor. Could mean a circular dependency problem. Try using `delay` function.',
  );

export const disposed = (): Error =>
  new Error('This container has been disposed, you cannot interact with a disposed container');

/** What a consumer throws when one of its constructor's arguments fails. */
export function cannotInject(type: Class, position: number, cause: unknown): Error {
  const name = /constructor\(([\w, ]+)\)/.exec(String(type))?.[1]!.split(',')[position]?.trim();
  const reason = String((cause as Error | undefined)?.message ?? cause).replaceAll('\n', '\n    ');
  const what = `${name ? `"${name}" ` : ''}at position #${position} of "${type.name}" constructor`;
  return new Error(`Cannot inject the dependency ${what}. Reason:\n    ${reason}`, { cause });
}
