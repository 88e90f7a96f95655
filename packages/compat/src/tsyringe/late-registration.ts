import type { Key } from '@barbican/core';
import type { Table } from './entry';
import { calls } from './planned';
import { stepsOf } from './walk';

const warned = new WeakSet<Key>();

/**
 * tsyringe looks a token up when it reaches it, and Barbican plans a whole call first. So a call does not see what its own
 * constructors and factories register, unless it has to have that token and nothing provided it.
 */
export function warnIfPlanned(table: Table, key: Key): void {
  for (let call = calls.innermost; call && !warned.has(key); call = call.outer) {
    if (!call.table.isWithin(table)) continue;
    const isProvided = typeof key === 'function' || call.table.find(key).length > 0;
    const isPlanned = stepsOf(call.table, call.wanted).some(
      ({ wanted, trail }) => trail && wanted.key === key && (isProvided || wanted.optional || wanted.many),
    );
    if (!isPlanned) continue;
    warned.add(key);
    console.warn(
      `${key.name} was registered while ${call.wanted.key.name}, which depends on it, was being resolved.\n` +
        '  Unlike in tsyringe, the rest of that call does not see the new registration. Register it before the call.',
    );
  }
}
