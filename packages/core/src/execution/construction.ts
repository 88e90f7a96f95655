import type { Target } from '../keys/dependency';
import { BUILDING, Owner } from '../ownership/owner';
import type { ReleaseIndex } from '../ownership/release-index';
import type { Consumer } from '../planning/consumer';
import { Binding, type Node } from '../planning/plan';
import type { ScopeState } from './scopes';
import type { InstanceSlot } from './slot';

/** Who calls `resolve`: a container, a scope, or the resolver behind a component's `lazy`, factory or `Resolver`. */
export interface Caller {
  readonly scope: ScopeState;
  /** The construction of that component. */
  readonly requester: Construction | undefined;
  /** The graphs that it can release. */
  releasable: ReleaseIndex | undefined;
  /** The targets of the custom dependency that it resolves for. */
  readonly declared?: readonly Target[];
}

/**
 * One piece of building that succeeds or fails as a whole: a call to `resolve`, a shared instance, a field cycle, or a
 * transient that resolves things later. Any other transient is built as a part of the construction that asked for it.
 */
export class Construction {
  /** Collects what is built for it and has to be disposed. Most constructions never need one. */
  owner: Owner | undefined = undefined;
  /** Where its instance will be shared from. */
  slot: InstanceSlot | undefined = undefined;
  /** The slots of the components that are shared in its graph, or bound to it. */
  shared: Map<Binding, InstanceSlot> | undefined = undefined;
  /** For a field cycle: the members that have been constructed. */
  members: Map<Binding, unknown> | undefined = undefined;
  /** Set if it is shared and has to wait. It never rejects: it gives the value in a box, or a `Failure`. */
  outcome: Promise<unknown> | undefined = undefined;
  /** The constructions that wait for that outcome. */
  waiters: Construction[] | undefined = undefined;
  failed = false;

  /**
   * @param node - the component that it builds, if it builds just one.
   * @param holder - who owns the result.
   * @param requester - who asked for it. One that starts a graph forgets that once it is complete.
   * @param canWait - whether the call that it serves can await.
   * @param startsGraph - whether `perResolve` and `boundTo` instances are shared anew below it.
   */
  constructor(
    readonly node: Node | undefined,
    readonly consumer: Consumer,
    readonly scope: ScopeState,
    readonly holder: Owner,
    public requester: Construction | undefined,
    readonly canWait: boolean,
    readonly startsGraph: boolean,
  ) {}

  ensureOwner(): Owner {
    const { consumer } = this;
    return (this.owner ??= new Owner(
      consumer instanceof Binding ? 'instance' : 'graph',
      this.holder,
      BUILDING,
      consumer,
    ));
  }

  /** The construction above it in the same graph. */
  get outer(): Construction | undefined {
    return this.startsGraph ? undefined : this.requester;
  }
}

/** The construction of one call to `resolve`. What `lazy` resolves starts no graph: it is part of its consumer's. */
export function openGraph(caller: Caller, root: Consumer, canWait: boolean, startsGraph = true): Construction {
  const { scope, requester } = caller;
  return new Construction(
    undefined,
    root,
    scope,
    requester?.ensureOwner() ?? scope.owner,
    requester,
    canWait,
    startsGraph,
  );
}

/** The construction of a transient, or of an item of `resolveAll`, that needs an owner of its own. */
export function nest(
  node: Node | undefined,
  requester: Construction,
  consumer: Consumer = node!.binding,
): Construction {
  const { scope, canWait } = requester;
  return new Construction(node, consumer, scope, requester.ensureOwner(), requester, canWait, false);
}
