import { DISPOSERS } from '../decorators/disposer';
import { destroyMethodsOf } from '../decorators/reflection';
import type { Arguments } from '../keys/dependency';
import { scoped, singleton } from '../lifestyles/lifestyle';
import { tryToMark } from '../ownership/marks';
import { OwnedInstance } from '../ownership/owned-instance';
import { DISPOSING } from '../ownership/owner';
import type { Consumer } from '../planning/consumer';
import type { Edge, Node } from '../planning/plan';
import { activate, assignFields } from './activation';
import { propagatePending, trackForRollback, fail, publish } from './completion';
import { Construction, nest, openGraph, type Caller } from './construction';
import { rollBack, failure, failureAt } from './failure';
import { completeGraph } from './graph';
import { evaluate, produce } from './interpreter';
import { afterAll, Pending } from './pending';
import type { ContainerState, ScopeState } from './scopes';
import { claimFor, slotsOf } from './sharing';
import { CLAIMED, InstanceSlot, READY } from './slot';
import { Source } from './source';

/** One call to `resolve`. It returns a `Pending` only if it `canWait`, and throws a `Failure` once it has cleaned up. */
export type Run = (caller: Caller, args: Arguments | undefined, canWait: boolean) => unknown;

/** Statements, the expression that then has the value, and whether that value may be a `Pending`. */
type Code = [statements: string, value: string, mayWait?: boolean];

// Shared transients make a tree exponentially larger than its plan. These bound the code for any graph, and keep the
// function below the size at which V8 stops optimising.
const MAX_EDGES = 400;
const MAX_NESTING = 40;

/**
 * Compiles a plan to one function, in which every `new` and every look for a disposer has a call site of its own, and so
 * sees one class. Transients and scoped components are compiled, and the rest is handed to the interpreter.
 */
export class Compiler extends Source {
  /** False if the plan asks for a singleton that is not built yet, which would be a constant by the next time. */
  isFinal = true;
  private budget = MAX_EDGES;
  private nesting = 0;
  /** How many edges have been handed to the interpreter. */
  private handedOver = 0;
  private needsIdleScope = false;

  constructor(private readonly container: ContainerState) {
    super();
  }

  /** Returns nothing for a plan that would gain nothing, and where the runtime forbids generating code. */
  compile(root: Edge, consumer: Consumer, interpret: Run): Run | undefined {
    if (root.kind !== 'component' || !isCompiled(root)) return undefined;
    const graph = `(graph ??= ${this.call(openGraph, 'caller', this.ref(consumer), 'canWait')})`;
    const [statements, value, mayWait] = this.edge(root, graph, true);
    // Code that does not wait for a scoped instance is right only while no construction is in flight in the scope.
    const guard = `if (canWait && scope.owner.busy > 0) return ${this.call(interpret, 'caller', 'args', 'true')};`;
    return this.evaluate(`function resolve(caller, args, canWait) {
      var graph, ${this.variables}${statements.includes('scope') ? ', { scope } = caller' : ''};
      ${this.needsIdleScope ? guard : ''}
      try {
        ${statements}
        return graph === undefined ${mayWait ? '&& !canWait' : ''} ? ${value} : ${this.call(completeGraph, graph, 'caller', value)};
      } catch (error) { throw ${this.call(rollBack, graph, 'error')}; }
    }`);
  }

  /** @param within - an expression that gives the construction, and makes it if need be. */
  private edge(edge: Edge, within: string, takesArguments: boolean): Code {
    this.budget--;
    const given = edge.kind === 'parameter' && !takesArguments ? edge.fallback : edge;
    if (given?.kind === 'constant') return ['', this.ref(given.value)];
    if (edge.kind === 'component') {
      if (edge.isBuilt) return ['', this.ref((edge.binding.slot as InstanceSlot).value)];
      this.isFinal &&= edge.lifestyle !== singleton;
      if (isCompiled(edge) && edge.edges.length <= this.budget && this.nesting <= MAX_NESTING)
        return edge.isShared ? this.scoped(edge, within) : this.transient(edge, within, takesArguments);
    }
    const v = this.variable();
    if ((edge.kind === 'list' || (edge.kind === 'guard' && !edge.shut)) && edge.items.length <= this.budget) {
      const [statements, values, mayWait] = this.edges(edge.items, within, () => false);
      return [`${statements}${v} = ${mayWait ? this.call(afterAll, `[${values}]`) : `[${values}]`};`, v, mayWait];
    }
    this.handedOver++;
    const inner = edge.kind === 'parameter' ? edge.fallback : edge;
    const mayWait =
      !!inner && inner.kind !== 'constant' && inner.kind !== 'deferred' && !(inner as { shut?: true }).shut;
    return [
      `${v} = ${this.call(evaluate, this.ref(edge), within, takesArguments ? 'args' : 'undefined')};`,
      v,
      mayWait,
    ];
  }

