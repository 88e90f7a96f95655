import { DISPOSERS } from '../decorators/disposer';
import type { Arguments } from '../keys/dependency';
import { scoped, singleton } from '../lifestyles/lifestyle';
import { disposalModeOf, OwnedInstance } from '../ownership/owned-instance';
import { DISPOSING } from '../ownership/owner';
import type { Consumer } from '../planning/consumer';
import type { Edge, Node } from '../planning/plan';
import { activate, setUp } from './activation';
import { completeGraph, deliver, fail, publish } from './completion';
import { Construction, nest, openGraph, type Caller } from './construction';
import { abandon, failure, failureAt } from './failure';
import { completeGraphWhenReady } from './graph';
import { evaluate, produce } from './interpreter';
import { afterAll, Pending } from './pending';
import type { ContainerState, ScopeState } from './scopes';
import { claimFor, slotsOf } from './sharing';
import { CLAIMED, InstanceSlot, READY } from './slot';

/** One call to `resolve`. It returns a `Pending` only if it `canWait`, and throws a `Failure` once it has cleaned up. */
export type Run = (caller: Caller, args: Arguments | undefined, canWait: boolean) => unknown;

export interface Compiled {
  readonly run: Run;
  /** Whether it counts on not having to wait for scoped instances, which holds while nothing is in flight in the scope. */
  readonly needsIdleScope: boolean;
  /** Whether it asks for a singleton that is not built yet, and so is worth compiling again later. */
  readonly provisional: boolean;
}

/** Statements, the expression that then has the value, and whether that value may be a `Pending`. */
interface Code {
  readonly statements: string;
  readonly value: string;
  readonly mayWait: boolean;
}

type Codes = Omit<Code, 'value'> & { readonly values: readonly string[] };

// Shared transients make a tree exponentially larger than its plan. These bound the code for any graph, and keep the
// function below the size at which V8 stops optimising.
const MAX_EDGES = 400;
const MAX_NESTING = 40;

let forbidden = false;
let serial = 0;

/**
 * Compiles a plan to one function, in which every `new` and every look for a disposer has a call site of its own, and so
 * sees one class. Returns nothing for a plan that would gain nothing, and where the runtime forbids generating code.
 *
 * The source is made of the fixed text below and of numbers. Classes, values and names go in as arguments.
 */
