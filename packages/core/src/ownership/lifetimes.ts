import { warning } from '../diagnostics/warnings';
import type { Finding } from '../errors/barbican-error';
import type { Unit } from '../planning/plan';
import type { Planner } from '../planning/planner';
import { attempt, drive, end, type Mishap, type Work } from './disposal';
import { Graph, type Cell, type Home, type Lifetime, type Roots } from './frame';
import { OPEN, Owner, type Step } from './owner';

/** How many unreleased graphs a container holds before it warns. */
const UNRELEASED_LIMIT = 10_000;

export class ScopeLifetime extends Owner implements Lifetime {
  readonly cells: (Cell | undefined)[] = [];
  supplied: Map<Unit, unknown> | undefined = undefined;
  roots: Roots | undefined = undefined;

  constructor(readonly container: ContainerLifetime) {
    super(container.inner, OPEN);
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
  readonly inner = new Owner(this, OPEN);
  readonly beforeEnd = new Set<Step>();
  /** Shared by a whole family of containers, whose scopes all hold the components of their ancestors. */
  private readonly indexes: { next: number; readonly free: number[] };
  private preparation: Promise<void> | undefined = undefined;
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

  /** Runs the `beforeDispose` hooks while everything still works, then closes the container and ends what it owns. */
  *close(mishaps: Mishap[]): Work {
    yield* this.prepare(mishaps);
    // Compiled code has singletons as constants, and would not notice that they are gone.
    this.planner.forgetAll();
    yield* end(this, mishaps);
  }

  override steps(): Step[] {
    return [() => this.link(this.inner)];
  }

  override link(child: Owner): void {
    super.link(child);
    if (!(child instanceof Graph) || ++this.unreleased < UNRELEASED_LIMIT || this.warned) return;
    this.warned = true;
    const path = child.consumer
      .uses()
      .slice(0, 1)
      .map(({ model }) => model.label);
    const what = `the container holds ${UNRELEASED_LIMIT} resolved graphs that wait to be disposed, such as ${path[0] ?? 'a factory'}.`;
    this.warn(warning('UNRELEASED_TRANSIENTS', path, what, 'Resolve them from a scope, or release() each one.'));
  }

  override unlink(child: Owner): void {
    super.unlink(child);
    if (child instanceof Graph) this.unreleased--;
  }

  override markEnded(): void {
    this.planner.parent?.children.delete(this.planner);
    for (const { scopeIndex } of this.planner.ownUnits()) if (scopeIndex >= 0) this.indexes.free.push(scopeIndex);
    super.markEnded();
  }

  private *prepare(mishaps: Mishap[]): Work {
    this.preparation ??= drive(this.runHooks(mishaps));
    if (this.preparation) yield this.preparation;
  }

  /** A child's hooks run first: what it stops may use what its parent stops. */
  private *runHooks(mishaps: Mishap[]): Work {
    const children: ContainerLifetime[] = [];
    for (let child = this.inner.last; child; child = child.previous)
      if (child instanceof ContainerLifetime) children.push(child);
    for (const child of children) yield* child.prepare(mishaps);
    while (this.beforeEnd.size > 0) {
      const hooks = [...this.beforeEnd].reverse();
      this.beforeEnd.clear();
      yield* attempt(hooks, undefined, mishaps);
    }
  }
}