  private edges(
    edges: readonly Edge[],
    within: string,
    takesArguments: (edge: Edge) => boolean,
  ): [string, string[], boolean] {
    this.nesting++;
    const parts = edges.map((edge) => this.edge(edge, within, takesArguments(edge)));
    this.nesting--;
    return [parts.map((code) => code[0]).join('\n'), parts.map((code) => code[1]), parts.some((code) => code[2])];
  }

  private transient(node: Node, requester: string, takesArguments: boolean): Code {
    const within = node.needsOwnConstruction ? this.variable() : requester;
    const code = this.build(node, within, takesArguments, (raw, value) => {
      return `if (${this.needsOwner(node, raw)}) ${this.call(publish, this.ref(node), raw, value, within)};`;
    });
    if (node.needsOwnConstruction) code[0] = `${within} = ${this.call(nest, this.ref(node), requester)};${code[0]}`;
    return code;
  }

  private scoped(node: Node, requester: string): Code {
    const [self, slot, own] = [this.ref(node), this.variable(), this.variable()];
    const opening = (asker: string): string => this.call(openScoped, self, slot, 'scope', asker, 'canWait');
    const within = `(${own} ??= ${opening('undefined')})`;
    const { handedOver } = this;
    const [statements, v, mayWait] = this.build(node, within, false, (raw, value) => {
      const isListed =
        node.hasSetUp || node.isAlwaysTracked || node.isExternal || node.source.kind !== 'class'
          ? 'false'
          : this.listing(node, raw, slot);
      return `if (${own} === undefined && (!(${this.needsOwner(node, raw)}) || ${isListed})) ${slot}.fill(${value});
        else ${this.call(publish, self, raw, value, within)};`;
    });
    this.needsIdleScope ||= !mayWait;
    const index = this.container.scopeIndexOf(node.binding);
    // Only a construction that may wait, or resolve things itself, has to know who asked for it.
    const code = `${slot} = scope.slots[${index}];
      if (${slot} === undefined) {
        ${slot} = ${this.call(slotsOf, self, 'scope')}[${index}] = new ${this.call(InstanceSlot, CLAIMED)};
        ${mayWait || this.handedOver > handedOver ? `${own} = ${opening(requester)};` : ''}
        ${statements}
      } else ${v} = ${slot}.state === ${READY} ? ${slot}.value : ${this.call(mayWait ? produce : produceWithoutWaiting, self, requester)};`;
    return [code, v, mayWait];
  }