export function compile(root: Edge, consumer: Consumer, container: ContainerState): Compiled | undefined {
  if (forbidden || root.kind !== 'component' || !isInlined(root)) return undefined;
  const names = new Map<unknown, string>();
  const constants: unknown[] = [];
  let variables = 0;
  let budget = MAX_EDGES;
  let nesting = 0;
  let provisional = false;
  let needsIdleScope = false;

  /** The name of a constant. Only objects are shared, since a map takes 0 and -0 for the same. */
  const ref = (value: unknown): string => {
    const name = (Object(value) === value && names.get(value)) || `k${constants.push(value) - 1}`;
    names.set(value, name);
    return name;
  };
  const call = (callee: unknown, ...args: (string | number)[]): string => `${ref(callee)}(${args.join(', ')})`;
  const variable = (): string => `v${variables++}`;
  const constant = (value: unknown): Code => ({ statements: '', value: ref(value), mayWait: false });
  const assign = (before: string, expression: string, mayWait: boolean, value = variable()): Code => ({
    statements: `${before}${value} = ${expression};`,
    value,
    mayWait,
  });

  /** @param within - an expression that gives the construction, and makes it if need be. */
  const emit = (edge: Edge, within: string, takesArguments = false): Code => {
    budget--;
    if (edge.kind === 'constant') return constant(edge.value);
    if (edge.kind === 'guard' && edge.shut) return constant(undefined);
    if (edge.kind === 'parameter' && !takesArguments && edge.fallback) {
      if (edge.fallback.kind === 'constant') return constant(edge.fallback.value);
    } else if ((edge.kind === 'list' || edge.kind === 'guard') && edge.items.length <= budget) {
      const { statements, values, mayWait } = emitAll(edge.items, within);
      return assign(statements, mayWait ? call(afterAll, `[${values}]`) : `[${values}]`, mayWait);
    } else if (edge.kind === 'component') {
      if (edge.isBuilt) return constant((edge.binding.slot as InstanceSlot).value);
      provisional ||= edge.lifestyle === singleton;
      if (isInlined(edge) && edge.edges.length <= budget && nesting <= MAX_NESTING)
        return edge.isShared ? emitScoped(edge, within) : emitTransient(edge, within, takesArguments);
    }
    const isImmediate =
      edge.kind === 'deferred' || (edge.kind === 'parameter' && (edge.fallback?.kind ?? 'constant') === 'constant');
    return assign('', call(evaluate, ref(edge), within, takesArguments ? 'args' : 'undefined'), !isImmediate);
  };

  const emitAll = (edges: readonly Edge[], within: string, takesArguments = (_: Edge): boolean => false): Codes => {
    nesting++;
    const parts = edges.map((edge) => emit(edge, within, takesArguments(edge)));
    nesting--;
    return {
      statements: parts.map(({ statements }) => statements).join('\n'),
      values: parts.map(({ value }) => value),
      mayWait: parts.some(({ mayWait }) => mayWait),
    };
  };

  const instantiation = ({ source, arity }: Node, inputs: readonly string[]): string =>
    `${source.kind === 'class' ? `new ${ref(source.type)}` : ref((source as { create: unknown }).create)}(${inputs.slice(0, arity).join(', ')})`;
  const needsOwner = (node: Node, raw: string): string =>
    node.isAlwaysTracked ? 'true' : DISPOSERS.map((name) => `${raw}[${ref(name)}] !== undefined`).join(' || ');

  /** Builds `node`. `finish` gives the statements that publish a simple one, whose instance is in `v`. */
  const emitBuild = (node: Node, within: string, takesArguments: boolean, finish: (v: string) => string): Code => {
    const [self, v] = [ref(node), variable()];
    const guard = node.isAsync ? `if (!canWait) throw ${call(failure, ref({ code: 'ASYNC_REQUIRED' }))};` : '';
    const isAlias = node.source.kind === 'alias';
    const inputs = emitAll(node.edges, within, (edge) => takesArguments && (isAlias || edge.kind === 'parameter'));
    const { values } = inputs;
    const mayWait = inputs.mayWait || node.isAsync || node.onCreate.length > 0;
    let creation = `${v} = ${call(activate, self, `[${values}]`, within)};`;
    if (node.isSimple && !inputs.mayWait) {
      creation = `${v} = ${instantiation(node, values)}; ${finish(v)}`;
    } else if (node.isSimple && !node.isShared) {
      const ready = instantiation(
        node,
        values.map((_, index) => `ready[${index}]`),
      );
      creation = `${v} = ${call(afterAll, `[${values}]`, `(ready) => { const v = ${ready}; ${finish('v')} return v; }`)};`;
    } else if (node.source.kind === 'class' && !inputs.mayWait) {
      creation = `${v} = ${call(setUp, self, instantiation(node, values), `[${values}]`, within)};`;
    }
    const failed = node.isShared || node.owns ? call(fail, self, within, 'error') : call(failureAt, self, 'error');
    const statements = `try { ${guard}${inputs.statements}${creation} } catch (error) { throw ${failed}; }`;
    return mayWait ? assign(statements, call(deliver, self, within, v), true, v) : { statements, value: v, mayWait };
  };

  const emitTransient = (node: Node, requester: string, takesArguments: boolean): Code => {
    const within = node.owns ? variable() : requester;
    const finish = (v: string): string => `if (${needsOwner(node, v)}) ${call(publish, ref(node), v, v, within)};`;
    const code = emitBuild(node, within, takesArguments, finish);
    return node.owns
      ? { ...code, statements: `${within} = ${call(nest, ref(node), requester)};${code.statements}` }
      : code;
  };

  const emitScoped = (node: Node, requester: string): Code => {
    const [self, slot, own, index] = [ref(node), variable(), variable(), container.scopeIndexOf(node.binding)];
    const opening = (asker: string): string => call(openScoped, self, slot, 'scope', asker, 'canWait');
    const within = `(${own} ??= ${opening('undefined')})`;
    const finish = (v: string): string => `
      if (${own} === undefined && !(${needsOwner(node, v)})) ${slot}.fill(${v});
      else if (${own} !== undefined || !${call(publishScoped, self, v, slot, 'scope')}) ${call(publish, self, v, v, within)};`;
    const { statements, value, mayWait } = emitBuild(node, within, false, finish);
    needsIdleScope ||= !mayWait;
    // Only a construction that may wait has to know who asked for it.
    return {
      statements: `${slot} = scope.slots[${index}];
        if (${slot} === undefined) {
          ${slot} = ${call(slotsOf, self, 'scope')}[${index}] = new ${call(InstanceSlot, CLAIMED)};
          ${mayWait ? `${own} = ${opening(requester)};` : ''}
          ${statements}
        } else ${value} = ${slot}.state === ${READY} ? ${slot}.value : ${call(mayWait ? produce : produceNow, self, requester)};`,
      value,
      mayWait,
    };
  };

  const graph = `(graph ??= ${call(openGraph, 'caller', ref(consumer), 'canWait')})`;
  const { statements, value, mayWait } = emit(root, graph, true);
  const result = mayWait
    ? call(completeGraphWhenReady, graph, 'caller', value)
    : `graph === undefined ? ${value} : ${call(completeGraph, 'graph', 'caller', value)}`;
  const body = `try { ${statements} return ${result}; } catch (error) { throw ${call(abandon, graph, 'error')}; }`;
  // V8 shares type feedback between functions of the same text, and the serial number keeps this one's to itself.
  const source = `'use strict'; // ${serial++}
    const [${constants.map((_, index) => `k${index}`)}] = constants;
    return function resolve(caller, args, canWait) {
      ${body.includes('scope') ? 'const { scope } = caller;' : ''}
      var graph${Array.from({ length: variables }, (_, index) => `, v${index}`).join('')};
      ${body}
    };`;
  try {
    return { run: new Function('constants', source)(constants) as Run, needsIdleScope, provisional };
  } catch (error) {
    // Anything else would be a mistake in the text above.
    if ((error as Error).name === 'SyntaxError') throw error;
    forbidden = (error as Error).name !== 'RangeError';
    return undefined;
  }
}

