/**
 * Packs and installs Barbican once for the whole run, in a scratch folder outside the checkout:
 *
 *     node_modules/   the optional peers and their types, and nothing else
 *     tarballs/       the libraries, installed by npm
 *     all-in-one/     the `barbican` package, installed by npm
 */
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../src/run.mjs';
import { shell } from '../src/trial.mjs';
import { folderOf, libraries, optionalPeersOf, root } from '../src/workspace.mjs';
import { link } from './projects.mjs';

async function installPacked(folder, sources) {
  mkdirSync(folder);
  const pack = `npm pack --ignore-scripts --silent ${sources.map((source) => `'${source}'`).join(' ')}`;
  await shell(`npm init --yes && ${pack} && npm install ./*.tgz`, folder);
}

export default async function setup() {
  const scratch = (process.env.MATRIX_SCRATCH = scratchFolder('matrix'));
  process.env.MATRIX_GUIDES = scratchFolder('guides');
  const modules = join(root, 'node_modules');
  const peers = libraries.flatMap(optionalPeersOf).flatMap((name) => [name, `@types/${name}`]);
  link(
    modules,
    peers.filter((name) => existsSync(join(modules, name))),
    scratch,
  );
  await Promise.all([
    installPacked(join(scratch, 'tarballs'), libraries.map(folderOf)),
    installPacked(join(scratch, 'all-in-one'), [root]),
  ]);
}
