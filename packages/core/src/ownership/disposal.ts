import { BarbicanError, lines, messageOf } from '../errors/barbican-error';
import { closeSlot, type OwnedInstance } from './owned-instance';
import { CleanupCallback, DISPOSED, DISPOSING, Owner, type Cleanup } from './owner';

/** What one disposer threw, and whose it was. */
export interface DisposerError {
  readonly error: unknown;
  readonly label: string | undefined;
}

/** A disposal runs at once for as long as it can. This is nothing if it got to its end, or a promise that never rejects. */
export type PendingDisposal = Promise<void> | undefined;

export function andThen(pending: PendingDisposal, next: () => PendingDisposal | void): PendingDisposal {
  return pending ? pending.then(next) : (next() as PendingDisposal);
}

export function isThenable(given: unknown): given is PromiseLike<unknown> {
  return typeof (given as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Whether the caller is one of the disposers of `owner`. It must not wait for that disposal, or it would wait for itself. */
export function isCalledFromDisposalOf(owner: Owner): boolean {
  return owner.state === DISPOSING && owner.runningDisposers > 0;
}

/** Disposes all that `root` owns, consumers first. A disposer that fails adds to `errors`, and does not stop the rest. */
export function dispose(root: Owner, errors: DisposerError[]): PendingDisposal {
  if (root.state >= DISPOSING) return joinDisposal(root);
  const { parent, entries } = root;
  root.state = DISPOSING;
  parent?.addBusy(1);
  parent?.remove(root);
  // The fast path of `drain`, for the usual hot scope: instances from compiled code, each with nothing but a disposer.
  while (entries !== undefined && entries.length > 0 && root.order === undefined && root.busy === 0) {
    const entry = entries[entries.length - 1]!;
    if (!entry.hasOnlyDisposer) break;
    entries.pop();
    const pending = disposeDirectly(entry as OwnedInstance, root, errors);
    if (pending) return drainAfter(pending, root, root, errors);
  }
  return entries?.length || root.busy > 0 ? drain(root, root, errors) : finish(root);
}

function disposeDirectly(entry: OwnedInstance, owner: Owner, errors: DisposerError[]): PendingDisposal {
  try {
    owner.addRunningDisposers(1);
    const result = entry.disposer!(entry.raw);
    if (result !== undefined && isThenable(result)) return runStepsAfter(result, entry, [closeSlot], owner, errors);
  } catch (error) {
    note(error, entry, errors);
  } finally {
    owner.addRunningDisposers(-1);
  }
  return void closeSlot(entry);
}

function finish(root: Owner): undefined {
  root.markDisposed();
  root.parent?.addBusy(-1);
}

function joinDisposal(root: Owner): PendingDisposal {
  if (root.state === DISPOSED || isCalledFromDisposalOf(root)) return undefined;
  return root.nextChange().then(() => joinDisposal(root));
}

/** Walks the tree without recursion, since factories can chain owners to any depth. It can resume at any `owner`. */
function drain(root: Owner, owner: Owner, errors: DisposerError[]): PendingDisposal {
  for (;;) {
    // Checked before every entry, because a disposer may start something, which is then disposed too.
    if (owner.busy > 0) return drainAfter(owner.nextChange(), root, owner, errors);
    const entry = owner.takeLast();
    if (entry === undefined) {
      if (owner === root) return finish(root);
      owner.markDisposed();
      owner = owner.parent!;
    } else if (entry instanceof Owner) {
      entry.state = DISPOSING;
      owner = entry;
    } else {
      const pending = runSteps(entry, entry.steps(), owner, errors);
      if (pending) return drainAfter(pending, root, owner, errors);
    }
  }
}

function drainAfter(wait: Promise<void>, root: Owner, owner: Owner, errors: DisposerError[]): Promise<void> {
  return wait.then(() => drain(root, owner, errors));
}

type Steps = ReturnType<Cleanup['steps']>;

function runSteps(entry: Cleanup, steps: Steps, owner: Owner, errors: DisposerError[]): PendingDisposal {
  for (let index = 0; index < steps.length; index++) {
    try {
      owner.addRunningDisposers(1);
      const result = steps[index]!(entry as never);
      if (result !== undefined && isThenable(result))
        return runStepsAfter(result, entry, steps.slice(index + 1), owner, errors);
    } catch (error) {
      note(error, entry, errors);
    } finally {
      owner.addRunningDisposers(-1);
    }
  }
  return undefined;
}

async function runStepsAfter(
  wait: unknown,
  entry: Cleanup,
  steps: Steps,
  owner: Owner,
  errors: DisposerError[],
): Promise<void> {
  await Promise.resolve(wait).catch((error) => note(error, entry, errors));
  while (owner.busy > 0) await owner.nextChange();
  return runSteps(entry, steps, owner, errors);
}

function note(error: unknown, { label }: Cleanup, errors: DisposerError[]): void {
  errors.push(...(error instanceof DisposalFailed ? error.disposerErrors : [{ error, label }]));
}

/** All the errors of one disposal. Where it reaches another disposal, they join the errors of that one. */
class DisposalFailed extends BarbicanError {
  declare readonly disposerErrors: readonly DisposerError[];

  constructor(errors: readonly DisposerError[]) {
    const details = errors.map(({ label, error }) => (label ? `${label}: ` : '') + messageOf(error));
    const [first] = errors;
    super('DISPOSAL_FAILED', lines(`${errors.length} disposer(s) failed; the others ran.`, ...details), {
      path: first!.label ? [first!.label] : [],
      cause: first!.error,
      errors: errors.map(({ error }) => error),
    });
    Object.defineProperty(this, 'disposerErrors', { value: errors });
  }
}

/** Throws the errors of a disposal together once it is over, or rejects with them if it had to wait. */
export function throwErrors(pending: PendingDisposal, errors: readonly DisposerError[]): Promise<void> | undefined {
  if (pending) return pending.then(throwErrors.bind(undefined, undefined, errors));
  if (errors.length > 0) throw new DisposalFailed(errors);
  return undefined;
}

/** A disposal that its caller may be unable to wait for. */
export interface BackgroundDisposal {
  readonly pending: PendingDisposal;
  /** Takes the errors that it has met so far. */
  takeErrors(): DisposerError[];
}

/** Disposes `owner`. The errors that nobody takes are reported when `reporter` is disposed. */
export function disposeInBackground(owner: Owner, reporter: Owner): BackgroundDisposal {
  const errors: DisposerError[] = [];
  const lateReport = new CleanupCallback(() => throwErrors(undefined, errors.splice(0)));
  reporter.addBusy(1);
  const pending = andThen(dispose(owner, errors), () => {
    if (errors.length > 0) reporter.add(lateReport);
    reporter.addBusy(-1);
  });
  return { pending, takeErrors: () => (reporter.remove(lateReport), errors.splice(0)) };
}
