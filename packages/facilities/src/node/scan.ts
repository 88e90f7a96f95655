import { realpath } from 'node:fs/promises';
import { relative, resolve, sep } from 'node:path';
import { BarbicanError, Classes } from '@barbican/core';
import { glob } from 'tinyglobby';
import { checkOptions, invalidRegistration } from '../bad-input';
import { reasonOf } from '../failures';
import { loadExports, type Exports } from './modules';
import { pathOf } from './paths';

/** Options for {@link scan}. */
export interface ScanOptions {
  /** The directory that relative patterns start from. Default: the working directory. */
  readonly cwd?: string | URL;
  /** Allows a pattern to match no module. Default: `false`, because that is usually a mistake. */
  readonly allowEmpty?: boolean;
}

const MODULE = /(?<!\.d)\.[cm]?[jt]sx?$/;

/**
 * Loads the modules that match a glob pattern, in path order, and returns the classes that they export. A pattern that
 * starts with `!` excludes files.
 *
 * @example
 * ```ts
 * container.register((await scan('dist/handlers/*.js')).basedOn(Handler));
 * ```
 */
export async function scan(pattern: string | readonly string[], options: ScanOptions = {}): Promise<Classes> {
  const patterns: unknown[] = [pattern].flat();
  if (!patterns.every((each): each is string => typeof each === 'string' && each !== '')) {
    throw new BarbicanError('INVALID_REGISTRATION', 'scan() takes a glob pattern, or an array of them.');
  }
  checkOptions(options, ['cwd', 'allowEmpty'], 'scan', invalidRegistration);
  const cwd = resolve(pathOf(options.cwd ?? '.', 'the cwd for scan()'));
  const files = await findModules(patterns, cwd);
  if (files.length === 0 && !options.allowEmpty) {
    throw new BarbicanError(
      'SCAN_FAILED',
      `no module matches ${patterns.join(', ')}.\n  in ${cwd}\n  Fix the pattern, or pass { cwd } or { allowEmpty: true }.`,
    );
  }

  const modules: Exports[] = [];
  for (const file of files) {
    try {
      modules.push(await loadExports(file));
    } catch (cause) {
      const remedy = 'Fix it, or exclude it with a pattern that starts with "!".';
      throw new BarbicanError('SCAN_FAILED', `${file} failed to load.\n  ${reasonOf(cause)}\n  ${remedy}`, { cause });
    }
  }
  return Classes.from(...modules);
}

async function findModules(patterns: readonly string[], cwd: string): Promise<string[]> {
  const wantsPackages = patterns.some((pattern) => pattern.includes('node_modules') && !pattern.startsWith('!'));
  const matches = await glob(
    // Patterns are often built with path.join(), which writes backslashes on Windows.
    patterns.map((pattern) => pattern.replaceAll(sep, '/')),
    { cwd, absolute: true, ignore: wantsPackages ? [] : ['**/node_modules'] },
  );
  // `ignore` saves walking through packages, but only below `cwd`.
  const inPackage = (path: string): boolean => relative(cwd, path).split(sep).includes('node_modules');
  const modules = matches.filter((path) => MODULE.test(path) && (wantsPackages || !inPackage(path))).sort();

  // A main module that awaits its own import never finishes.
  const identify = (path: string): Promise<string> => realpath(path).catch(() => path);
  const main = await identify(process.argv[1] ?? '');
  const files = await Promise.all(modules.map(identify));
  return files.filter((file) => file !== main);
}
