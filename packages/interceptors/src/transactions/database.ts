import { isGeneratorObject } from 'node:util/types';
import type { Key } from '@barbican/core';
import { readOptions } from '../options';
import { Call } from './call';
import { Connections } from './connections';
import { enter, positionIn, type Position } from './context';
import type { StatementRouter, TransactionDriver } from './driver';
import { endSavepoint, endTransaction, type Ending } from './ending';
import * as errors from './errors';
import { transactionRules, type TransactionOptions } from './options';
import { backOff, metConflict } from './retrying';
import { isolationLevels } from './transaction';
import type { Unit } from './unit';
import { failed, resultOf, unwrap, within, type Result } from './waiting';

/** One transactional call, before it has a transaction. */
export interface Request<T> {
  /** What messages call it. */
  readonly name: string;
  readonly options: TransactionOptions;
  work(call: Call | undefined): T | PromiseLike<T>;
}

/** One installation of `transactions()`. It holds the rules of propagation. */
export class Database {
  /** The handle that components inject. */
  readonly connection: unknown;

  private readonly connections: Connections;
  /** The calls that begin a transaction, from their wait for a connection to their last hook. */
  private readonly running = new Set<Promise<unknown>>();
  /** Those of them that hold a connection. */
  private readonly owners = new Set<Call>();
  private state: 'open' | 'closing' | 'closed' = 'open';

  constructor(
    readonly key: Key,
    /** Lower for one that was installed earlier. */
    readonly installation: number,
    readonly driver: TransactionDriver<unknown>,
    private readonly acquireTimeoutMs: number,
    private readonly onError: (error: unknown) => unknown,
  ) {
    this.connections = new Connections(key.name, driver, acquireTimeoutMs);
    this.connection = driver.createConnection(this.router());
  }

  async run<T>(request: Request<T>, from = positionIn(this.driver)): Promise<T> {
    const { propagation = 'required' } = request.options;
    if (propagation === 'requiresNew') return this.begin(request, from);

    const caller = from?.call;
    if (!caller) {
      if (propagation === 'required' || propagation === 'nested') return this.begin(request, from);
      if (propagation === 'mandatory') throw errors.transactionRequired(request.name);
      return request.work(undefined);
    }
    if (propagation === 'notSupported')
      return enter(this.driver, { holder: from.holder }, () => request.work(undefined));

    caller.unit.assertOpen();
    if (propagation === 'never') throw errors.transactionForbidden(request.name, caller.unit.root.name);
    return propagation === 'nested' ? this.nest(request, caller) : this.join(request, caller);
  }

  /** Refuses new transactions, gives the open ones time to end, and rolls back the rest. */
  async close(): Promise<void> {
    this.state = 'closing';
    const quiet = async (): Promise<void> => {
      while (this.running.size > 0) await Promise.allSettled(this.running);
    };
    await resultOf(within(quiet(), this.acquireTimeoutMs, () => new Error('Transactions are still open.')));
    this.state = 'closed';
    this.stopOwners();
  }

  private stopOwners(): void {
    for (const call of this.owners) call.stop('its container was disposed', errors.disposed(call.name));
  }

  /** A router that is tied to a call sends to that call from anywhere, except from the calls that it has made. */
  private router(tiedTo?: Call): StatementRouter<unknown> {
    const position = (): Position | undefined => {
      const here = positionIn(this.driver);
      return !tiedTo || here?.call?.isWithin(tiedTo) ? here : { call: tiedTo, holder: tiedTo.unit.root };
    };
    return {
      send: async (statement) => {
        const from = position();
        return from?.call ? from.call.send(statement) : this.connections.borrow(from, statement);
      },
      transaction: async (work, mode) => {
        const name = `${this.key.name}.transaction()`;
        const options = readOptions(
          { ...mode, propagation: 'nested' as const },
          transactionRules,
          name,
          'INVALID_ARGUMENT',
        );
        return this.run({ name, options, work: (call) => work(this.router(call), call!) }, position());
      },
    };
  }

  private async begin<T>(request: Request<T>, from: Position | undefined): Promise<T> {
    // While closing, a transaction that is being waited for may still begin those that it needs.
    if (this.state === 'closed' || (this.state === 'closing' && !from)) throw errors.disposed(request.name);
    const attempts = this.attempt(request, from);
    this.running.add(attempts);
    try {
      return await attempts;
    } finally {
      this.running.delete(attempts);
    }
  }

