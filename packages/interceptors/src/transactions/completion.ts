import { commitUnknown, unexpectedRollback } from './errors';
import type { TransactionState } from './state';
import { failed, promised, resultOf, within, type Result } from './waiting';

/** What became of the work of a transaction or savepoint, and what the call that began it is to give its caller. */
export interface Completion<T> {
  readonly outcome: 'committed' | 'rolledBack' | 'unknown';
  readonly result: Result<T>;
}

/** How long a rollback may take before its connection is closed, which rolls back too. */
const rollbackTimeoutMs = 5000;

/**
 * Commits or rolls back a closed transaction, and gives its connection back. It never throws.
 * `commit` is the wish of the call that began it, and `result` what that call's body gave.
 */
export async function completeTransaction<T>(
  state: TransactionState,
  commit: boolean,
  result: Result<T>,
): Promise<Completion<T>> {
  const { queue, session, driver } = state.checkout;
  if (commit && !state.rollbackReason && !state.inDoubt) {
    const answer = await resultOf(queue.busy ? queue.run(0, () => session.commit()) : promised(() => session.commit()));
    if (answer.ok && answer.value) {
      session.release(false);
      return { outcome: 'committed', result };
    }
    if (answer.ok) {
      state.doom('the database had aborted the transaction or lost its connection', state.endedBy);
    } else if (driver.classify(answer.error)) {
      // The refusal is all that there is to say, so the caller gets it as it is.
      [commit, result] = [false, failed(answer.error)];
    } else {
      session.release(true);
      return { outcome: 'unknown', result: failed(commitUnknown(state.name, answer.error)) };
    }
  }
  const completion = rolledBack(state, commit, result);
  const rollback = await rollBack(state, () => session.rollback());
  session.release(!rollback.ok);
  return state.inDoubt ? { outcome: 'unknown', result: failed(state.inDoubt) } : completion;
}

/** The same for a savepoint, after which the enclosing transaction goes on. */
export async function completeSavepoint<T>(
  state: TransactionState,
  commit: boolean,
  result: Result<T>,
): Promise<Completion<T>> {
  const parent = state.parent!;
  const { queue } = state.checkout;

  // The enclosing transaction can end during any wait, so `abandoned` is read again after each.
  if (commit && !state.rollbackReason && !state.abandoned) {
    const answer = await resultOf(queue.run(state.level, () => release(state)));
    if (!answer.ok) {
      state.doom('the database had aborted the savepoint', answer.error);
    } else if (!state.abandoned) {
      state.hooks.moveTo(parent.hooks);
      parent.resume();
      return { outcome: 'committed', result };
    }
  }
  if (!state.abandoned) {
    if (state.holdsOuterWrites) parent.doom('it wrote while a savepoint was open, and that savepoint was rolled back');
    // A transaction that the database has ended has no savepoints left, and its end will say so.
    const rollback = await rollBack(state, async () => state.endedBy ?? (await rollBackToSavepoint(state)));
    if (!state.abandoned) {
      if (rollback.ok) parent.resume();
      else state.root.interrupt(`the savepoint of ${state.name} could not be rolled back`, rollback.error);
      if (!rollback.ok) state.root.aborted ??= state.aborted;
      return rolledBack(state, commit, result);
    }
  }
  const outcome = state.root.inDoubt ? 'unknown' : 'rolledBack';
  return { outcome, result: commit ? failed(state.closedError()) : result };
}

function release(state: TransactionState): Promise<unknown> {
  return state.checkout.session.execute(`RELEASE SAVEPOINT ${state.savepoint}`);
}

/** A server can act on a request to cancel after the statement that it was meant for, so a refusal gets a second try. */
async function rollBackToSavepoint(state: TransactionState, tries = 2): Promise<void> {
  const { session, driver } = state.checkout;
  try {
    await session.execute(`ROLLBACK TO SAVEPOINT ${state.savepoint}`);
    await release(state);
  } catch (error) {
    if (tries === 1 || !driver.classify(error)) throw error;
    await rollBackToSavepoint(state, tries - 1);
  }
}

function rollBack(state: TransactionState, statements: () => Promise<unknown>): Promise<Result<unknown>> {
  const timeout = () => new Error(`The rollback took more than ${rollbackTimeoutMs} ms.`);
  return resultOf(within(state.checkout.queue.run(state.level, statements), rollbackTimeoutMs, timeout));
}

/** A call that wanted to commit must be told that it did not. Any other keeps its own result. */
function rolledBack<T>(state: TransactionState, commit: boolean, result: Result<T>): Completion<T> {
  if (!commit) return { outcome: 'rolledBack', result };
  const error = unexpectedRollback(state.name, state.rollbackReason!, result.ok ? [] : [result.error]);
  return { outcome: 'rolledBack', result: failed(error) };
}
