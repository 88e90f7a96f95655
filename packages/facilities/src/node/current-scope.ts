import { AsyncLocalStorage } from 'node:async_hooks';
import type { Scope } from '@barbican/core';

// Node starts to track async context at the first `run`, so importing this module slows nothing down.
export const currentScope = new AsyncLocalStorage<Scope>();

type Method = (...args: unknown[]) => unknown;

/** Makes the named methods of `target` run with `scope` current, whoever calls them. Returns `target`. */
export function bindMethods<T extends object>(target: T, names: readonly string[], scope: Scope): T {
  const methods = target as Record<string, Method>;
  for (const name of names) {
    const method = methods[name]!;
    methods[name] = (...args) => currentScope.run(scope, Reflect.apply, method, target, args);
  }
  return target;
}

const eventScope = Symbol('barbican.eventScope');
const ownEmit = Symbol('barbican.ownEmit');
type Emitter = { emit: Method; listenerCount(event: unknown): number; [eventScope]?: Scope; [ownEmit]?: Method };

/** Makes `scope` current for the listeners of `target`, in place of the context of whoever emits. The last call wins. */
export function bindEvents(target: object, scope: Scope): void {
  const emitter = target as Emitter;
  if (!emitter[eventScope]) {
    emitter[ownEmit] = emitter.emit;
    emitter.emit = emitInScope;
  }
  emitter[eventScope] = scope;
}

function emitInScope(this: Emitter, ...args: unknown[]): unknown {
  // Most of a request's events have no listener.
  if (this.listenerCount(args[0]) === 0) return Reflect.apply(this[ownEmit]!, this, args);
  return currentScope.run(this[eventScope]!, Reflect.apply, this[ownEmit]!, this, args);
}

export function isGenerator<T>(given: T): given is T & object {
  const tag = (given as Partial<Record<symbol, unknown>> | undefined)?.[Symbol.toStringTag];
  return tag === 'AsyncGenerator' || tag === 'Generator';
}
