import type { Edge, Node } from '../planning/plan';
import { assignFields, instantiate, runHooks, wrap } from './activation';
import { announce, complete, discard, share, track } from './completion';
import { Construction } from './construction';
import { abandon, cancel, failure, failureAt } from './failure';
import { after, afterAll, inTurn, Pending } from './pending';
import { claimFor, outcomeOf, scopeOf, slotOf } from './sharing';
import { EMPTY } from './slot';

type Gather = (edges: readonly Edge[], construction: Construction) => unknown[];

/**
 * Builds the members of a field cycle as one: all are constructed, then all get their fields, then all are initialised.
 * Nobody outside sees any of them before that, and if one fails, all are disposed.
 */
export function buildFieldCycle(entry: Node, requester: Construction, gather: Gather): unknown {
  const scope = scopeOf(entry, requester);
  const cycle = new Construction(undefined, entry.binding, scope, scope, requester, requester.canWait, true);
  const instances = (cycle.members = new Map());
  const members = entry
    .fieldCycle!.filter((node) => slotOf(node, requester).state === EMPTY)
    .map((node) => new Member(node, cycle, gather));

  /** Takes one step for one member, and puts that member into the path of a failure. */
  const attempt = (step: Step, member: Member): unknown => {
    const locate = (error: unknown): unknown =>
      failureAt(entry, failureAt(member.node === entry ? undefined : member.node, error));
    try {
      const result = member[step]();
      return result instanceof Pending ? result.mapError(locate) : result;
    } catch (error) {
      throw locate(error);
    }
  };
  const cancelAll = (error: unknown): unknown => (members.forEach((member) => member.cancel()), error);

  let result: unknown;
  try {
    const gathered = afterAll(members.map((member) => attempt('gatherOutside', member)));
    const built = after(gathered, () => inTurn(STEPS, (step) => inTurn(members, (member) => attempt(step, member))));
    result = after(built, () => complete(cycle));
  } catch (error) {
    throw abandon(cycle, cancelAll(error));
  }
  if (!(result instanceof Pending)) return instances.get(entry.binding);
  return outcomeOf(entry, share(cycle, result.mapError(cancelAll)), requester);
}

/** Each of these is taken for all the members before the next. */
const STEPS = ['construct', 'assignFields', 'initialise', 'completeParts', 'publish', 'announce'] as const;
type Step = (typeof STEPS)[number] | 'gatherOutside';

const constant = (value: unknown): Edge => ({ kind: 'constant', value });

class Member {
  /** Owns the transients that go into it. A partner reaches those too, so they are disposed after every member. */
  private readonly parts: Construction;
  /** The injection points that may lead to a partner. */
  private readonly inward: ReadonlySet<number>;
  /** The values of the others. */
  private outside: unknown[] = [];
  private raw: unknown = undefined;
  private value: unknown = undefined;
  /** Whether its instance exists, and has no owner yet. */
  private isLoose = false;

  constructor(
    readonly node: Node,
    private readonly cycle: Construction,
    private readonly gather: Gather,
  ) {
    const slot = slotOf(node, cycle);
    this.parts = new Construction(node, node.binding, cycle.scope, cycle.ensureOwner(), cycle, cycle.canWait, true);
    claimFor(slot, this.parts);
    // Whoever asks for a member waits for the whole cycle.
    slot.builder = cycle;
    const leadsInward = ({ fieldCycle, source }: Node): boolean =>
      fieldCycle === node.fieldCycle || source.kind === 'alias';
    this.inward = new Set(node.references.filter(({ target }) => leadsInward(target)).map(({ site }) => site));
  }

  /** The one step that the members take side by side. */
  gatherOutside(): unknown {
    const { node, parts, inward } = this;
    if (node.isAsync && !parts.canWait) throw failure({ code: 'ASYNC_REQUIRED' });
    const outward = node.edges.map((edge, site) => (inward.has(site) ? constant(undefined) : edge));
    return afterAll(this.gather(outward, parts), (values) => void (this.outside = values));
  }

  construct(): unknown {
    const { node, parts } = this;
    return this.withValues(false, (values) => {
      const made = instantiate(node, values, parts.scope);
      const keep = ([raw]: unknown[]): void => {
        this.raw = this.value = raw;
        this.isLoose = true;
        this.cycle.members!.set(node.binding, (this.value = wrap(node, raw, values)));
      };
      return node.isAsync ? Pending.of(made, parts.ensureOwner(), keep) : keep([made]);
    });
  }

  assignFields(): unknown {
    return this.withValues(true, (values) => assignFields(this.node, this.raw, values));
  }

  initialise(): unknown {
    return runHooks(this.node, this.raw, this.parts);
  }

  completeParts(): void {
    complete(this.parts);
  }

  publish(): void {
    const { node, raw, value, cycle, parts } = this;
    const instance = track(node, raw, value, cycle.scope);
    this.isLoose = false;
    parts.slot!.fill(value);
    if (instance) cycle.ensureOwner().add(Object.assign(instance, { slot: parts.slot, first: true }));
  }

  announce(): void {
    announce(this.node, this.value);
  }

  /** Leaves all that it has made to the cycle, to dispose. */
  cancel(): void {
    const { parts, cycle } = this;
    const owner = cycle.ensureOwner();
    cancel(parts);
    if (parts.owner && parts.owner.index < 0) owner.add(parts.owner);
    if (this.isLoose) discard(this.node, this.raw, this.value, cycle);
    owner.order ??= 'sequence';
  }

  /** Goes on with the values of its arguments, or of its fields, now that the partners they need are constructed. */
  private withValues(ofFields: boolean, next: (values: unknown[]) => unknown): unknown {
    const { node, inward, outside } = this;
    const edges = node.edges
      .map((edge, site) => (inward.has(site) ? edge : constant(outside[site])))
      .filter((_, site) => node.isField(site) === ofFields);
    return afterAll(this.gather(edges, this.parts), next);
  }
}
