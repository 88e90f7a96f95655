import { show } from '../errors/bad-input';
import { BarbicanError } from '../errors/barbican-error';
import type { Arguments } from '../keys/dependency';
import { openGraph, type Home, type Party } from '../ownership/frame';
import { ENDING } from '../ownership/owner';
import { lostArgument, missingParameter } from '../planning/arguments';
import { unbound } from '../planning/needs';
import { Consumer, type Fault, type Reference, type RootPlan } from '../planning/plan';
import { NONE } from '../registration/model';
import { settleGraph } from './activation';
import { toClosures } from './closures';
import { cleanedUp, errorOf, Failure } from './failure';
import { toFunction } from './generator';
import { evaluate, gatherItems, run } from './interpreter';
import { checkRoom, nesting } from './nesting';
import { after, Pending } from './pending';
import { builtSingleton, lower, type Runner } from './program';
import { thresholds } from './tiers';

/** One way into a container: the plan of a call to `resolve`, and the fastest way to run it that it has earned. */
export class Entry extends Consumer {
  /** Set once the result is known for good: a singleton that has been built. */
  private isConstant = false;
  private constant: unknown = undefined;
  /** The same for a list of them. */
  private items: readonly unknown[] | undefined = undefined;
  /** The names of the arguments that it was last found right for. */
  private accepted: readonly string[] | undefined = undefined;
  private runner: Runner = this.warmUp;
  private compiled: Runner | undefined = undefined;
  private mayWait = true;
  private calls = 0;
  private nextTier = thresholds.closures;

  constructor(private readonly plan: RootPlan) {
    super();
    this.noteConstant();
  }

  protected get references(): readonly Reference[] {
    return this.plan.references;
  }

  resolve(party: Party, args: Arguments | undefined): unknown {
    if (this.isConstant && args === undefined) return this.constant;
    if (args !== undefined || this.accepted !== NONE) this.check(party, args, false);
    return this.call(this.runner, party, args);
  }

  resolveAll(party: Party): unknown[] {
    return this.items !== undefined ? this.items.slice() : (this.resolve(party, undefined) as unknown[]);
  }

  /** The result comes in a box, since a promise would unwrap a thenable. */
  async resolveAsync(party: Party, args: Arguments | undefined): Promise<[unknown]> {
    if (this.isConstant && args === undefined) return [this.constant];
    this.check(party, args, false);
    try {
      const result = this.nested(this.startAsync, party, args);
      if (!(result instanceof Pending)) return [result];
      await result.toPromise();
      return [result.value];
    } catch (thrown) {
      await cleanedUp(thrown);
      throw errorOf(thrown, party.lifetime);
    }
  }

  /** Resolves as a part of the graph that `party` is in, as `lazy` does. */
  resolveWithin(party: Party): unknown {
    this.check(party, undefined, true);
    return this.call(() => this.interpret(party, undefined, false, true), party, undefined);
  }

  private call(runner: Runner, party: Party, args: Arguments | undefined): unknown {
    try {
      return this.nested(runner, party, args);
    } catch (thrown) {
      throw errorOf(thrown, party.lifetime);
    }
  }

  private nested(runner: Runner, party: Party, args: Arguments | undefined): unknown {
    const outer = nesting.calls;
    if (outer > 0) checkRoom(this.plan.depth);
    nesting.calls = outer + 1;
    try {
      return runner.call(this, party, args);
    } finally {
      nesting.calls = outer;
    }
  }

  private startAsync(party: Party, args: Arguments | undefined): unknown {
    if (this.calls++ >= this.nextTier) this.promote(party.lifetime.container);
    return this.mayWait ? this.interpret(party, args, true, false) : this.compiled!(party, args);
  }

  /** Throws what the plan already knows would go wrong, before anything is built. */
  private check(party: Party, args: Arguments | undefined, within: boolean): void {
    if (args !== undefined && (typeof args !== 'object' || args === null || Array.isArray(args))) {
      throw new BarbicanError('INVALID_PARAMETER', `the arguments are ${show(args)}, not an object of values by name.`);
    }
    if (this.accepted && hasExactly(args, this.accepted)) return;
    const names = args === undefined ? NONE : Object.keys(args);
    const fault = this.plan.fault ?? callFault(this.plan, names, within);
    if (fault) throw errorOf(new Failure(fault), party.lifetime);
    if (!within) this.accepted = names.length === 0 ? NONE : names;
  }

  private noteConstant(): void {
    const edge = this.plan.edges[0]!;
    const cell = builtSingleton(edge);
    this.isConstant = cell !== undefined;
    this.constant = cell?.value;
    if (edge.kind === 'list' && edge.items.every(builtSingleton))
      this.items = edge.items.map((item) => builtSingleton(item)!.value);
  }

  /** The runner until the last tier is reached. */
  private warmUp(party: Party, args: Arguments | undefined): unknown {
    if (this.calls++ >= this.nextTier) this.promote(party.lifetime.container);
    return this.compiled ? this.compiled(party, args) : this.interpret(party, args, false, false);
  }

  private promote(home: Home): void {
    // What a container's disposers resolve stays interpreted, which notices a singleton that is gone.
    const program = home.hasReached(ENDING) ? undefined : lower(this.plan.edges[0]!, home);
    const isHot = this.calls > thresholds.generated;
    this.nextTier = !program || program.provisional || isHot ? this.calls * 2 - 1 : thresholds.generated;
    if (!program) return;
    this.compiled = (isHot && home.codegen && toFunction(program.root, this)) || toClosures(program.root, this);
    this.mayWait = program.mayWait;
    if (!isHot || program.provisional) return;
    this.runner = this.compiled;
    this.nextTier = Infinity;
  }

  private interpret(party: Party, args: Arguments | undefined, canWait: boolean, continues: boolean): unknown {
    const edge = this.plan.edges[0]!;
    const graph = openGraph(party, this, canWait, !continues);
    return run(graph, () => {
      const result = edge.kind === 'list' ? gatherItems(edge.items, graph, args) : evaluate(edge, graph, args);
      return after(result, (value) => {
        this.noteConstant();
        return settleGraph(graph, value);
      });
    });
  }
}

function hasExactly(args: Arguments | undefined, names: readonly string[]): boolean {
  let count = 0;
  for (const name in args) if (name !== names[count++]) return false;
  return count === names.length;
}

/** What is wrong with calling a sound plan with arguments of these names. A selector's choice is checked once it is made. */
function callFault({ references, parameters }: RootPlan, names: readonly string[], within: boolean): Fault | undefined {
  for (const { target, route } of references) {
    if (route.deferred || route.chosenBy || (target.startsGraph && names.length === 0)) continue;
    const fault = missingParameter(target, names) ?? (within ? undefined : unbound(target));
    if (fault) return fault;
  }
  if (names.length === 0) return undefined;
  return lostArgument(
    references.filter(({ route }) => !route.deferred).map(({ target }) => target),
    names,
    parameters,
  );
}