/** Transients and scoped components are compiled. The rarer lifestyles, and field cycles, are left to the interpreter. */
function isInlined({ lifestyle, isShared, fieldCycle }: Node): boolean {
  return (lifestyle === scoped || !isShared) && !fieldCycle;
}

// The few steps that only compiled code takes. It makes a construction only once something needs one.

function openScoped(
  node: Node,
  slot: InstanceSlot,
  scope: ScopeState,
  requester: Construction | undefined,
  canWait: boolean,
): Construction {
  return claimFor(slot, new Construction(node, node.binding, scope, scope, requester, canWait, true));
}

/** What `publish` comes to for a scoped instance that has no parts. Returns false if the scope is no longer open. */
function publishScoped(node: Node, raw: unknown, slot: InstanceSlot, scope: ScopeState): boolean {
  if (scope.hasReached(DISPOSING)) return false;
  const mode = disposalModeOf(node, raw, raw, scope);
  if (mode) {
    const instance = new OwnedInstance(node, raw, raw, mode, true);
    instance.slot = slot;
    scope.add(instance);
  }
  slot.fill(raw);
  return true;
}

/** For a slot that compiled code cannot wait for. Only a constructor that changed the registrations can have claimed it. */
function produceNow(node: Node, requester: Construction): unknown {
  const result = produce(node, requester);
  if (result instanceof Pending) throw failure({ code: 'ASYNC_REQUIRED' }, node);
  return result;
}
