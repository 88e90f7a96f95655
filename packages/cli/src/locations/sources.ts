import { existsSync, readFileSync } from 'node:fs';
import { findSourceMap } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInstalled, nearestFile } from '../loading/files';
import { shownPath, type Location } from './location';

/** A place in the code that runs, which may have been compiled. Lines and columns count from 0. */
export interface Point {
  /** A path or a URL. */
  readonly script: string;
  readonly line: number;
  readonly column: number;
}

const BARBICAN_PACKAGES = /^(barbican|@barbican\/(core|interceptors|facilities|compat|cli))$/;

const pathOf = (script: string): string => (script.startsWith('file:') ? fileURLToPath(script) : script);

function cached<T>(compute: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => (known.has(key) ? known : known.set(key, compute(key))).get(key)!;
}

/** Whether a file is one of Barbican's built ones. In a workspace they need not lie in node_modules. */
export function isBarbican(file: string): boolean {
  const manifest = /[\\/]dist[\\/]/.test(file) ? nearestFile(file, 'package.json') : undefined;
  return manifest !== undefined && BARBICAN_PACKAGES.test(packageName(manifest));
}

const packageName = cached((manifest) => /"name"\s*:\s*"(.*?)"/.exec(readFileSync(manifest, 'utf8'))?.[1] ?? '');

/** The path to show for a script of the application's own. A library's has none. */
export const ownPath = cached((script): string | undefined => {
  const file = pathOf(script);
  return isAbsolute(file) && !isInstalled(file) && !isBarbican(file) && existsSync(file) ? shownPath(file) : undefined;
});

const sourceMapOf = cached((script) => findSourceMap(script));

/** The line of the application's own sources that a point comes from, if it comes from them. */
export function locate({ script, line, column }: Point): Location | undefined {
  const file = ownPath(script);
  if (file === undefined) return undefined;
  const entry = sourceMapOf(script)?.findEntry(line, column);
  if (!entry || !('originalSource' in entry)) return { file, line: line + 1 };
  const source = ownPath(entry.originalSource);
  if (source !== undefined) return { file: source, line: entry.originalLine + 1 };
  // A bundle holds libraries too. Other sources may simply not have been shipped with the build.
  return isInstalled(entry.originalSource) || isBarbican(pathOf(entry.originalSource))
    ? undefined
    : { file, line: line + 1 };
}

/** For each name, the lines of a file that declare a class of that name. */
const classLines = cached((file) => {
  const lines = new Map<string, number[]>();
  for (const [index, text] of readFileSync(file, 'utf8').split('\n').entries()) {
    const name = /\bclass\s+([\p{ID_Continue}$]+)/u.exec(text)?.[1];
    if (name !== undefined && !/^\s*(\/?\*|\/\/)/.test(text)) lines.set(name, [...(lines.get(name) ?? []), index + 1]);
  }
  return lines;
});

/** The engine places a class at its constructor, and a compiler may place it at a decorator. This finds its name. */
export function headOfClass(name: string, near: Location): Location {
  const distance = (line: number): number => Math.abs(line - near.line);
  const [line = near.line] = [...(classLines(near.file).get(name) ?? [])].sort((a, b) => distance(a) - distance(b));
  return { file: near.file, line };
}
