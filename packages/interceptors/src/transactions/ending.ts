import { commitUnknown, unexpectedRollback } from './errors';
import type { Unit } from './unit';
import { failed, resultOf, within, type Result } from './waiting';

/** What became of a unit's work, and what the call that began it is to give its caller. */
export interface Ending<T> {
  readonly fate: 'kept' | 'undone' | 'unknown';
  readonly result: Result<T>;
}

/** How long a rollback may take before its connection is closed, which rolls back too. */
const rollbackPatienceMs = 5000;

/**
 * Commits or rolls back a closed transaction, and gives its connection back. It never throws.
 * `keep` is the wish of the call that began it, and `result` what that call's body gave.
 */
export async function endTransaction<T>(unit: Unit, keep: boolean, result: Result<T>): Promise<Ending<T>> {
  const { line, driver } = unit.link;
  const { session } = line;
  if (keep && !unit.doomed) {
    const answer = await resultOf(line.add(0, () => session.commit()));
    if (answer.ok && answer.value) {
      session.release(false);
      return { fate: 'kept', result };
    }
    if (answer.ok) {
      unit.doom('the database had aborted the transaction or lost its connection', unit.failure);
    } else if (driver.classify(answer.error)) {
      result = failed(answer.error);
    } else {
      session.release(true);
      return { fate: 'unknown', result: failed(commitUnknown(unit.name, answer.error)) };
    }
  }
  const rollback = await rollBack(unit, () => session.rollback());
  session.release(!rollback.ok);
  return undone(unit, keep, result);
}

/** The same for a savepoint, after which the enclosing unit goes on. */
export async function endSavepoint<T>(unit: Unit, keep: boolean, result: Result<T>): Promise<Ending<T>> {
  const parent = unit.parent!;
  const { line } = unit.link;
  const release = () => line.session.execute(`RELEASE SAVEPOINT ${unit.savepoint}`);

  // The enclosing unit can end during any wait, so `abandoned` is read again after each.
  if (keep && !unit.doomed && !unit.abandoned) {
    const answer = await resultOf(line.add(unit.level, release));
    if (!answer.ok) {
      unit.doom('the database had aborted the savepoint', unit.failure ?? answer.error);
    } else if (!unit.abandoned) {
      for (const hook of unit.afterCommit) parent.afterCommit.push(hook);
      for (const hook of unit.afterRollback) parent.afterRollback.push(hook);
      parent.resume();
      return { fate: 'kept', result };
    }
  }
  if (!unit.abandoned) {
    const rollback = await rollBack(unit, async () => {
      await line.session.execute(`ROLLBACK TO SAVEPOINT ${unit.savepoint}`);
      await release();
    });
    if (!unit.abandoned) {
      if (rollback.ok) parent.resume();
      else unit.root.interrupt(`the savepoint of ${unit.name} could not be rolled back`, rollback.error);
      return undone(unit, keep, result);
    }
  }
  return { fate: 'undone', result: keep ? failed(unit.closedError()) : result };
}

function rollBack(unit: Unit, statements: () => Promise<unknown>): Promise<Result<unknown>> {
  const timeout = () => new Error(`The rollback took more than ${rollbackPatienceMs} ms.`);
  return resultOf(within(unit.link.line.add(unit.level, statements), rollbackPatienceMs, timeout));
}

/** A call that wanted its work kept must hear that it was not. Any other keeps its own result. */
function undone<T>(unit: Unit, keep: boolean, result: Result<T>): Ending<T> {
  if (!keep || !unit.doomed) return { fate: 'undone', result };
  return {
    fate: 'undone',
    result: failed(unexpectedRollback(unit.name, unit.doomed, result.ok ? [] : [result.error])),
  };
}
