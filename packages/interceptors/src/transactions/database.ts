import { isGeneratorObject } from 'node:util/types';
import type { Key } from '@barbican/core';
import { Call } from './call';
import { completeSavepoint, completeTransaction } from './completion';
import { Connections } from './connections';
import { contextOf, cooperateWithPolicies, currentAttempt, enter, enterAttempt, enterNow } from './context';
import type { TransactionContext } from './context';
import type { StatementRouter, TransactionDriver } from './driver';
import * as errors from './errors';
import type { CallRequest } from './options';
import { backOff, metConflict } from './retrying';
import { createRouter } from './router';
import type { TransactionState } from './state';
import { isolationLevels } from './transaction';
import { failed, promised, resultOf, unwrap, within, type Result } from './waiting';

/** The settings of `transactions()`, with its keys resolved and its defaults filled in. */
export interface Settings {
  readonly driver: TransactionDriver<unknown>;
  readonly replica: TransactionDriver<unknown> | undefined;
  readonly acquireTimeoutMs: number;
  readonly onBegin: ((connection: unknown) => unknown) | undefined;
  readonly onError: (error: unknown) => unknown;
}

/** What a call's body gave, and whether its work is to be kept. */
interface Verdict<T> {
  readonly result: Result<T>;
  readonly keep: boolean;
}

/** One installation of `transactions()`. It holds the rules of propagation. */
export class Database {
  readonly driver: TransactionDriver<unknown>;
  /** The handle that components inject. */
  readonly connection: unknown;

  private readonly primary: Connections;
  private readonly replica: Connections | undefined;
  private readonly router: StatementRouter<unknown>;
  /** The calls that begin a transaction, from their wait for a connection to their last hook. */
  private readonly running = new Set<Promise<unknown>>();
  /** Those of them that hold a connection. */
  private readonly owners = new Set<Call>();
  private status: 'open' | 'closing' | 'closed' = 'open';

  constructor(
    readonly key: Key,
    /** Lower for one that was installed earlier. */
    readonly installation: number,
    private readonly settings: Settings,
  ) {
    const { driver, replica, acquireTimeoutMs } = settings;
    this.driver = driver;
    this.primary = new Connections(key.name, driver, acquireTimeoutMs);
    this.replica = replica && new Connections(`the replica of ${key.name}`, replica, acquireTimeoutMs);
    this.router = createRouter({ name: key.name, driver, connections: this.primary, run: this.run.bind(this) });
    this.connection = driver.createConnection(this.router);
    cooperateWithPolicies();
  }

  run<T>(request: CallRequest<T>, from = contextOf(this.driver)): Promise<T> {
    return promised(() => this.propagate(request, from));
  }

  private propagate<T>(request: CallRequest<T>, from: TransactionContext | undefined): Promise<T> {
    const { propagation = 'required' } = request.options;
    if (propagation === 'requiresNew') return this.begin(request, from);

    const caller = from?.call;
    if (!caller) {
      if (propagation === 'required' || propagation === 'nested') return this.begin(request, from);
      if (propagation === 'mandatory') throw errors.transactionRequired(request.name);
      return Promise.resolve(request.work(undefined));
    }
    if (propagation === 'notSupported')
      return enter(this.driver, { holder: from.holder }, () => request.work(undefined));

    caller.state.assertOpen();
    if (propagation === 'never') throw errors.transactionForbidden(request.name, caller.state.root.name);
    return propagation === 'nested' ? this.nest(request, caller) : this.join(request, caller);
  }

  /** Refuses new transactions, gives the open ones time to end, and rolls back the rest. */
  async close(): Promise<void> {
    this.status = 'closing';
    const quiet = async (): Promise<void> => {
      while (this.running.size > 0) await Promise.allSettled(this.running);
    };
    await resultOf(within(quiet(), this.settings.acquireTimeoutMs, () => new Error('Transactions are still open.')));
    this.status = 'closed';
    this.stopOwners();
    this.driver.detach?.(this.router);
  }

