import { BarbicanError, lines, messageOf } from '../errors/barbican-error';
import { stronglyConnected } from '../planning/graph';
import { Consumer } from '../planning/plan';
import { ENDED, ENDING, FINISHED, type Owner } from './owner';

/** An error from a disposer. */
export interface Mishap {
  readonly error: unknown;
  readonly label: string | undefined;
}

/** What is left of work that runs at once for as long as it can: nothing, or a promise that never rejects. */
export type Rest = Promise<void> | undefined;

export function andThen(rest: Rest, next: () => Rest | void): Rest {
  return rest ? rest.then(next) : (next() as Rest);
}

export function isThenable(given: unknown): given is PromiseLike<unknown> {
  return typeof (given as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** The owner whose step is running now. */
let stepping: Owner | undefined;

export function isCalledFromEndOf(owner: Owner): boolean {
  return owner.state === ENDING && !!stepping?.isWithin(owner);
}

/** Ends `root` and all that it owns: each owner before what it owns, and consumers before their dependencies. */
export function end(root: Owner, mishaps: Mishap[]): Rest {
  if (root.state === ENDED) return undefined;
  // A disposer that asks for the very end that it is a part of would wait for itself.
  if (isCalledFromEndOf(root)) return undefined;
  if (root.state === ENDING) return root.nextChange().then(() => end(root, mishaps));
  root.parent?.addBusy(1);
  return drain(root, begin(root), mishaps);
}

function begin(owner: Owner): Owner {
  owner.state = ENDING;
  if (owner.linked) owner.parent!.unlink(owner);
  return owner;
}

/** Walks the tree without recursion, since factories can chain owners to any depth. It can resume at any `owner`. */
function drain(root: Owner, owner: Owner, mishaps: Mishap[]): Rest {
  for (;;) {
    // Checked before every step, because a disposer may start something, which is then disposed too.
    const wait = owner.busy > 0 ? owner.nextChange() : owner.progress >= 0 ? takeSteps(owner, mishaps) : undefined;
    if (wait) return resume(wait, root, owner, mishaps);
    if (owner.busy > 0) continue;
    if (owner.last) {
      // What a disposer resolves late may be needed by consumers that have not ended yet.
      if (owner.unordered && owner.grown) putInOrder(owner);
      owner = begin(owner.last);
      continue;
    }
    owner.markEnded();
    if (owner === root) return void root.parent?.addBusy(-1);
    owner = owner.parent!;
  }
}

function resume(wait: Promise<void>, root: Owner, owner: Owner, mishaps: Mishap[]): Rest {
  return wait.then(() => drain(root, owner, mishaps));
}

/** Takes an owner's own steps, up to one that has to be waited for. One that fails does not stop the rest. */
function takeSteps(owner: Owner, mishaps: Mishap[]): Rest {
  const outer = stepping;
  for (;;) {
    try {
      stepping = owner;
      const result = owner.step(owner.progress++);
      if (result === FINISHED) return void (owner.progress = -1);
      if (result !== undefined && isThenable(result)) return settled(result, owner, mishaps);
    } catch (error) {
      note(error, owner, mishaps);
    } finally {
      stepping = outer;
    }
  }
}

function settled(result: PromiseLike<unknown>, owner: Owner, mishaps: Mishap[]): Promise<void> {
  return Promise.resolve(result).then(
    () => {},
    (error) => note(error, owner, mishaps),
  );
}

function note(error: unknown, { label }: Owner, mishaps: Mishap[]): void {
  mishaps.push(...(error instanceof DisposalError ? error.mishaps : [{ error, label }]));
}

/** Sorts what `owner` owns, dependencies first. Where they form a cycle, the order of completion stands. */
function putInOrder(owner: Owner): void {
  if (!owner.last?.previous) return;
  const owned: Owner[] = [];
  for (let child: Owner | undefined = owner.last; child; child = child.previous) owned.push(child);
  owned.reverse();
  // Nothing that a container holds leads back to what a scope or a graph holds, so they need not look that far.
  const uses = (vertex: Consumer | Owner): Consumer[] =>
    vertex instanceof Consumer ? vertex.uses().filter((unit) => owner.isContainer || !unit.cell) : [];
  const ranks = new Map<Consumer | Owner, number>();
  stronglyConnected(
    owned.map(({ vertex }) => vertex),
    uses,
  ).forEach((group, rank) => group.forEach((vertex) => ranks.set(vertex, rank)));
  for (const child of owned.sort((a, b) => ranks.get(a.vertex)! - ranks.get(b.vertex)!)) {
    owner.unlink(child);
    owner.link(child);
  }
  owner.grown = false;
}

/** All the errors of one disposal. Where it reaches another disposal, they join the errors of that one. */
export class DisposalError extends BarbicanError {
  declare readonly mishaps: readonly Mishap[];

  constructor(mishaps: readonly Mishap[]) {
    const details = mishaps.map(({ label, error }) => (label ? `${label}: ` : '') + messageOf(error));
    const [first] = mishaps;
    super('DISPOSAL_FAILED', lines(`${mishaps.length} disposer(s) failed; the others ran.`, ...details), {
      path: first!.label ? [first!.label] : [],
      cause: first!.error,
      errors: mishaps.map(({ error }) => error),
    });
    Object.defineProperty(this, 'mishaps', { value: mishaps });
  }
}

/** Reports the errors of a disposal together, once it is over: by throwing, if it never had to wait. */
export function report(rest: Rest, mishaps: readonly Mishap[]): Promise<void> | undefined {
  if (rest) return rest.then(() => report(undefined, mishaps));
  if (mishaps.length > 0) throw new DisposalError(mishaps);
  return undefined;
}
