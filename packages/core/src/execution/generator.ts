import { DISPOSERS } from '../decorators/disposer';
import { openGraph, READY } from '../ownership/frame';
import type { Consumer } from '../planning/plan';
import { activate, adopt, completeWith, deliver, settleGraph } from './activation';
import { abandon, failureAt } from './failure';
import { evaluate, open, produce } from './interpreter';
import type { Build, Op, Runner } from './program';
import { claimScoped, openScoped } from './runtime';

let forbidden = false;
let serial = 0;

/**
 * Compiles a program to one function, in which every `new` and every look for a disposer has a call site of its own, and
 * so sees one class. It mirrors `closures.ts`. Returns nothing where the runtime forbids generating code.
 *
 * The source is made of the fixed text below and of numbers. Classes, values and names go in as arguments.
 */
export function toFunction(program: Op, root: Consumer): Runner | undefined {
  if (forbidden) return undefined;
  const bound = new Map<unknown, string>();
  const values: unknown[] = [];
  const variables = ['graph'];

  /** The name of a constant. Only objects are shared, since a map takes 0 and -0 for the same. */
  const ref = (value: unknown): string => {
    const name = (Object(value) === value && bound.get(value)) || `k${values.push(value) - 1}`;
    bound.set(value, name);
    return name;
  };
  const call = (callee: unknown, ...args: (string | number)[]): string => `${ref(callee)}(${args.join(', ')})`;
  const variable = (): string => `v${variables.push(`v${variables.length}`) - 1}`;
  const disposers = DISPOSERS.map(ref);

  /** Returns statements, and the expression that then has the value. `frame` is an expression that makes it if need be. */
  const emit = (op: Op, frame: string): [code: string, value: string] => {
    if (op.kind === 'constant') return ['', ref(op.value)];
    const v = variable();
    if (op.kind === 'interpret')
      return [`${v} = ${call(evaluate, ref(op.edge), frame, op.takesArguments ? 'args' : 'undefined')};`, v];
    if (op.kind === 'build') return [op.cell < 0 ? transient(op, v, frame) : scoped(op, v, frame), v];
    const [code, items] = emitAll(op.items, frame);
    return [`${code}${v} = [${items}];`, v];
  };

  const emitAll = (ops: readonly Op[], frame: string): [code: string, values: string] => {
    const parts = ops.map((op) => emit(op, frame));
    return [parts.map(([code]) => code).join('\n'), parts.map(([, value]) => value).join(', ')];
  };

  /** Builds a simple component into `v`. Returns that code, and the test for whether the instance needs an owner. */
  const create = ({ node: { source }, inputs, alwaysOwned }: Build, v: string, frame: string): [string, string] => {
    const [code, args] = emitAll(inputs, frame);
    const callee = source.kind === 'class' ? `new ${ref(source.type)}` : ref((source as { create: unknown }).create);
    const test = alwaysOwned ? 'true' : disposers.map((name) => `${v}[${name}] !== undefined`).join(' || ');
    return [`${code}${v} = ${callee}(${args});`, test];
  };

  /** Builds any other component into `v`, in a frame of its own. */
  const framed = ({ inputs }: Build, v: string, opening: string): string => {
    const frame = variable();
    const [code, args] = emitAll(inputs, frame);
    return `${frame} = ${opening};
      try { ${code}${v} = ${call(activate, frame, `[${args}]`)}; } catch (error) { throw ${call(abandon, frame, 'error')}; }
      ${v} = ${call(deliver, frame, v)};`;
  };

  const transient = (op: Build, v: string, frame: string): string => {
    const node = ref(op.node);
    if (!op.node.simple) return framed(op, v, call(open, node, frame));
    const [code, needsOwner] = create(op, v, frame);
    return `try { ${code} if (${needsOwner}) ${call(adopt, node, v, frame)}; }
      catch (error) { throw ${call(failureAt, node, 'error')}; }`;
  };

  const scoped = (op: Build, v: string, requester: string): string => {
    const [node, cell] = [ref(op.node), variable()];
    const opening = call(openScoped, node, cell, 'lifetime');
    return `${cell} = lifetime.cells[${op.cell}];
      if (${cell} === undefined) {
        ${cell} = ${call(claimScoped, node, op.cell, 'lifetime')};
        ${op.node.simple ? fill(op, v, cell, opening) : framed(op, v, opening)}
      } else ${v} = ${cell}.state === ${READY} ? ${cell}.value : ${call(produce, node, requester)};`;
  };

  const fill = (op: Build, v: string, cell: string, opening: string): string => {
    const frame = `(${cell}.frame ?? ${opening})`;
    const [code, needsOwner] = create(op, v, frame);
    return `try {
        ${code}
        if (${cell}.frame !== undefined || ${needsOwner}) ${call(completeWith, frame, v)};
        else { ${cell}.value = ${v}; ${cell}.state = ${READY}; }
      } catch (error) { throw ${call(abandon, frame, 'error')}; }`;
  };

  const graph = `(graph ??= ${call(openGraph, 'party', ref(root))})`;
  const [code, value] = emit(program, graph);
  const body = `try {
      ${code}
      return graph === undefined ? ${value} : ${call(settleGraph, 'graph', value)};
    } catch (error) { throw ${call(abandon, graph, 'error')}; }`;
  // V8 shares type feedback between functions of the same text, and the serial number keeps this one's to itself.
  const source = `'use strict'; // ${serial++}
    const [${values.map((_, index) => `k${index}`).join(', ')}] = constants;
    return function resolve(party, args) {
      ${body.includes('lifetime') ? 'const { lifetime } = party;' : ''}
      var ${variables.join(', ')};
      ${body}
    };`;
  try {
    return new Function('constants', source)(values) as Runner;
  } catch (error) {
    // Anything else would be a mistake in the text above.
    if ((error as Error).name === 'SyntaxError') throw error;
    forbidden = (error as Error).name !== 'RangeError';
    return undefined;
  }
}