  private stopOwners(): void {
    for (const call of this.owners) call.stop('its container was disposed', errors.disposed(call.name));
  }

  private async begin<T>(request: CallRequest<T>, from: TransactionContext | undefined): Promise<T> {
    // While closing, a transaction that is being waited for may still begin those that it needs.
    if (this.status === 'closed' || (this.status === 'closing' && !from)) throw errors.disposed(request.name);
    const attempts = this.runWithRetries(request, from);
    this.running.add(attempts);
    try {
      return await attempts;
    } finally {
      this.running.delete(attempts);
    }
  }

  private async runWithRetries<T>(request: CallRequest<T>, from: TransactionContext | undefined): Promise<T> {
    const { isolation, readOnly, retries = 0 } = request.options;
    const connections = (readOnly && this.replica) || this.primary;
    for (let retry = 0; ; await backOff(retry++)) {
      let state: TransactionState;
      try {
        state = await connections.begin(from, request.name, { isolation, readOnly }, signalsOf(request));
      } catch (error) {
        if (retry < retries && metConflict(this.driver, error)) continue;
        throw error;
      }
      const call = new Call(request.name, state);
      this.owners.add(call);
      if (this.status === 'closed') this.stopOwners();
      const { result: given, keep } = await this.performAndClose(call, request);
      // A policy must not repeat the call while its commit is under way, nor afterwards unless that was refused.
      const attempt = !readOnly && (keep || state.inDoubt) ? currentAttempt() : undefined;
      attempt?.countCommits(1);
      const { outcome, result } = await completeTransaction(state, keep, given);
      if (outcome === 'rolledBack') attempt?.countCommits(-1);
      this.owners.delete(call);

      const outside = { holder: from?.holder };
      if (outcome === 'committed' && state.hooks.has('afterCommit')) {
        const failures = await this.runHooks(state, 'afterCommit', outside);
        if (failures.length > 0) {
          throw errors.afterCommitFailed(request.name, result.ok ? failures : [...failures, result.error]);
        }
      } else if (outcome === 'rolledBack') {
        await this.afterRollback(state, outside);
        if (!result.ok && retry < retries && !call.stoppedBy && metConflict(this.driver, result.error, state)) continue;
      }
      return unwrap(result);
    }
  }

  private async nest<T>(request: CallRequest<T>, caller: Call): Promise<T> {
    const state = await caller.state.nest(request.name);
    const call = new Call(request.name, state, caller);
    const { result: given, keep } = await this.performAndClose(call, request);
    const { outcome, result } = await completeSavepoint(state, keep, given);
    if (outcome === 'committed') noteKept(call, caller, request);
    if (outcome === 'rolledBack') await this.afterRollback(state, { call: caller, holder: caller.state });
    return unwrap(result);
  }

  private async join<T>(request: CallRequest<T>, caller: Call): Promise<T> {
    const { state } = caller;
    const call = new Call(request.name, state, caller);
    const verdict = await this.perform(call, request);
    call.finish();
    const { result, keep } = overrule(verdict, call);
    if (keep) noteKept(call, caller, request);
    if (!result.ok && !keep) state.doom(`${request.name}, which had joined it, failed`, result.error);
    if (result.ok && call.touched && !state.open && (state.rollbackReason || state.abandoned)) {
      throw state.closedError();
    }
    return unwrap(result);
  }

  /** Runs the call that began a transaction or savepoint, until that takes no more work. */
  private async performAndClose<T>(call: Call, request: CallRequest<T>): Promise<Verdict<T>> {
    const { state } = call;
    const verdict = await this.perform(call, request);
    await state.close();
    call.finish();
    if (!state.parent && state.hooks.has('beforeCommit') && !state.rollbackReason) {
      state.doom('work that it had not awaited added a beforeCommit hook too late');
    }
    return overrule(state.rollbackRequested ? { ...verdict, keep: false } : verdict, call);
  }