  /** @param finish - gives the statements that publish an instance, given its variables without and with its wrappers. */
  private build(
    node: Node,
    within: string,
    takesArguments: boolean,
    finish: (raw: string, value: string) => string,
  ): Code {
    const { source, isAsync, isMaybeAsync } = node;
    const [self, v] = [this.ref(node), this.variable()];
    const isPassed = (edge: Edge): boolean => takesArguments && (source.kind === 'alias' || edge.kind === 'parameter');
    const [inputs, values, waits] = this.edges(node.edges, within, isPassed);
    const callee =
      source.kind === 'class' ? `new ${this.ref(source.type)}` : this.ref((source as { create?: unknown }).create);
    const make = (args: string[]): string => `${callee}(${args.slice(0, node.arity)})`;
    const later = (made: string): string => `(ready) => { const v = ${made}; ${finish('v', 'v')} return v; }`;

    let creation = `${v} = ${this.call(activate, self, `[${values}]`, within)};`;
    if (node.isSimple && (isAsync || isMaybeAsync)) {
      const wait = `${v} = ${this.call(Pending.of, v, `${within}.ensureOwner()`, later('ready[0]'))};`;
      const then = isAsync ? wait : `if (typeof ${v}?.then === 'function') ${wait} else { ${finish(v, v)} }`;
      if (!waits) creation = `${v} = ${make(values)}; ${then}`;
    } else if (node.isSimple && waits) {
      creation = `${v} = ${this.call(afterAll, `[${values}]`, later(make(values.map((_, site) => `ready[${site}]`))))};`;
    } else if (node.isSimple) {
      creation = `${v} = ${make(values)}; ${finish(v, v)}`;
    } else if (
      source.kind === 'class' &&
      !(waits || node.needsOwnConstruction || node.isObserved || node.onCreate.length > 0)
    ) {
      const raw = this.variable();
      creation = `${v} = ${raw} = ${make(values)};
        try { ${this.setUp(node, raw, v, values)} } catch (error) { ${this.call(trackForRollback, self, raw, v, within)}; throw error; }
        ${finish(raw, v)}`;
    }
    const guard = isAsync ? `if (!canWait) throw ${this.call(failure, this.ref({ code: 'ASYNC_REQUIRED' }))};` : '';
    const failed =
      node.isShared || node.needsOwnConstruction
        ? this.call(fail, self, within, 'error')
        : this.call(failureAt, self, 'error');
    const statements = `try { ${guard}${inputs}${creation} } catch (error) { throw ${failed}; }`;
    if (!(waits || isAsync || isMaybeAsync || node.onCreate.length > 0)) return [statements, v];
    return [
      `${statements}if (${v} instanceof ${this.ref(Pending)}) ${v} = ${this.call(propagatePending, self, within, v)};`,
      v,
      true,
    ];
  }

  private setUp(node: Node, raw: string, value: string, values: string[]): string {
    let start = node.arity;
    const wrappings = node.wrappers.map((wrapper) => {
      const own = values.slice(start, (start += wrapper.dependencies.length));
      return `${value} = ${this.ref(wrapper)}.wrap(${value}, [${own}], ${this.ref(node.binding.model)});`;
    });
    return (
      wrappings.join('') + (node.fields.length > 0 ? this.call(assignFields, this.ref(node), raw, `[${values}]`) : '')
    );
  }

  /** A test that is never wrong when it says no. What a factory returns, or another owns, may be a proxy that throws. */
  private needsOwner(node: Node, raw: string): string {
    if (node.isAlwaysTracked) return 'true';
    const test = (name: string): string =>
      DISPOSERS.map((key) => `typeof ${name}[${this.ref(key)}] === 'function'`).join(' || ');
    const isClass = node.source.kind === 'class';
    if (isClass && !node.isExternal) return test(raw);
    const hooks = isClass ? 'false' : `${this.call(destroyMethodsOf, 'Object.getPrototypeOf(v)')}.length > 0`;
    return `${this.helper(`(v) => { try { return v != null && (${test('v')} || ${hooks}); } catch { return true; } }`)}(${raw})`;
  }

  /** The fast path of `publish`, for a scoped instance that has a disposer and no parts. It is false if that does not apply. */
  private listing(node: Node, raw: string, slot: string): string {
    const calls = DISPOSERS.map((key) => `typeof v[${this.ref(key)}] === 'function' ? v[${this.ref(key)}]() : `);
    const disposer = this.helper(`(v) => ${calls.join('')}undefined`);
    const entry = `new ${this.call(OwnedInstance, this.ref(node), raw, raw, "'all'", 'true', slot, disposer)}`;
    return `(!scope.owner.hasReached(${DISPOSING}) && ${this.call(tryToMark, raw)} && (scope.owner.add(${entry}), true))`;
  }
}

function isCompiled({ lifestyle, isShared, fieldCycle }: Node): boolean {
  return (lifestyle === scoped || !isShared) && !fieldCycle;
}

/** Compiled code makes the construction of a scoped instance only once something needs one. */
function openScoped(
  node: Node,
  slot: InstanceSlot,
  scope: ScopeState,
  requester: Construction | undefined,
  canWait: boolean,
): Construction {
  return claimFor(slot, new Construction(node, node.binding, scope, scope.owner, requester, canWait, true));
}

/** For a slot that compiled code cannot wait for. Only a constructor that changed the registrations can have claimed it. */
function produceWithoutWaiting(node: Node, requester: Construction): unknown {
  const result = produce(node, requester);
  if (result instanceof Pending) throw failure({ code: 'ASYNC_REQUIRED' }, node);
  return result;
}
