import assert from 'node:assert/strict';
import { barbican } from '../subjects/barbican.mjs';
import { emulations } from '../subjects/emulations.mjs';
import { classWirings, wirings } from '../subjects/index.mjs';
import { lines, list } from '../subjects/source.mjs';
import { checkGraph } from './check-graph.mjs';
import { layers, tree } from './graphs.mjs';
import { MEASURED, prefixes, program } from './program.mjs';

const cold = {
  id: 'cold',
  title: 'Cold start, 1,000 classes',
  kind: 'cold',
  // A process gives one reading, where a loop gives many.
  processes: 2,
  entrants: [...wirings, ...emulations],
  program(wiring) {
    const { nodes, roots } = layers(MEASURED, 1_000);
    const scene = {
      define: lines(nodes, wiring.define),
      register: `${wiring.register(nodes)}\nconst keys = [${list(roots, wiring.key)}];`,
      operation: `function () { return keys.map((key) => ${wiring.resolve('key', roots[0])}); }`,
    };
    return program(wiring.imports, [scene]);
  },
  check: (results) => checkGraph(layers(MEASURED, 1_000), results),
};

const libraries = classWirings.filter(({ subject }) => subject !== 'hand' && subject !== 'inversify-jit');

const importing = {
  id: 'import',
  title: 'Import',
  kind: 'import',
  processes: 2,
  entrants: libraries,
  program: (wiring) => wiring.imports,
};

const smallest = tree(MEASURED, { size: 2, lifestyle: 'singleton' });

const size = {
  id: 'size',
  title: 'Minimal app, minified and gzipped',
  kind: 'size',
  exact: true,
  entrants: libraries.map((wiring) => wiring.minifiable ?? wiring),
  program: (wiring) => `${wiring.imports}
    ${lines(smallest.nodes, wiring.define)}
    ${wiring.register(smallest.nodes)}
    export default ${wiring.resolve(wiring.key(smallest.roots[0]))};`,
  // Minifying renames the classes, so only the shape can be checked.
  check: (root) => assert.equal(typeof root[smallest.nodes[0].key], 'object'),
};

function verification(count) {
  const scene = (prefix) => {
    const { nodes } = layers(prefix, prefix === MEASURED ? count : 1_000);
    return { define: lines(nodes, barbican.define), register: barbican.register(nodes), operation: 'container' };
  };
  return {
    id: `verify${count / 1_000}k`,
    title: `verify(), ${count.toLocaleString('en')} components`,
    kind: 'verify',
    entrants: [barbican],
    program: () => program(barbican.imports, prefixes(1).map(scene)),
    check: (container) => assert.equal(container.components().length, count),
  };
}

export const startup = [cold, importing, size, verification(1_000), verification(10_000)];
