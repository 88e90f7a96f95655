import { isObject } from '../decorators/disposer';
import { andThen, dispose, throwErrors, type DisposerError } from './disposal';
import { OPEN, type Owner } from './owner';

/** The graph of `resolveAll`, whose items can be released one by one. What they share is disposed with the last. */
export interface ListGraph {
  readonly owner: Owner;
  unreleased: number;
}

interface Root {
  readonly owner: Owner;
  readonly list: ListGraph | undefined;
  /** An earlier graph whose root is the same value. */
  earlier: Root | undefined;
}

type Roots = Pick<Map<unknown, Root>, 'get' | 'delete'> & { set(value: unknown, root: Root): unknown };

/** Finds a graph by the value at its root, for `release`. Objects are held weakly, so this alone keeps nothing alive. */
export class ReleaseIndex {
  private readonly objects = new WeakMap<object, Root>();
  private primitives: Map<unknown, Root> | undefined = undefined;

  add(value: unknown, owner: Owner, list?: ListGraph): void {
    if (!isObject(value) && !owner.hasDisposables) return;
    const roots = this.rootsFor(value);
    const earlier = firstHeld(roots.get(value));
    if (earlier) earlier.earlier = firstHeld(earlier.earlier);
    roots.set(value, { owner, list, earlier });
  }

  /** Disposes the latest graph that has `value` at its root, if there is one. */
  release(value: unknown): Promise<void> | undefined {
    const roots = this.rootsFor(value);
    let root = roots.get(value);
    while (root && root.owner.state !== OPEN) root = root.earlier;
    if (root?.earlier) roots.set(value, root.earlier);
    else roots.delete(value);
    if (!root) return undefined;
    const errors: DisposerError[] = [];
    const list = root.list && --root.list.unreleased === 0 ? root.list.owner : undefined;
    let pending = dispose(root.owner, errors);
    if (list) pending = andThen(pending, () => (list.state === OPEN ? dispose(list, errors) : undefined));
    return throwErrors(pending, errors);
  }

  private rootsFor(value: unknown): Roots {
    return isObject(value) ? this.objects : (this.primitives ??= new Map());
  }
}

/** Passes over the graphs that have nothing to dispose, so that a value which is resolved again and again keeps none. */
function firstHeld(root: Root | undefined): Root | undefined {
  while (root && !(root.owner.hasDisposables && root.owner.state === OPEN)) root = root.earlier;
  return root;
}
