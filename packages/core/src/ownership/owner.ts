import type { Consumer } from '../planning/plan';

export const BUILDING = 0;
export const OPEN = 1;
export const ENDING = 2;
export const ENDED = 3;

/** What an owner answers when it is asked for a step after its last. */
export const FINISHED = Symbol();

/**
 * A node in the tree of who disposes what: a container, a scope, a graph or one instance. What it owns is a linked
 * list, in the order of completion, so that one entry leaves in constant time and the last is the first to end.
 *
 * An owner knows its parent from the start, but the parent holds it only once there is something to dispose. Until
 * then it is garbage as soon as its users are.
 */
export abstract class Owner {
  last: Owner | undefined = undefined;
  previous: Owner | undefined = undefined;
  private next: Owner | undefined = undefined;
  linked = false;
  /** Whether there is something to dispose here or below. */
  needed = false;
  /** Whether things were resolved late here, so that the order of completion may not be the order of dependency. */
  unordered = false;
  /** Whether it has got something to own since it was last put in order. */
  grown = false;
  /** How many constructions and disposals are under way below. */
  busy = 0;
  /** The next step of its own end, or -1 after the last. */
  progress = 0;
  private waiters: (() => void)[] | undefined = undefined;

  constructor(
    readonly parent: Owner | undefined,
    public state: number,
    readonly consumer?: Consumer,
  ) {}

  /** What decides its place among its siblings. Those that have the same one keep their order. */
  get vertex(): Consumer | Owner {
    return this.consumer ?? this;
  }

  /** Whether components that containers hold can be among what it owns. */
  get isContainer(): boolean {
    return false;
  }

  /** What messages call it. */
  get label(): string | undefined {
    return undefined;
  }

  /** Takes one step of its own end, which comes before that of what it owns. A promise that it returns is awaited. */
  step(_index: number): unknown {
    return FINISHED;
  }

  link(child: Owner): void {
    child.linked = this.grown = true;
    child.previous = this.last;
    if (this.last) this.last.next = child;
    this.last = child;
  }

  unlink(child: Owner): void {
    const { previous, next } = child;
    if (previous) previous.next = next;
    if (next) next.previous = previous;
    else this.last = previous;
    child.previous = child.next = undefined;
    child.linked = false;
  }

  /** Links an owner that is complete, and makes sure that its ancestors will end it. One that is being built does that later. */
  keep(): void {
    const { parent } = this;
    this.needed = true;
    if (!parent) return;
    parent.link(this);
    for (let owner = parent; !owner.needed; owner = owner.parent) {
      owner.needed = true;
      if (!owner.parent || owner.state !== OPEN) return;
      if (!owner.linked) owner.parent.link(owner);
    }
  }

  isWithin(ancestor: Owner): boolean {
    let owner: Owner | undefined = this === ancestor ? ancestor : this.parent;
    while (owner && owner !== ancestor) owner = owner.parent;
    return owner !== undefined;
  }

  /** Whether it, or an ancestor, has got as far as `state`. */
  hasReached(state: number): boolean {
    let owner: Owner | undefined = this.state >= state ? this : this.parent;
    while (owner && owner.state < state) owner = owner.parent;
    return owner !== undefined;
  }

  /** Counts work that starts or stops below. Neither it nor an ancestor ends while there is any. */
  addBusy(change: number): void {
    if ((this.busy += change) === 0) this.wake();
    for (let owner = this.parent; owner; owner = owner.parent) if ((owner.busy += change) === 0) owner.wake();
  }

  /** Resolves when it is next idle, or has ended. */
  nextChange(): Promise<void> {
    return new Promise((resolve) => (this.waiters ??= []).push(resolve));
  }

  markEnded(): void {
    this.state = ENDED;
    this.wake();
  }

  private wake(): void {
    this.waiters?.splice(0).forEach((resolve) => resolve());
  }
}

/** An owner with no instance, and at most one thing to do at its end. */
export class Errand extends Owner {
  constructor(
    parent: Owner | undefined,
    private readonly errand?: () => unknown,
    consumer?: Consumer,
  ) {
    super(parent, OPEN, consumer);
  }

  override get label(): string | undefined {
    return this.parent?.label;
  }

  override step(index: number): unknown {
    const { errand } = this;
    return errand && index === 0 ? errand() : FINISHED;
  }
}
