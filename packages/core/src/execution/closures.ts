import { mayHaveDisposer } from '../decorators/disposer';
import type { Arguments } from '../keys/dependency';
import { openGraph, READY, type Frame } from '../ownership/frame';
import type { Consumer } from '../planning/plan';
import { activate, adopt, completeWith, deliver, settleGraph } from './activation';
import { abandon, failureAt } from './failure';
import { evaluate, open, produce } from './interpreter';
import type { Build, Op, Runner } from './program';
import { claimScoped, openScoped } from './runtime';

type Closure<T = unknown> = (frame: Frame, args: Arguments | undefined) => T;

/** Compiles a program to a tree of closures. It generates no code, so it works under any content security policy. */
export function toClosures(op: Op, root: Consumer): Runner {
  if (op.kind === 'list') {
    const values = op.items.map((item) => (item as { value: unknown }).value);
    return () => values.slice();
  }
  const body = closure(op);
  return (party, args) => {
    const graph = openGraph(party, root);
    try {
      return settleGraph(graph, body(graph, args));
    } catch (error) {
      throw abandon(graph, error);
    }
  };
}

function closure(op: Op): Closure {
  switch (op.kind) {
    case 'constant': {
      const { value } = op;
      return () => value;
    }
    case 'list':
      return list(op.items);
    case 'interpret': {
      const { edge, takesArguments } = op;
      return (frame, args) => evaluate(edge, frame, takesArguments ? args : undefined);
    }
    case 'build':
      if (op.cell >= 0) return scoped(op);
      return op.node.simple ? simple(op) : transient(op);
  }
}

function list(ops: readonly Op[]): Closure<unknown[]> {
  const items = ops.map(closure);
  return (frame, args) => {
    const values: unknown[] = [];
    for (const item of items) values.push(item(frame, args));
    return values;
  };
}

function simple(op: Build): Closure {
  const { node, alwaysOwned } = op;
  const create = call(op);
  return (frame, args) => {
    try {
      const instance = create(frame, args);
      if (alwaysOwned || mayHaveDisposer(instance)) adopt(node, instance, frame);
      return instance;
    } catch (error) {
      throw failureAt(node, error);
    }
  };
}

function transient(op: Build): Closure {
  const { node } = op;
  const build = framed(op);
  return (requester, args) => build(open(node, requester), args);
}

function scoped(op: Build): Closure {
  const { node, cell: index } = op;
  const build = framed(op);
  return (requester) => {
    const { lifetime } = requester;
    const cell = lifetime.cells[index];
    if (cell === undefined) return build(openScoped(node, claimScoped(node, index, lifetime), lifetime), undefined);
    return cell.state === READY ? cell.value : produce(node, requester);
  };
}

function framed(op: Build): Closure {
  const isSimple = op.node.simple;
  const first = isSimple ? call(op) : list(op.inputs);
  return (frame, args) => {
    let result: unknown;
    try {
      result = first(frame, args);
      result = isSimple ? completeWith(frame, result) : activate(frame, result as unknown[]);
    } catch (error) {
      throw abandon(frame, error);
    }
    return deliver(frame, result);
  };
}

/** Calls a constructor or a factory. The usual arities are spelt out, which saves an array and a spread. */
function call({ node: { source }, inputs }: Build): Closure {
  if (source.kind !== 'class') {
    const create = (source as { create: unknown }).create as (...values: unknown[]) => unknown;
    const values = list(inputs);
    return inputs.length === 0 ? () => create() : (frame, args) => create(...values(frame, args));
  }
  const Type = source.type;
  if (inputs.length > 4) {
    const values = list(inputs);
    return (frame, args) => new Type(...values(frame, args));
  }
  const [a, b, c, d] = inputs.map(closure) as [Closure, Closure, Closure, Closure];
  const byArity: Closure[] = [
    () => new Type(),
    (frame, args) => new Type(a(frame, args)),
    (frame, args) => new Type(a(frame, args), b(frame, args)),
    (frame, args) => new Type(a(frame, args), b(frame, args), c(frame, args)),
    (frame, args) => new Type(a(frame, args), b(frame, args), c(frame, args), d(frame, args)),
  ];
  return byArity[inputs.length]!;
}
