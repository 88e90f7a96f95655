import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { barbican } from '../subjects/barbican.mjs';
import { lines, list } from '../subjects/source.mjs';

const MODULES = 100;
const PER_MODULE = 30;
const COUNT = MODULES * PER_MODULE;

const main = fileURLToPath(new URL('../../packages/cli/dist/main.mjs', import.meta.url));

const range = (count) => Array.from({ length: count }, (_, index) => index);
const nameOf = (module, index) => `M${module}C${index}`;

/** Each class needs two of its own module. Every third needs an export of an earlier module, and every fourth the first class of all. */
function dependenciesOf(module, index) {
  const own = [index + 1, index + 7].filter((other) => other < PER_MODULE).map((other) => nameOf(module, other));
  if (module === 0) return own;
  const earlier = nameOf(Math.floor((module * (index + 10)) / 60), 0);
  return [...new Set([...own, ...(index % 3 === 0 ? [earlier] : []), ...(index % 4 === 0 ? [nameOf(0, 0)] : [])])];
}

/** One file, which loads faster than many would, so the command's own time weighs the most. */
function application() {
  const define = (module) => {
    const names = range(PER_MODULE).map((index) => nameOf(module, index));
    return `${lines(names, (name) => `class ${name} {}`)}
      ${lines(range(PER_MODULE), (index) => `Injectable({ deps: [${dependenciesOf(module, index)}] })(${names[index]});`)}
      const module${module} = defineModule('module${module}', { exports: [${names[0]}] }, (it) => it.register(${names}));`;
  };
  return `import { Container, Injectable } from '@barbican/core';
    import { defineModule } from '@barbican/facilities';
    ${lines(range(MODULES), define)}
    export default new Container().install(${list(range(MODULES), (module) => `module${module}`)});`;
}

/** Runs Node to its end. The command has two processes, so the time is the clock's, and their peaks are added up. */
function run(file, args) {
  const peaks = `${file}.peaks`;
  const reporter = `import { appendFileSync } from 'node:fs';
    process.on('exit', () => appendFileSync(${JSON.stringify(peaks)}, process.resourceUsage().maxRSS + ' '));`;
  const flags = ['--import', `data:text/javascript,${encodeURIComponent(reporter)}`];
  rmSync(peaks, { force: true });
  const start = performance.now();
  const output = execFileSync(process.execPath, [...flags, ...args], { encoding: 'utf8', maxBuffer: Infinity });
  const time = (performance.now() - start) * 1e6;
  const kilobytes = readFileSync(peaks, 'utf8').split(' ').map(Number);
  return { output, time, bytes: 1024 * kilobytes.reduce((sum, each) => sum + each) };
}

const work = (id, title, argsFor, check) => ({
  id,
  title: `${title}, ${COUNT.toLocaleString('en')} components in modules`,
  kind: 'own',
  entrants: [barbican],
  program: application,
  measure(file) {
    const { output, ...figures } = run(file, argsFor(file));
    check(output);
    return figures;
  },
});

export const command = [
  work(
    'commandLoad',
    'Loading an application',
    (file) => [file],
    (output) => assert.equal(output, ''),
  ),
  work(
    'commandVerify',
    'barbican verify',
    (file) => [main, 'verify', file],
    (output) => assert.equal(output, `${COUNT} components: 0 errors, 0 warnings.\n`),
  ),
  work(
    'commandGraph',
    'barbican graph',
    (file) => [main, 'graph', file],
    (output) => assert.equal(output.match(/commandGraph\.\S*mjs:\d+, registered at/g).length, COUNT),
  ),
];
