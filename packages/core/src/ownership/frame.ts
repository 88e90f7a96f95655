import type { Slot, SlotRequest } from '../lifestyles/lifestyle';
import type { Consumer, Deferred, Node, Unit } from '../planning/plan';
import type { Planner } from '../planning/planner';
import type { Points } from '../registration/extensions';
import { NONE } from '../registration/model';
import { end, report, type Mishap } from './disposal';
import { stepOf, type Duty } from './duty';
import { BUILDING, Errand, FINISHED, OPEN, Owner } from './owner';

/** An owner that things are resolved for, and released from: a container, a scope, or one injected resolver. */
export interface Party extends Owner {
  readonly lifetime: Lifetime;
  roots: Roots | undefined;
}

/** The graphs of one party, by the value at their root. */
export interface Roots {
  readonly objects: WeakMap<object, Frame>;
  primitives?: Map<unknown, Frame>;
}

/** A container or a scope, as its instances see it. */
export interface Lifetime extends Party {
  readonly container: Home;
  /** A scope's cells, by `Unit.scopeIndex`. Always empty in a container. */
  readonly cells: (Cell | undefined)[];
  readonly supplied: ReadonlyMap<Unit, unknown> | undefined;
}

/** A container, as its instances see it. */
export interface Home extends Lifetime {
  readonly planner: Planner;
  readonly codegen: boolean;
  /** Makes what a consumer gets for a deferred dependency. That starts new calls, so it lies above the interpreter. */
  readonly defer: (edge: Deferred, consumer: Frame) => unknown;
  /** This container or the ancestor that registered `unit`. */
  homeOf(unit: Unit): Home;
  /** The place of `unit` in the cells of every scope that can see it. */
  scopeIndexOf(unit: Unit): number;
}

/** The value of a construction that is still under way. It is no thenable, so a thenable value is never unwrapped. */
export interface Promised {
  readonly value: unknown;
  toPromise(): Promise<void>;
}

export const EMPTY = 0;
export const CLAIMED = 1;
export const READY = 2;
export const SPENT = 3;

/** The place of one shared instance. */
export class Cell implements Slot {
  value: unknown = undefined;
  /** The owner of the instance. A scoped one that is built by compiled code and has nothing to dispose needs none. */
  frame: Frame | undefined = undefined;
  /** With a lifestyle that manages several instances, this cell stays empty and only keeps what picks among them. */
  pick: ((request: SlotRequest) => Slot) | undefined = undefined;

  constructor(public state: number) {}

  get occupied(): boolean {
    return this.state !== EMPTY;
  }

  get ready(): boolean {
    return this.state === READY;
  }

  get instance(): unknown {
    return this.ready ? this.frame!.raw : undefined;
  }

  clear(): void | Promise<void> {
    const { frame } = this;
    const later = (): void | Promise<void> => (this.frame === frame ? this.clear() : undefined);
    if (this.state === CLAIMED) return (frame?.pending?.toPromise() ?? Promise.resolve()).then(later, () => {});
    this.empty();
    // One that is ending already is not waited for: this may be a step of that very end.
    const mishaps: Mishap[] = [];
    return frame?.state === OPEN ? report(end(frame, mishaps), mishaps) : undefined;
  }

  empty(): void {
    this.state = EMPTY;
    this.value = this.frame = undefined;
  }
}

/**
 * One construction, and then the owner of its instance and of the transients that went into it. A frame with no `node`
 * has no instance: it is what one call to `resolve` made, the members of a field cycle, or an injected resolver.
 *
 * These are one class because V8 keeps a call site fast for at most four shapes, and there are three other owners.
 */
export class Frame extends Owner implements Party {
  /** The instance without its wrappers, and with them. For a graph, `value` is what is at its root. */
  raw: unknown = undefined;
  value: unknown = undefined;
  constructed = false;
  duty: Duty = undefined;
  /** Whether `created` was told of it, or would have been. */
  announced = false;
  cell: Cell | undefined = undefined;
  pending: Promised | undefined = undefined;
  /** The frames that wait for this one, besides its requester. */
  joiners: Frame[] | undefined = undefined;
  /** The frame of the field cycle that it is built in. */
  knot: Frame | undefined = undefined;
  /** The cells of the components that are shared in its graph, or bound to it. */
  shared: Map<Unit, Cell> | undefined = undefined;
  /** For a graph: the earlier one whose root is the same value. */
  shadowed: Frame | undefined = undefined;
  /** For a graph with `all(key)` at its root: the graphs of the items, which can be released one by one. */
  items: Set<Frame> | undefined = undefined;
  /** For a resolver: the graphs that it has resolved. */
  roots: Roots | undefined = undefined;

  /**
   * @param parent - who owns it.
   * @param requester - who asked for it. A frame that starts a graph forgets that once it is built.
   * @param canWait - whether the call that it serves can await.
   */
  constructor(
    parent: Owner,
    readonly lifetime: Lifetime,
    public requester: Frame | undefined,
    readonly node: Node | undefined,
    readonly canWait: boolean,
    consumer: Consumer | undefined = node?.unit,
    readonly startsGraph = !!node?.startsGraph,
  ) {
    super(parent, BUILDING, consumer);
  }

  override get vertex(): Consumer | Owner {
    return this.knot ?? super.vertex;
  }

  override get label(): string | undefined {
    return this.node?.label;
  }

  override step(index: number): unknown {
    const { node, cell, duty } = this;
    const result = duty ? stepOf(duty, node!, this.raw, index) : FINISHED;
    if (result !== FINISHED) return result;
    if (duty && cell?.frame === this) cell.state = SPENT;
    // Each listener gets an errand, which runs next: before anything else that this frame owns.
    const listeners = this.announced ? node!.unit.registry.extensions.get('destroyed') : NONE;
    for (let position = listeners.length - 1; position >= 0; position--) this.tell(listeners[position]!);
    return FINISHED;
  }

  private tell(listener: Points['destroyed']): void {
    this.link(new Errand(this, () => listener({ component: this.node!.unit.model, instance: this.value })));
  }
}

/** The frame of one call to `resolve`. What `lazy` resolves starts no graph: it is part of its consumer's. */
export function openGraph(party: Party, root: Consumer, canWait = false, startsGraph = true): Frame {
  const { lifetime } = party;
  return new Frame(
    party,
    lifetime,
    party === lifetime ? undefined : (party as Frame),
    undefined,
    canWait,
    root,
    startsGraph,
  );
}
