import type { Arguments } from '../keys/dependency';
import { scoped, singleton } from '../lifestyles/lifestyle';
import { alwaysHasDuty } from '../ownership/duty';
import type { Cell, Home, Party } from '../ownership/frame';
import type { Edge, Node } from '../planning/plan';

/** A compiled call to `resolve`. It never waits, and throws a `Failure` once it has cleaned up. */
export type Runner = (party: Party, args: Arguments | undefined) => unknown;

/** A plan as the compiled tiers see it: a tree, with all that cannot change any more decided. */
export type Op =
  | { readonly kind: 'constant'; readonly value: unknown }
  | { readonly kind: 'list'; readonly items: readonly Op[] }
  | Build
  /** Left to the interpreter. `takesArguments` is set at the root, and for the root's own parameters. */
  | { readonly kind: 'interpret'; readonly edge: Edge; readonly takesArguments: boolean };

/** Builds a transient, or a scoped component if its scope does not have it yet. */
export interface Build {
  readonly kind: 'build';
  readonly node: Node;
  readonly inputs: readonly Op[];
  /** The index of its cell in a scope, or -1 for a transient. */
  readonly cell: number;
  /** Whether each instance is looked at for an owner, and not only those that have a disposer. */
  readonly alwaysOwned: boolean;
}

export interface Program {
  readonly root: Op;
  /** Whether `resolveAsync` might have to wait, and so cannot use it. */
  readonly mayWait: boolean;
  /** Whether it asks for a singleton that is not built yet, and so is worth making again later. */
  readonly provisional: boolean;
}

// Shared transients make a tree exponentially larger than its plan. These bound the code for any graph, and keep a
// generated function below the size at which V8 stops optimising.
const MAX_OPS = 400;
const MAX_NESTING = 40;

/** Returns nothing for a plan that would gain nothing. */
export function lower(edge: Edge, home: Home): Program | undefined {
  let budget = MAX_OPS;
  let mayWait = false;
  let provisional = false;

  const interpret = (rest: Edge, takesArguments: boolean): Op => {
    mayWait ||=
      rest.kind !== 'deferred' && (rest.kind !== 'parameter' || (rest.fallback?.kind ?? 'constant') !== 'constant');
    return { kind: 'interpret', edge: rest, takesArguments };
  };

  const visit = (one: Edge, nesting: number, takesArguments: boolean): Op => {
    budget--;
    if (one.kind === 'constant') return one;
    if (one.kind === 'parameter' && !takesArguments && one.fallback?.kind === 'constant') return one.fallback;
    if (one.kind === 'guard' && one.shut) return { kind: 'constant', value: undefined };
    if ((one.kind === 'list' || one.kind === 'guard') && one.items.length <= budget) {
      return { kind: 'list', items: one.items.map((item) => visit(item, nesting + 1, false)) };
    }
    if (one.kind !== 'component') return interpret(one, takesArguments);

    const { lifestyle, source, unit, edges } = one;
    const built = builtSingleton(one);
    if (built) return { kind: 'constant', value: built.value };
    provisional ||= lifestyle === singleton;
    const inline = (lifestyle === scoped || lifestyle.heldBy === 'consumer') && !one.knot && !one.isAsync;
    if (!inline || edges.length > budget || nesting > MAX_NESTING) return interpret(one, takesArguments);
    mayWait ||= one.onCreate.length > 0;
    return {
      kind: 'build',
      node: one,
      inputs: edges.map((input) =>
        visit(input, nesting + 1, takesArguments && (input.kind === 'parameter' || source.kind === 'alias')),
      ),
      cell: lifestyle === scoped ? home.scopeIndexOf(unit) : -1,
      alwaysOwned: alwaysHasDuty(one),
    };
  };

  // The items of a list at the root are released one by one, which only the interpreter prepares for.
  const root = edge.kind === 'list' ? undefined : visit(edge, 0, true);
  return root && root.kind !== 'interpret' ? { root, mayWait, provisional } : undefined;
}

export function builtSingleton(edge: Edge): Cell | undefined {
  return edge.kind === 'component' && edge.isBuilt ? (edge.unit.cell as Cell) : undefined;
}
