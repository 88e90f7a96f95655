import { AsyncResource } from 'node:async_hooks';
import { BarbicanError } from '@barbican/core';
import { carryTransactions } from './context';

export type HookKind = 'beforeCommit' | 'afterCommit' | 'afterRollback';

interface Hook {
  readonly kind: HookKind;
  readonly run: () => unknown;
  /** The async context of the code that added it. */
  readonly context: AsyncResource;
}

export function assertHook(kind: HookKind, hook: unknown): void {
  if (typeof hook !== 'function') throw new BarbicanError('INVALID_ARGUMENT', `${kind}() takes a function.`);
}

/** The hooks of one transaction or savepoint, in the order they were added. */
export class Hooks {
  private list: Hook[] = [];

  add(kind: HookKind, run: () => unknown): void {
    this.list.push({ kind, run, context: new AsyncResource('TransactionHook') });
  }

  has(kind: HookKind): boolean {
    return this.list.some((hook) => hook.kind === kind);
  }

  /** Hands them all to the enclosing transaction, once their savepoint has been released. */
  moveTo(other: Hooks): void {
    for (const hook of this.list.splice(0)) other.list.push(hook);
  }

  /**
   * Takes out the hooks of one kind, and then any that those add. Each runs in the ambient scope and the trace of the
   * code that added it, and in the transactions of the code that calls it.
   */
  *take(kind: HookKind): Generator<() => Promise<unknown>> {
    while (this.has(kind)) {
      const taken = this.list.filter((hook) => hook.kind === kind);
      this.list = this.list.filter((hook) => hook.kind !== kind);
      for (const { context, run } of taken) yield () => context.runInAsyncScope(carryTransactions(run));
    }
  }
}
