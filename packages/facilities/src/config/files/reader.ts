import { lstat, readFile, realpath, stat } from 'node:fs/promises';
import { extname } from 'node:path';
import { BarbicanError } from '@barbican/core';
import { decode } from './decode';
import { parseJson } from './json';
import { MAX_SIZE, type ExpansionBudget } from './limits';
import { invalid, INVALID_CONFIGURATION, type Position } from './position';
import type { Node } from './tree';
import { parseYaml } from './yaml';

const PARSERS = new Map([
  ['.yaml', parseYaml],
  ['.yml', parseYaml],
  ['.json', parseJson],
  ['.jsonc', parseJson],
]);

/** Reads the files of one configuration. `from` is where a file was included; the first file has no such place. */
export class FileReader {
  private bytesRead = 0;

  constructor(private readonly budget: ExpansionBudget) {}

  /** Whether nothing has this path. A link that leads nowhere is there, and is a fault. */
  isAbsent(path: string): Promise<boolean> {
    return lstat(path).then(
      () => false,
      ({ code }: NodeJS.ErrnoException) => code === 'ENOENT',
    );
  }

  /** What a file is known by, however its path is spelt or linked. */
  identify(path: string, from: Position | undefined): Promise<string> {
    return realpath(path).catch(async (cause: NodeJS.ErrnoException) => {
      if (cause.code !== 'ENOENT' || (await this.isAbsent(path))) return unreadable(path, from)(cause);
      throw refusal(`${path} is a broken link.`, from, 'Point it to a file, or remove it.', cause);
    });
  }

  async read(path: string, from: Position | undefined): Promise<Node> {
    const stats = await stat(path).catch(unreadable(path, from));
    if (!stats.isFile()) throw refusal(`${path} is not a file.`, from, 'Name a YAML or JSON file.');

    const parse = PARSERS.get(extname(path).toLowerCase());
    if (!parse) {
      throw refusal(`the format of ${path} is unknown.`, from, `End its name in ${[...PARSERS.keys()].join(', ')}.`);
    }
    this.bytesRead += stats.size;
    if (this.bytesRead > MAX_SIZE) {
      const remedy = 'Keep bulk data in a file of its own, and pass its path as a parameter.';
      throw refusal(`${path} makes the configuration larger than 10 MB.`, from, remedy);
    }
    return parse(decode(path, await readFile(path).catch(unreadable(path, from))), this.budget);
  }
}

function unreadable(path: string, from: Position | undefined): (cause: NodeJS.ErrnoException) => never {
  return (cause) => {
    const problem = cause.code === 'ENOENT' ? 'does not exist' : `cannot be read (${cause.code})`;
    const base = from ? 'the file that includes it' : `the working directory, ${process.cwd()}`;
    const optional = from && cause.code === 'ENOENT' ? ' If it may be absent, write { path: …, optional: true }.' : '';
    throw refusal(`${path} ${problem}.`, from, `A relative path starts from ${base}.${optional}`, cause);
  };
}

function refusal(problem: string, from: Position | undefined, remedy: string, cause?: unknown): BarbicanError {
  if (from) return invalid(problem, from, remedy, cause);
  return new BarbicanError(INVALID_CONFIGURATION, `${problem}\n  ${remedy}`, cause === undefined ? {} : { cause });
}
