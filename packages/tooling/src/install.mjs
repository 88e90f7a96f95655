/** `node install.mjs [folder]`: installs what the folder's lock file lists, unless it is there. Needs only Node. */
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { manifestIn, root } from './workspace.mjs';

const folder = resolve(root, process.argv[2] ?? '.');
const { packages } = JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8'));

function isInstalled([path, { version, optional, devOptional, link }]) {
  const location = join(folder, path);
  // Optional packages are mostly binaries for other platforms.
  if (!existsSync(join(location, 'package.json'))) return optional || devOptional;
  return link || manifestIn(location).version === version;
}

if (!Object.entries(packages).every(isInstalled)) {
  // `--include=dev` overrides NODE_ENV=production; `--no-save` leaves the lock file as it is.
  const command = 'npm install --include=dev --no-save --no-audit --no-fund';
  process.exitCode = spawnSync(command, { cwd: folder, shell: true, stdio: 'inherit' }).status ?? 1;
}
