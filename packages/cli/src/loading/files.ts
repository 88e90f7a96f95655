import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';

export const TYPESCRIPT_EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts'];

export const isTypeScript = (file: string): boolean => TYPESCRIPT_EXTENSIONS.includes(extname(file));
export const isDeclaration = (file: string): boolean => /\.d\.[cm]?ts$/.test(file);
export const isInstalled = (path: string): boolean => /[\\/]node_modules([\\/]|$)/.test(path);

/** Whether a line of a JavaScript file starts with `import` or `export`. It is far cheaper than parsing the file. */
export function hasEsmSyntax(file: string): boolean {
  return /^[ \t]*(import|export)(\s+\w|\s*[{*'"])/m.test(readFileSync(file, 'utf8'));
}

/** The first file of one of these names in the folder of `file`, or above it. */
export function nearestFile(file: string, ...names: string[]): string | undefined {
  const folder = dirname(file);
  if (folder === file) return undefined;
  return names.map((name) => join(folder, name)).find(existsSync) ?? nearestFile(folder, ...names);
}

/** A path with its links followed, as far as it exists. A workspace package is a link in node_modules. */
export function realPath(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  const folder = dirname(path);
  return folder === path ? path : resolve(realPath(folder), `./${path.slice(folder.length)}`);
}
