/**
 * `npm run test:libraries -- [column...] [package...] [-- <Jest's options>]`: runs the integrations' own tests on other
 * versions of their libraries, and checks that those versions are the ones that the tests loaded.
 */
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratchFolder } from '../../src/run.mjs';
import { root } from '../../src/workspace.mjs';
import { environmentWith, install } from '../installs.mjs';
import { columns, libraries, packagesIn } from '../libraries.mjs';
import { runtimes } from '../tools.mjs';
import { falseClaims } from './claims.mjs';

const args = process.argv.slice(2);
const jestOptions = args.includes('--') ? args.splice(args.indexOf('--')).slice(1) : [];

const choices = [...Object.keys(columns), ...Object.keys(libraries)];
const unknown = args.find((arg) => !choices.includes(arg));
if (unknown) throw new Error(`"${unknown}" is neither a column nor a package. Choose from: ${choices.join(', ')}.`);

/** The keys of the table that the command line names, or all of them if it names none. */
function chosenFrom(table) {
  const named = Object.keys(table).filter((key) => args.includes(key));
  return named.length > 0 ? named : Object.keys(table);
}

async function passes(column, names) {
  const claimed = Object.fromEntries(names.map((name) => [name, libraries[name][column]]));
  const node = `v${runtimes[columns[column].node].node}`;
  const title = `${column}, on Node ${node}: ${names.map((name) => `${name} ${claimed[name]}`).join(', ')}`;
  console.log(`\n== ${title}`);

  const [env, modules] = await Promise.all([environmentWith(columns[column].node), install(`libraries-${column}`)]);
  const scratch = scratchFolder('libraries');
  const log = join(scratch, 'loaded.jsonl');
  writeFileSync(log, '');
  const tests = names.flatMap((name) => libraries[name].tests);
  const settings = { modules, packages: Object.keys(packagesIn(column)), tests, log };
  const config = fileURLToPath(new URL('jest.config.mjs', import.meta.url));
  const { status } = spawnSync('npm', ['run', '-s', 'jest', '--', '--config', config, ...jestOptions], {
    cwd: root,
    env: { ...columns[column].env, ...env, MATRIX_COLUMN: column, MATRIX_SETTINGS: JSON.stringify(settings) },
    stdio: 'inherit',
  });
  const loads = readFileSync(log, 'utf8').split('\n').filter(Boolean).map(JSON.parse);
  rmSync(scratch, { recursive: true });

  const problems = falseClaims({ node, packages: claimed }, loads);
  console.log(problems.length > 0 ? problems.join('\n') : `The tests loaded the versions of ${title}`);
  return status === 0 && problems.length === 0;
}

const runs = chosenFrom(columns)
  .map((column) => [column, chosenFrom(libraries).filter((name) => libraries[name][column])])
  .filter(([, names]) => names.length > 0);
if (runs.length === 0) throw new Error(`The table has no version for ${args.join(' ')}.`);
for (const [column, names] of runs) if (!(await passes(column, names))) process.exitCode = 1;
