import assert from 'node:assert/strict';
import { barbicanWithoutCodegen } from '../subjects/barbican.mjs';
import { emulations } from '../subjects/emulations.mjs';
import { classWirings, wirings } from '../subjects/index.mjs';
import { lines, list } from '../subjects/source.mjs';
import { checkGraph } from './check-graph.mjs';
import { forest, request, tree } from './graphs.mjs';
import { loop, MEASURED, prefixes, program } from './program.mjs';

function rotation(wiring, { nodes, roots }, resolve = wiring.resolve) {
  const key = roots.length === 1 ? 'root' : `keys[i & ${roots.length - 1}]`;
  return {
    define: lines(nodes, wiring.define),
    register: `${wiring.register(nodes)}\nconst keys = [${list(roots, wiring.key)}], root = keys[0];`,
    operation: loop(`const result = ${resolve(key, roots[0])};`),
  };
}

/** Mixed graphs that every program resolves first, so that no library is optimised for one kind of work alone. */
export function otherGraphs(wiring) {
  const lifestyle = wiring.singletonsOnly ? 'singleton' : 'transient';
  const traitsOf = (index) => (index > 3 ? { lifestyle: 'singleton' } : {});
  return rotation(wiring, forest('X', 8, { size: 6, lifestyle, traitsOf }));
}

function work(id, title, { graph, scene = rotation, check = checkGraph, ...rest }) {
  // Five different roots make a call site megamorphic, as it is in an application. A rotation has them already.
  const warmUps = graph(MEASURED).roots.length > 1 ? 1 : 5;
  return {
    id,
    title,
    kind: 'throughput',
    ...rest,
    program: (wiring) =>
      program(wiring.imports, [
        otherGraphs(wiring),
        ...prefixes(warmUps).map((prefix) => scene(wiring, graph(prefix))),
      ]),
    check: (results) => check(graph(MEASURED), results),
  };
}

const requestWork = (id, title, disposable) =>
  work(id, title, {
    graph: (prefix) => request(prefix, disposable),
    entrants: wirings.filter((wiring) => wiring.request),
    warmUpMs: 1_000,
    scene: (wiring, graph) => ({
      define: lines(graph.nodes, wiring.define),
      register: wiring.register(graph.nodes),
      operation: loop(wiring.request(graph)),
    }),
  });

const withAsyncLeaves = (...leaves) => ({ size: 10, traitsOf: (index) => ({ async: leaves.includes(index) }) });

const asyncWork = (id, title, graph) =>
  work(id, title, {
    graph,
    entrants: wirings.filter((wiring) => wiring.resolveAsync),
    warmUpMs: 2_500,
    scene: (wiring, built) => rotation(wiring, built, (key) => `await ${wiring.resolveAsync(key)}`),
  });

const withTransients = wirings.filter((wiring) => !wiring.singletonsOnly);

export const resolving = [
  work('singleton', 'Warm singleton, 16 keys', {
    graph: (prefix) => forest(prefix, 16, { size: 1, lifestyle: 'singleton' }),
    entrants: classWirings,
  }),
  work('transient', 'Transient, 16 keys', {
    graph: (prefix) => forest(prefix, 16, { size: 1 }),
    entrants: withTransients,
  }),
  work('graph10', '10-node graph', {
    graph: (prefix) => tree(prefix, { size: 10 }),
    entrants: [...withTransients, ...emulations],
  }),
  work('graph100', '100-node graph', {
    graph: (prefix) => tree(prefix, { size: 100 }),
    entrants: withTransients,
    warmUpMs: 400,
  }),
  work('graphs16', '16 graphs in rotation', {
    graph: (prefix) => forest(prefix, 16, { size: 10 }),
    entrants: [...withTransients, barbicanWithoutCodegen],
    warmUpMs: 350,
  }),
  requestWork('request', 'Request scope', false),
  requestWork('disposing', 'Request scope with a disposer', true),
  work('child', 'A child container for each call', {
    graph: (prefix) => tree(prefix, { size: 5, traitsOf: (index) => (index === 3 ? { lifestyle: 'singleton' } : {}) }),
    // Generating code for a child that is used once would only slow inversify down.
    entrants: [...classWirings.filter(({ inChild, subject }) => inChild && subject !== 'inversify-jit'), ...emulations],
    warmUpMs: 250,
    // The child supplies a leaf, two levels below the root that its parent has bound.
    scene: (wiring, { nodes: [supplied, ...others], roots: [root] }) => ({
      define: lines([supplied, ...others], wiring.define),
      register: wiring.register(others),
      operation: loop(wiring.inChild(supplied.name, root.name)),
    }),
  }),
  work('all', 'All of 10 singletons', {
    graph: (prefix) => forest(prefix, 10, { size: 1, lifestyle: 'singleton' }),
    entrants: classWirings.filter((wiring) => wiring.registerAll),
    scene: (wiring, { nodes }) => ({
      define: lines(nodes, wiring.define),
      register: wiring.registerAll(nodes),
      operation: loop(`const result = ${wiring.resolveAll};`),
    }),
    check(graph, results) {
      for (const result of results) assert.equal(result.length, graph.roots.length);
      checkGraph(graph, results.flat());
    },
  }),
  asyncWork('async', 'Async 10-node graph', (prefix) => tree(prefix, withAsyncLeaves(3, 6, 9))),
  asyncWork('async8', 'Async graph of 10, eight in rotation', (prefix) => forest(prefix, 8, withAsyncLeaves(5, 7, 9))),
];
