// Measures one cell and prints its figures as JSON. run.mjs starts one of these for each reading; to profile a cell,
// start it yourself: node --cpu-prof measure.mjs dist/graph10.barbican.mjs 20
// The second argument multiplies the time spent.

import { basename } from 'node:path';
import { meters } from './harness/meters.mjs';
import { works } from './works/index.mjs';

const [file, effort = '1'] = process.argv.slice(2);
const work = works.find(({ id }) => basename(file).startsWith(`${id}.`));
const figures = await meters[work.kind](work, file, Number(effort));

// A program may hold database connections open.
process.stdout.write(`${JSON.stringify(figures)}\n`, () => process.exit());
