import { BarbicanError, lines, messageOf } from '../errors/barbican-error';
import { stronglyConnected } from '../planning/graph';
import { Consumer } from '../planning/plan';
import { ENDED, ENDING, type Owner, type Step } from './owner';

/** An error from a disposer. */
export interface Mishap {
  readonly error: unknown;
  readonly label: string | undefined;
}

/** Work that yields whatever it has to wait for. */
export type Work = Generator<unknown, void, void>;

/** Runs `work` at once, up to its first wait. Returns a promise only if there is one. */
export function drive(work: Work): Promise<void> | undefined {
  const resume = (step: IteratorResult<unknown>): Promise<void> | undefined => (step.done ? undefined : finish(step));
  const finish = async (step: IteratorResult<unknown>): Promise<void> => {
    while (!step.done) {
      const outcome = await Promise.resolve(step.value).then(
        () => undefined,
        (error: unknown) => ({ error }),
      );
      step = outcome ? work.throw(outcome.error) : work.next();
    }
  };
  return resume(work.next());
}

export function isThenable(given: unknown): given is PromiseLike<unknown> {
  return typeof (given as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Runs each step, whether or not those before it failed. */
export function* attempt(steps: Iterable<Step>, label: string | undefined, mishaps: Mishap[]): Work {
  for (const step of steps) {
    try {
      const result = step();
      if (isThenable(result)) yield result;
    } catch (error) {
      mishaps.push(...(error instanceof DisposalError ? error.mishaps : [{ error, label }]));
    }
  }
}

/** Ends `root` and all that it owns: each owner before what it owns, and consumers before their dependencies. */
export function* end(root: Owner, mishaps: Mishap[]): Work {
  if (root.state >= ENDING) {
    while (root.state !== ENDED) yield root.nextChange();
    return;
  }
  const leave = root.parent?.occupy();
  // A stack of its own, since factories can chain owners to any depth.
  const stack: Owner[] = [];
  let next: Owner | undefined = root;
  do {
    if (next) {
      next.state = ENDING;
      if (next.linked) next.parent!.unlink(next);
      while (next.busy > 0) yield next.nextChange();
      if (next.unordered) putInOrder(next);
      stack.push(next);
      yield* attempt(next.steps(), next.label, mishaps);
    }
    const owner = stack[stack.length - 1]!;
    // A disposer may have started something, which is then disposed too.
    while (owner.busy > 0) yield owner.nextChange();
    next = owner.last;
    if (!next) stack.pop()!.markEnded();
  } while (stack.length > 0);
  leave?.();
}

/** Sorts what `owner` owns, dependencies first. Where they form a cycle, the order of completion stands. */
function putInOrder(owner: Owner): void {
  const owned: Owner[] = [];
  for (let child = owner.last; child; child = child.previous) owned.push(child);
  if (owned.reverse().length < 2) return;
  const vertexOf = (child: Owner): Consumer | Owner => child.consumer ?? child;
  // Nothing that a container holds leads back to what a scope or a graph holds, so they need not look that far.
  const uses = (vertex: Consumer | Owner): Consumer[] =>
    vertex instanceof Consumer ? vertex.uses().filter((unit) => owner.isContainer || !unit.cell) : [];
  const ranks = new Map<Consumer | Owner, number>();
  stronglyConnected(owned.map(vertexOf), uses).forEach((group, rank) =>
    group.forEach((vertex) => ranks.set(vertex, rank)),
  );
  for (const child of owned.sort((a, b) => ranks.get(vertexOf(a))! - ranks.get(vertexOf(b))!)) {
    owner.unlink(child);
    owner.link(child);
  }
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

/** Runs a disposal and reports its errors together: by throwing, if it never had to wait. */
export function dispose(work: (mishaps: Mishap[]) => Work): Promise<void> | undefined {
  const mishaps: Mishap[] = [];
  const report = (): undefined => {
    if (mishaps.length > 0) throw new DisposalError(mishaps);
  };
  return drive(work(mishaps))?.then(report) ?? report();
}
