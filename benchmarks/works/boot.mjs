import assert from 'node:assert/strict';
import { emulations } from '../subjects/emulations.mjs';
import { wirings } from '../subjects/index.mjs';
import { nest } from '../subjects/nest.mjs';
import { lines, list } from '../subjects/source.mjs';
import { checkGraph } from './check-graph.mjs';
import { layers } from './graphs.mjs';
import { MEASURED, program } from './program.mjs';

// Each constructor records its instance, so the check sees what was built while the clock ran, and nothing else.
const graph = () => layers(MEASURED, 1_000, { recorded: true });

/** A library that has no way to start an application resolves each singleton instead. */
const resolveEach = (wiring, roots) =>
  `for (const key of [${list(roots, wiring.key)}]) ${wiring.resolve('key', roots[0])};`;

export const boot = {
  id: 'boot',
  title: 'Boot with 1,000 singletons',
  kind: 'boot',
  processes: 3,
  entrants: [...wirings.filter(({ subject }) => subject !== 'inversify-jit'), nest, ...emulations],
  program(wiring) {
    const { nodes, roots } = graph();
    const scene = {
      define: `const built = [];\n${lines(nodes, wiring.define)}`,
      register: `${wiring.register(nodes)}\n${wiring.start?.statement ?? resolveEach(wiring, roots)}`,
      operation: 'built',
    };
    return program(wiring.imports + (wiring.start?.imports ?? ''), [scene]);
  },
  check(built) {
    const { roots } = graph();
    const byName = new Map(built.map((instance) => [instance.constructor.name, instance]));
    assert.equal(built.length, roots.length, 'each singleton must be built once');
    checkGraph(
      { roots },
      roots.map(({ name }) => byName.get(name)),
    );
  },
};
