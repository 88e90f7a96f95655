import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { versions } from '../harness/peers.mjs';
import { subjects } from '../subjects/index.mjs';
import { chart } from './chart.mjs';
import { tables } from './tables.mjs';

const docs = new URL('../../docs/', import.meta.url);
const START = '<!-- results: written by benchmarks/run.mjs -->';
const END = '<!-- end of results -->';

function machine(passes) {
  const peers = [...new Set(Object.values(subjects).flatMap(({ peer }) => peer ?? []))];
  return (
    `Measured on ${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB, ` +
    `${process.platform} ${process.arch}, Node ${process.versions.node}, in ${passes} ${passes === 1 ? 'pass' : 'passes'}.\n` +
    `Peers: ${peers.map((name) => `${name} ${versions[name]}`).join(', ')}.`
  );
}

/** Rewrites the results in docs/performance.md, and their chart. */
export function writePage(find, passes) {
  const file = new URL('performance.md', docs);
  const page = readFileSync(file, 'utf8');
  const [start, end] = [page.indexOf(START), page.indexOf(END)];
  if (start < 0 || end < start) throw new Error(`docs/performance.md needs the lines ${START} and ${END}.`);

  const image = '![Time for one operation in Barbican and its fastest peers](images/performance.svg)';
  const results = [START, machine(passes), image, tables(find), ''].join('\n\n');
  writeFileSync(file, page.slice(0, start) + results + page.slice(end));
  mkdirSync(new URL('images', docs), { recursive: true });
  writeFileSync(new URL('images/performance.svg', docs), chart(find));
}
