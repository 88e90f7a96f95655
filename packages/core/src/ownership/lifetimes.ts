import { warning } from '../diagnostics/warnings';
import type { Finding } from '../errors/barbican-error';
import { Unit } from '../planning/plan';
import type { Planner } from '../planning/planner';
import { andThen, end, type Mishap, type Rest } from './disposal';
import { Frame, type Cell, type Home, type Lifetime, type Roots } from './frame';
import { Errand, FINISHED, OPEN, Owner } from './owner';

/** How many unreleased graphs a container holds before it warns. */
const UNRELEASED_LIMIT = 10_000;

export class ScopeLifetime extends Owner implements Lifetime {
  readonly cells: (Cell | undefined)[];
  supplied: Map<Unit, unknown> | undefined = undefined;
  roots: Roots | undefined = undefined;

  constructor(readonly container: ContainerLifetime) {
    super(container.inner, OPEN);
    // Sized once for a usual application. A scope in a larger one grows to what it uses.
    this.cells = new Array(Math.min(container.indexes.next, 64));
  }

  get lifetime(): Lifetime {
    return this;
  }
}

export class ContainerLifetime extends Owner implements Home {
  readonly cells: (Cell | undefined)[] = [];
  readonly supplied = undefined;
  roots: Roots | undefined = undefined;
  /** Owns the scopes and child containers, which end before anything that the container holds itself. */
  readonly inner = new Errand(this);
  /** Owns the `beforeDispose` hooks. It has no parent, so they run while nothing counts as ending. */
  private hooks: Owner | undefined = undefined;
  /** Shared by a whole family of containers, whose scopes all hold the components of their ancestors. */
  readonly indexes: { next: number; readonly free: number[] };
  private preparation: Rest = undefined;
  private unreleased = 0;
  private warned = false;

  constructor(
    private readonly outer: ContainerLifetime | undefined,
    readonly planner: Planner,
    readonly defer: Home['defer'],
    readonly codegen: boolean,
    readonly warn: (warning: Finding) => void,
  ) {
    super(outer?.inner, OPEN);
    this.indexes = outer?.indexes ?? { next: 0, free: [] };
    this.inner.needed = true;
    this.keep();
  }

  get lifetime(): Lifetime {
    return this;
  }

  get container(): Home {
    return this;
  }

  override get isContainer(): boolean {
    return true;
  }

  homeOf(unit: Unit): Home {
    return unit.registry === this.planner.registry ? this : this.outer!.homeOf(unit);
  }

  scopeIndexOf(unit: Unit): number {
    if (unit.scopeIndex < 0) unit.scopeIndex = this.indexes.free.pop() ?? this.indexes.next++;
    return unit.scopeIndex;
  }

  /** Returns the function that removes the hook again. */
  beforeEnd(hook: () => unknown): () => void {
    const hooks = (this.hooks ??= new Errand(undefined));
    const errand = new Errand(hooks, hook);
    hooks.link(errand);
    return () => void (errand.linked && hooks.unlink(errand));
  }

  /** Runs the `beforeDispose` hooks while everything still works, then closes the container and ends what it owns. */
  close(mishaps: Mishap[]): Rest {
    return andThen(this.prepare(mishaps), () => {
      // Compiled code has singletons as constants, and would not notice that they are gone.
      this.planner.forgetAll();
      return end(this, mishaps);
    });
  }

  override step(): unknown {
    this.link(this.inner);
    return FINISHED;
  }

  override link(child: Owner): void {
    super.link(child);
    if (!isGraph(child) || ++this.unreleased < UNRELEASED_LIMIT || this.warned) return;
    this.warned = true;
    const path = child
      .consumer!.uses()
      .slice(0, 1)
      .map(({ model }) => model.label);
    const what = `the container holds ${UNRELEASED_LIMIT} resolved graphs that wait to be disposed, such as ${path[0] ?? 'a factory'}.`;
    this.warn(warning('UNRELEASED_TRANSIENTS', path, what, 'Resolve them from a scope, or release() each one.'));
  }

  override unlink(child: Owner): void {
    super.unlink(child);
    if (isGraph(child)) this.unreleased--;
  }

  override markEnded(): void {
    this.planner.parent?.children.delete(this.planner);
    for (const { scopeIndex } of this.planner.ownUnits()) if (scopeIndex >= 0) this.indexes.free.push(scopeIndex);
    super.markEnded();
  }

  /** A child's hooks run first: what it stops may use what its parent stops. */
  private prepare(mishaps: Mishap[]): Rest {
    if (this.preparation) return this.preparation;
    const children: ContainerLifetime[] = [];
    for (let child = this.inner.last; child; child = child.previous) {
      if (child instanceof ContainerLifetime) children.push(child);
    }
    const rest = children.reduce<Rest>((before, child) => andThen(before, () => child.prepare(mishaps)), undefined);
    return (this.preparation = andThen(rest, () => this.hooks && end(this.hooks, mishaps)));
  }
}

function isGraph(owner: Owner): boolean {
  return owner instanceof Frame && !(owner.consumer instanceof Unit);
}
