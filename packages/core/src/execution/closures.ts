import { mayHaveDisposer } from '../decorators/disposer';
import type { Arguments } from '../keys/dependency';
import type { Class } from '../keys/key';
import { openGraph, READY, type Frame } from '../ownership/frame';
import type { Consumer } from '../planning/plan';
import { activate, adopt, deliver, instantiate, settleGraph } from './activation';
import { abandon, failureAt } from './failure';
import { evaluate, open, produce } from './interpreter';
import type { Build, Op, Runner } from './program';
import { claimScoped, openScoped } from './runtime';

type Closure<T = unknown> = (frame: Frame, args: Arguments | undefined) => T;

/** Compiles a program to a tree of closures. It generates no code, so it works under any content security policy. */
export function toClosures(op: Op, root: Consumer): Runner {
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

/** Calls a constructor or a factory. The usual arities are spelt out, which saves an array and a spread. */
function simple({ node, inputs, alwaysOwned }: Build): Closure {
  const Type = (node.source as { type?: Class }).type!;
  const arity = Type && inputs.length <= 4 ? inputs.length : -1;
  const [a, b, c, d] = (arity < 0 ? [list(inputs)] : inputs.map(closure)) as [Closure, Closure, Closure, Closure];
  return (frame, args) => {
    try {
      let instance: unknown;
      if (arity === 0) instance = new Type();
      else if (arity === 1) instance = new Type(a(frame, args));
      else if (arity === 2) instance = new Type(a(frame, args), b(frame, args));
      else if (arity === 3) instance = new Type(a(frame, args), b(frame, args), c(frame, args));
      else if (arity === 4) instance = new Type(a(frame, args), b(frame, args), c(frame, args), d(frame, args));
      else instance = instantiate(node, a(frame, args) as unknown[], frame);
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

function framed({ inputs }: Build): Closure {
  const values = list(inputs);
  return (frame, args) => {
    let result: unknown;
    try {
      result = activate(frame, values(frame, args));
    } catch (error) {
      throw abandon(frame, error);
    }
    return deliver(frame, result);
  };
}
