import { show } from '../errors/bad-input';
import { BarbicanError } from '../errors/barbican-error';
import type { Arguments } from '../keys/dependency';
import { singleton } from '../lifestyles/lifestyle';
import { DISPOSING } from '../ownership/owner';
import { faultOfCall } from '../planning/arguments';
import { Consumer } from '../planning/consumer';
import type { Edge, Node, RootPlan } from '../planning/plan';
import { NONE } from '../registration/model';
import { Compiler, type Run } from './compiler';
import { openGraph, type Caller } from './construction';
import { errorOf, Failure, isRollingBack, rolledBack } from './failure';
import { interpretGraph } from './graph';
import { checkRoom, nesting } from './nesting';
import { Pending } from './pending';
import type { ContainerState } from './scopes';
import type { InstanceSlot } from './slot';

/** Compiling costs more than a few hundred interpreted calls do. The tests lower this to run on compiled code. */
export const tuning = { callsBeforeCompiling: 1000 };

/** One way into a container: the plan of a call to `resolve`, and its compiled code once it is hot. */
export class EntryPoint extends Consumer {
  /** Set once the result is known for good: a singleton that has been built. */
  private isConstant = false;
  private constant: unknown = undefined;
  /** The same for a list of them. */
  private items: readonly unknown[] | undefined = undefined;
  /** The names of the arguments that last passed `check`. */
  private accepted: readonly string[] | undefined = undefined;
  private run: Run = this.interpretUntilHot;
  private compiled: Run | undefined = undefined;
  private calls = 0;
  private compilesAt = tuning.callsBeforeCompiling;

  constructor(readonly plan: RootPlan) {
    super();
    this.noteConstant();
  }

  get targets(): readonly Node[] {
    return this.plan.targets;
  }

  resolve(caller: Caller, args: Arguments | undefined): unknown {
    if (this.isConstant && args === undefined) return this.constant;
    if (args !== undefined || this.accepted !== NONE) this.check(caller, args, false);
    return this.enter(this.run, caller, args, false);
  }

  resolveAll(caller: Caller): unknown[] {
    return this.items !== undefined ? this.items.slice() : (this.resolve(caller, undefined) as unknown[]);
  }

  /** Gives a promise only if something has to be waited for, which may be the rollback after a failure. */
  resolveMaybeAsync(caller: Caller, args: Arguments | undefined): unknown {
    if (this.isConstant && args === undefined) return this.constant;
    if (args !== undefined || this.accepted !== NONE) this.check(caller, args, false);
    const result = this.enter(this.run, caller, args, true);
    return result instanceof Pending ? toPromise(result, caller) : result;
  }

  /** Resolves as a part of the graph that the caller's component is in, as `lazy` does. */
  resolveWithin(caller: Caller): unknown {
    this.check(caller, undefined, true);
    return this.enter(() => this.interpret(caller, undefined, false, false), caller, undefined, false);
  }

  private enter(run: Run, caller: Caller, args: Arguments | undefined, canWait: boolean): unknown {
    const outer = nesting.calls++;
    try {
      if (outer > 0) checkRoom(this.plan.depth);
      return run.call(this, caller, args, canWait);
    } catch (thrown) {
      if (canWait && isRollingBack(thrown)) return reject(thrown, caller);
      throw errorOf(thrown, caller);
    } finally {
      nesting.calls = outer;
    }
  }

  /** Throws what the plan already knows would go wrong, before anything is built. */
  private check(caller: Caller, args: Arguments | undefined, within: boolean): void {
    checkArgs(args);
    if (this.accepted && hasExactly(args, this.accepted)) return;
    const names = args === undefined ? NONE : Object.keys(args);
    const fault = faultOfCall(this.plan, names, within, caller.declared);
    if (fault) throw errorOf(new Failure(fault), caller);
    if (!within) this.accepted = names.length === 0 ? NONE : names;
  }

  private noteConstant(): void {
    const { root } = this.plan;
    if (isBuilt(root)) {
      this.isConstant = true;
      this.constant = instanceOf(root);
    } else if (root.kind === 'list' && root.items.every(isBuilt)) this.items = root.items.map(instanceOf);
  }

  /** How it runs until it is compiled for good. */
  private interpretUntilHot(caller: Caller, args: Arguments | undefined, canWait: boolean): unknown {
    if (this.calls++ >= this.compilesAt) this.compile(caller.scope.container);
    if (this.compiled) return this.compiled(caller, args, canWait);
    const result = this.interpret(caller, args, canWait);
    this.noteConstant();
    return result;
  }

  private interpret(caller: Caller, args: Arguments | undefined, canWait: boolean, startsGraph = true): unknown {
    return interpretGraph(this.plan.root, openGraph(caller, this, canWait, startsGraph), caller, args);
  }

  private compile(container: ContainerState): void {
    this.compilesAt = this.calls * 2;
    // What a container's disposers resolve stays interpreted, which notices a singleton that is gone.
    if (container.owner.hasReached(DISPOSING)) return;
    const compiler = new Compiler(container);
    if (container.codegen) this.compiled = compiler.compile(this.plan.root, this, this.interpret.bind(this));
    if (compiler.isFinal && !this.targets.some(({ lifestyle }) => lifestyle === singleton))
      this.run = this.compiled ?? this.interpret;
  }
}

const isBuilt = (edge: Edge): edge is Node => edge.kind === 'component' && edge.isBuilt;
const instanceOf = ({ binding }: Node): unknown => (binding.slot as InstanceSlot).value;

export function checkArgs(args: Arguments | undefined): void {
  if (args !== undefined && (typeof args !== 'object' || args === null || Array.isArray(args))) {
    throw new BarbicanError('INVALID_PARAMETER', `the arguments are ${show(args)}, not an object of values by name.`);
  }
}

function hasExactly(args: Arguments | undefined, names: readonly string[]): boolean {
  let count = 0;
  for (const name in args) if (name !== names[count++]) return false;
  return count === names.length;
}

export function toPromise(pending: Pending, caller: Caller): Promise<unknown> {
  return new Promise((resolve) => pending.tap(resolve).mapError((thrown) => resolve(reject(thrown, caller))));
}

/** Rejects with the caller's error, once what the call had built is disposed. */
export async function reject(thrown: unknown, caller: Caller): Promise<never> {
  await rolledBack(thrown);
  throw errorOf(thrown, caller);
}

/** What `resolveAsync` does with any caller: it never throws. */
export function resolveAsync<T>(resolve: () => unknown): Promise<T> {
  try {
    return Promise.resolve(resolve() as T);
  } catch (error) {
    return Promise.reject(error);
  }
}
