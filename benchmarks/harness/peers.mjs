import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const folder = new URL('..', import.meta.url);
const readJson = (url) => JSON.parse(readFileSync(url, 'utf8'));

/** The exact version of each package that the benchmarks depend on. */
export const versions = readJson(new URL('package.json', folder)).dependencies;

function isInstalled([name, version]) {
  const manifest = new URL(`node_modules/${name}/package.json`, folder);
  return existsSync(manifest) && readJson(manifest).version === version;
}

export function installPeers() {
  if (Object.entries(versions).every(isInstalled)) return;
  execSync('npm ci --ignore-scripts --no-audit --no-fund', { cwd: folder, stdio: ['ignore', 2, 2] });
}