  private async attempt<T>(request: Request<T>, from: Position | undefined): Promise<T> {
    const { isolation, readOnly, retries = 0 } = request.options;
    for (let retry = 0; ; retry++) {
      const unit = await this.connections.begin(from, request.name, { isolation, readOnly });
      const call = new Call(request.name, unit);
      this.owners.add(call);
      if (this.state === 'closed') this.stopOwners();
      const { fate, result } = await this.own(call, request, endTransaction);
      this.owners.delete(call);

      const outside = { holder: from?.holder };
      if (fate === 'kept') {
        const failures = await this.runHooks(unit.afterCommit, outside);
        if (failures.length > 0) {
          throw errors.afterCommitFailed(request.name, result.ok ? failures : [...failures, result.error]);
        }
      } else if (fate === 'undone') {
        await this.afterRollback(unit, outside);
        if (!result.ok && retry < retries && !call.stoppedBy && metConflict(unit, result.error)) {
          await backOff(retry);
          continue;
        }
      }
      return unwrap(result);
    }
  }

  private async nest<T>(request: Request<T>, caller: Call): Promise<T> {
    const unit = await caller.unit.nest(request.name);
    const { fate, result } = await this.own(new Call(request.name, unit, caller), request, endSavepoint);
    if (fate === 'undone') await this.afterRollback(unit, { call: caller, holder: unit.root });
    return unwrap(result);
  }

  private async join<T>(request: Request<T>, caller: Call): Promise<T> {
    const { unit } = caller;
    const call = new Call(request.name, unit, caller);
    const body = await this.perform(call, request);
    call.finish();
    const result = call.stoppedBy && body.ok ? failed(call.stoppedBy) : body;
    if (!result.ok && this.rollsBack(request, result.error)) {
      unit.doom(`${request.name}, which had joined it, failed`, result.error);
    }
    if (result.ok && call.touched && !unit.open && (unit.doomed || unit.abandoned)) throw unit.closedError();
    return unwrap(result);
  }

  /** Runs the call that began a unit, and ends the unit. */
  private async own<T>(call: Call, request: Request<T>, end: typeof endTransaction): Promise<Ending<T>> {
    const { unit } = call;
    const body = await this.perform(call, request);
    await unit.close();
    call.finish();
    if (call.stoppedBy) return end(unit, false, body.ok ? failed(call.stoppedBy) : body);
    return end(unit, !unit.rollbackRequested && (body.ok || !this.rollsBack(request, body.error)), body);
  }

  private perform<T>(call: Call, request: Request<T>): Promise<Result<T>> {
    const body = async (): Promise<T> => {
      call.unit.assertOpen();
      assertCompatible(request, call.unit.root);
      const value = await enter(this.driver, { call, holder: call.unit.root }, () => request.work(call));
      if (isGeneratorObject(value)) throw errors.returnedGenerator(request.name);
      return value;
    };
    return resultOf(call.run(body, request.options.timeoutMs));
  }

  /** In doubt, it does. */
  private rollsBack({ options }: Request<unknown>, error: unknown): boolean {
    try {
      return options.rollbackOn?.(error) !== false;
    } catch (fault) {
      this.report(fault);
      return true;
    }
  }

  private async afterRollback(unit: Unit, position: Position): Promise<void> {
    for (const failure of await this.runHooks(unit.afterRollback, position)) this.report(failure);
  }

  private async runHooks(hooks: (() => unknown)[], position: Position): Promise<unknown[]> {
    const failures: unknown[] = [];
    for (const hook of hooks) await enter(this.driver, position, hook).catch((error) => failures.push(error));
    return failures;
  }

  /** For errors that must not replace the one that the caller is owed. Nor may a failure to report them. */
  private report(error: unknown): void {
    void resultOf((async () => this.onError(error))());
  }
}

function assertCompatible({ name, options }: Request<unknown>, transaction: Unit): void {
  const { isolation = 'read committed', readOnly } = transaction.link.mode;
  if (options.isolation && isolationLevels.indexOf(options.isolation) > isolationLevels.indexOf(isolation)) {
    throw errors.incompatibleTransaction(name, options.isolation, transaction.name, isolation);
  }
  if (options.readOnly === false && readOnly) {
    throw errors.incompatibleTransaction(name, 'read-write', transaction.name, 'read-only');
  }
}
