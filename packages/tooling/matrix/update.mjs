/** `npm run matrix:update`: brings the lock files in step with the tables. What is still wanted keeps its version. */
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { scratchFolder } from '../src/run.mjs';
import { installs, lockOf, locks, npm } from './installs.mjs';

const locked = (name) => JSON.parse(readFileSync(lockOf(name), 'utf8')).packages[''].dependencies;

for (const file of readdirSync(locks)) if (!(basename(file, '.json') in installs)) rmSync(join(locks, file));

for (const [name, packages] of Object.entries(installs)) {
  if (existsSync(lockOf(name)) && isDeepStrictEqual(locked(name), packages)) continue;
  const scratch = scratchFolder('lock');
  try {
    await npm(name, scratch, 'install', '--package-lock-only');
    copyFileSync(join(scratch, 'package-lock.json'), lockOf(name));
    // npm can write a lock file that it then refuses, if the registry lacks one of a package's optional dependencies.
    await npm(name, scratch, 'ci', '--dry-run', '--ignore-scripts');
    console.log(`Locked ${name}`);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