  private perform<T>(call: Call, request: CallRequest<T>): Promise<Verdict<T>> {
    const body = (): Promise<Verdict<T>> => {
      call.state.assertOpen();
      assertCompatible(request, call.state.root);
      return enterNow(this.driver, { call, holder: call.state }, () => this.runInside(call, request));
    };
    return call.run(body, request.options.timeoutMs, signalsOf(request)).catch((error) => ({
      result: failed(error),
      keep: !call.outermost && !call.stoppedBy && !this.rollsBack(request, error),
    }));
  }

  /** Runs a call's work, and if the call began the transaction, the hooks that belong inside it. */
  private async runInside<T>(call: Call, request: CallRequest<T>): Promise<Verdict<T>> {
    const { state } = call;
    const { onBegin } = this.settings;
    const announcing = call.outermost && this.driver.onBegin?.(call);
    if (announcing || (call.outermost && onBegin)) {
      await announcing;
      await onBegin?.(this.connection);
      state.assertOpen();
    }
    let result: Result<T>;
    try {
      result = { ok: true, value: await request.work(call) };
      if (isGeneratorObject(result.value)) throw errors.returnedGenerator(request.name);
    } catch (error) {
      if (call.stoppedBy || this.rollsBack(request, error)) return { result: failed(error), keep: false };
      result = failed(error);
    }
    for (const hook of call.outermost ? state.hooks.take('beforeCommit') : []) {
      if (!state.open || state.rollbackRequested || state.rollbackReason) break;
      await hook();
    }
    return { result, keep: true };
  }

  /** In doubt, it does. */
  private rollsBack({ options }: CallRequest<unknown>, error: unknown): boolean {
    try {
      return options.rollbackOn?.(error) !== false;
    } catch (fault) {
      this.report(fault);
      return true;
    }
  }

  private async afterRollback(state: TransactionState, context: TransactionContext): Promise<void> {
    for (const failure of await this.runHooks(state, 'afterRollback', context)) this.report(failure);
  }

  /** What has happened must be announced, so a policy that has given up on the call does not cancel its hooks. */
  private async runHooks(
    state: TransactionState,
    kind: 'afterCommit' | 'afterRollback',
    context: TransactionContext,
  ): Promise<unknown[]> {
    const failures: unknown[] = [];
    for (const hook of state.hooks.take(kind)) {
      await enterAttempt(undefined, () => enter(this.driver, context, hook)).catch((error) => failures.push(error));
    }
    return failures;
  }

  /** For errors that must not replace the one that the caller is owed. Nor may a failure to report them. */
  private report(error: unknown): void {
    const { onError } = this.settings;
    void resultOf((async () => onError(error))());
  }
}

/** The signals that cancel a call: its own, and those of the policies that it runs under. */
function signalsOf({ options: { signal } }: CallRequest<unknown>): readonly AbortSignal[] {
  const policies = currentAttempt()?.signals() ?? [];
  return signal ? [signal, ...policies] : policies;
}

/** Work that is kept in a transaction from outside a policy will commit with it, so the policy must not repeat it. */
function noteKept(call: Call, caller: Call, { options }: CallRequest<unknown>): void {
  if (call.touched && !options.readOnly) call.attempt?.countCommits(1, caller.attempt);
}

/** The work of a call that was stopped is never kept, whatever its body gave. */
function overrule<T>(verdict: Verdict<T>, { stoppedBy }: Call): Verdict<T> {
  return stoppedBy ? { result: verdict.result.ok ? stoppedBy : verdict.result, keep: false } : verdict;
}

function assertCompatible({ name, options }: CallRequest<unknown>, transaction: TransactionState): void {
  const { mode, driver } = transaction.checkout;
  const { isolation = driver.defaultIsolation ?? 'read committed', readOnly } = mode;
  if (options.isolation && isolationLevels.indexOf(options.isolation) > isolationLevels.indexOf(isolation)) {
    throw errors.incompatibleTransaction(name, options.isolation, transaction.name, isolation);
  }
  if (options.readOnly === false && readOnly) {
    throw errors.incompatibleTransaction(name, 'read-write', transaction.name, 'read-only');
  }
}
