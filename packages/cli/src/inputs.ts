import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, resolve } from 'node:path';
import util from 'node:util';
import type { ComponentDescription, Description } from '@barbican/core';
import { didYouMean } from './names';
import { Refusal } from './refusal';

/** The absolute path of a file that the user named. */
export function existingFile(path: string): string {
  let isFile: boolean;
  try {
    isFile = statSync(path).isFile();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'ENOENT') throw new Refusal(message);
    throw new Refusal([`there is no file ${resolve(path)}.`, nearestTo(path)].filter(Boolean).join('\n  '));
  }
  if (!isFile) throw new Refusal(`${resolve(path)} is not a file.`);
  return resolve(path);
}

/** Looks beside the first step of the path that does not exist. */
function nearestTo(path: string, rest = ''): string | undefined {
  const folder = dirname(path);
  if (folder === path) return undefined;
  if (!existsSync(folder)) return nearestTo(folder, join(basename(path), rest));
  const entries = readdirSync(folder);
  const advice = didYouMean(basename(path), entries) ?? didYouMean(`${parse(path).name}.`, entries);
  return advice && (rest === '' ? advice : `The folder ${basename(path)} does not exist. ${advice}`);
}

/** Windows PowerShell redirects output as UTF-16, and Notepad may add a byte-order mark. */
function readText(path: string): string {
  const file = existingFile(path);
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new Refusal((error as Error).message);
  }
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.subarray(0, 2).toString('hex')] ?? 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

/** The variables of these files, read as Node's own `--env-file` reads them. A later file wins. */
export function readVariables(paths: readonly string[]): NodeJS.ProcessEnv {
  if (paths.length > 0 && !('parseEnv' in util)) throw new Refusal('--env-file needs Node 20.12 or later.');
  return Object.assign({}, ...paths.map((path) => util.parseEnv(readText(path))));
}

/** A graph that `barbican graph --json` saved. */
export function readDescription(path: string): Description {
  const refusal = (problem: string): Refusal =>
    new Refusal(`${resolve(path)} ${problem}.\n  Save one with: barbican graph <app> --out before.json`);
  const text = readText(path);
  let saved: Partial<Description> | null;
  try {
    saved = JSON.parse(text);
  } catch {
    // The parser's message quotes the file, which may be the wrong one and hold secrets.
    throw refusal(text.trim() === '' ? 'is empty, not a graph' : 'is not JSON, so it is not a graph');
  }
  if (typeof saved?.version === 'number' && saved.version > 1 && Array.isArray(saved.components)) {
    throw new Refusal(`${resolve(path)} was written by a newer Barbican than this command knows. Update the command.`);
  }
  if (!isDescription(saved)) throw refusal('is JSON, but not a graph');
  return saved;
}

/** Checks all that `diff` reads. */
function isDescription(saved: Partial<Description> | null): saved is Description {
  const { version, components, services } = saved ?? {};
  if (version !== 1 || !Array.isArray(components) || !Array.isArray(services)) return false;
  const areIds = (ids: unknown): boolean =>
    Array.isArray(ids) && ids.every((id) => Number.isInteger(id) && id in components);
  const isComponent = (it: ComponentDescription | null, index: number): boolean =>
    it?.id === index &&
    typeof it.label === 'string' &&
    Array.isArray(it.services) &&
    !!it.annotations &&
    Array.isArray(it.dependencies) &&
    it.dependencies.every((point) => areIds(point?.targets));
  return components.every(isComponent) && services.every((service) => areIds(service?.components));
}
