import { readdir, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { BarbicanError, type Container, type Installer } from '@barbican/core';
import { reasonOf } from '../failures';
import { loadExports } from './modules';
import { pathOf } from './paths';

/** Hidden files are left out: editors and archivers leave them beside the real ones. */
const PLUGIN = /^[^.].*\.[cm]?js$/i;

/**
 * Loads each `.js`, `.cjs` and `.mjs` file in a directory, in name order, and returns their default exports as
 * installers. If a file fails to load or to install, the `PLUGIN_FAILED` error names it.
 *
 * @example
 * ```ts
 * container.install(...(await installersIn('plugins')));
 * ```
 */
export async function installersIn(directory: string | URL): Promise<Installer[]> {
  const path = resolve(pathOf(directory, 'the directory for installersIn()'));
  const names = await readdir(path).catch((cause: unknown) => {
    throw failure(`the plugin directory ${path} cannot be read.`, cause);
  });

  const installers: Installer[] = [];
  // Sorted by code unit, so that the order is the same in every locale.
  for (const name of names.filter((each) => PLUGIN.test(each)).sort()) {
    const file = join(path, name);
    let exported: unknown;
    try {
      if ((await stat(file)).isDirectory()) continue;
      exported = (await loadExports(file)).default;
    } catch (cause) {
      throw failure(`the plugin ${file} failed to load.`, cause);
    }
    installers.push(installerFrom(file, exported));
  }
  return installers;
}

function installerFrom(file: string, exported: unknown): Installer {
  if (typeof exported !== 'function' && typeof Object(exported).install !== 'function') {
    throw new BarbicanError(
      'PLUGIN_FAILED',
      `the plugin ${file} has no installer for its default export.\n` +
        '  Export (container) => { … } or { install(container) { … } }. Keep other modules in a subdirectory.',
    );
  }
  return (container: Container) => {
    try {
      container.install(exported as Installer);
    } catch (cause) {
      throw failure(`the plugin ${file} failed to install.`, cause);
    }
  };
}

function failure(problem: string, cause: unknown): BarbicanError {
  return new BarbicanError('PLUGIN_FAILED', `${problem}\n  ${reasonOf(cause)}`, { cause });
}
