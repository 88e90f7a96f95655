/** Users' projects for the matrix's tests: the packed packages, as `setup.mjs` installed them, and one tool. */
import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt, run, writeFiles } from '../src/run.mjs';
import { withAllInOneNames } from '../src/trial.mjs';
import { environmentWith, install, installs } from './installs.mjs';
import { nodeFor } from './tools.mjs';

export const packagings = ['tarballs', 'all-in-one'];

/** Makes some of the packages in `modules` visible from `folder`. */
export function link(modules, names, folder) {
  for (const name of new Set(names)) {
    const path = join(folder, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(join(modules, name), path, 'junction');
  }
}

/** The files of a folder of fixtures in the matrix, as `{ name: text }`. */
export function fixtures(name) {
  const folder = new URL(`${name}/`, import.meta.url);
  return Object.fromEntries(readdirSync(folder).map((file) => [file, readFileSync(new URL(file, folder), 'utf8')]));
}

/** A folder from which the optional peers can be found, and Barbican cannot. */
export const folderWithoutBarbican = () => mkdtempSync(join(process.env.MATRIX_SCRATCH, 'alone-'));

/**
 * A new project with the packages of one row of `tools.mjs`, whose commands run on a Node that the tool supports.
 * `write` takes files that import Barbican by the manual's names, and renames the imports for the all-in-one package.
 */
export async function projectWith(tool, packaging = 'tarballs') {
  const [modules, env] = await Promise.all([install(tool), environmentWith(nodeFor(tool))]);
  const folder = mkdtempSync(join(process.env.MATRIX_SCRATCH, packaging, `${tool}-`));
  link(modules, Object.keys(installs[tool]), folder);
  writeFiles(folder, { 'package.json': { private: true } });
  env.PATH = `${join(modules, '.bin')}:${env.PATH}`;

  const rename = (text) => (packaging === 'all-in-one' && typeof text === 'string' ? withAllInOneNames(text) : text);
  const options = (more) => ({ cwd: folder, timeout: 540_000, ...more, env: { ...env, ...more?.env } });
  return {
    folder,
    write: (files) =>
      writeFiles(folder, Object.fromEntries(Object.entries(files).map(([name, text]) => [name, rename(text)]))),
    run: (command, args, more) => run(command, args, options(more)),
    spawn: (command, args) => spawn(command, args, options({ stdio: ['ignore', 'pipe', 'inherit'] })),
    attempt: (command, args, more) => attempt(command, args, options(more)),
  };
}
