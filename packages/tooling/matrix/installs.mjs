/** The matrix's installs. Each has a lock file in `locks`, and is made when a test first asks for it. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { run, writeFiles } from '../src/run.mjs';
import { folderOf, root } from '../src/workspace.mjs';
import { columns, packagesIn } from './libraries.mjs';
import { tools } from './tools.mjs';

export const installs = {
  ...Object.fromEntries(Object.keys(columns).map((column) => [`libraries-${column}`, packagesIn(column)])),
  ...tools,
};

export const locks = join(folderOf('tooling'), 'matrix/locks');

export const lockOf = (name) => join(locks, `${name}.json`);

const cache = join(root, 'node_modules/.cache/barbican/matrix');

/** An install holds what its row names, and no peers besides: npm would pick their versions by itself. */
const npmFlags = [
  '--legacy-peer-deps',
  '--omit-lockfile-registry-resolved',
  '--no-audit',
  '--no-fund',
  '--loglevel=error',
];

/** The packages that cannot work without their install scripts. Others' scripts only fetch extras or report home. */
const builtAtInstall = ['node', 'bun', 'deno', 'better-sqlite3'];

/** Runs npm in a folder that has the install's manifest and, if there is one yet, its lock file. */
export function npm(name, folder, ...args) {
  if (!(name in installs)) throw new Error(`The matrix has no install called ${name}.`);
  writeFiles(folder, { 'package.json': { name, private: true, dependencies: installs[name] } });
  if (existsSync(lockOf(name))) writeFiles(folder, { 'package-lock.json': readFileSync(lockOf(name), 'utf8') });
  const env = { ...process.env, npm_config_build_from_source: 'true' };
  return run('npm', [...args, ...npmFlags, '--prefix', folder], { cwd: folder, env });
}

/** Installs a row from its lock file, unless that has been done, and gives its `node_modules`. */
export async function install(name) {
  // A folder is named for what it holds and appears whole, so tests that run side by side can ask for the same one.
  const digest = createHash('sha256')
    .update(JSON.stringify(installs[name]))
    .update(readFileSync(lockOf(name)));
  const home = join(cache, `${name}-${digest.digest('hex').slice(0, 8)}`);
  if (!existsSync(home)) {
    mkdirSync(cache, { recursive: true });
    // npm misreads a prefix that lies behind a symbolic link.
    const draft = realpathSync(mkdtempSync(`${home}-draft-`));
    try {
      await npm(name, draft, 'ci', '--prefer-offline', '--ignore-scripts');
      const toBuild = builtAtInstall.filter((each) => each in installs[name]);
      if (toBuild.length > 0) await npm(name, draft, 'rebuild', ...toBuild);
      if (!existsSync(home)) renameSync(draft, home);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  return join(home, 'node_modules');
}

/** The path of a command that a row installs. */
export const commandOf = async (name, command) => join(await install(name), '.bin', command);

/** An environment in which `node` is the given row's, and no tool reports on its use or looks for updates. */
export async function environmentWith(node) {
  return {
    ...process.env,
    PATH: [join(await install(node), 'node/bin'), process.env.PATH].join(delimiter),
    NO_COLOR: '1',
    DO_NOT_TRACK: '1',
    CHECKPOINT_DISABLE: '1',
    DENO_NO_UPDATE_CHECK: '1',
  };
}
