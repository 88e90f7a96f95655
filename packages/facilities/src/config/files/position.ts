import { BarbicanError } from '@barbican/core';

/** A configuration file's text, with `\n` for every line break. */
export interface SourceFile {
  /** As the caller wrote it, or joined to the path of the file that includes it. */
  readonly path: string;
  readonly text: string;
}

/** A place in a file. Lines are counted only when a message needs them. */
export interface Position {
  readonly file: SourceFile;
  readonly offset: number;
}

export const INVALID_CONFIGURATION = 'INVALID_CONFIGURATION';

/** What is wrong, or may be, at a place. */
export interface Remark {
  readonly problem: string;
  readonly at: Position;
  readonly remedy: string;
}

/** The offset at which each line of a file starts. */
const lineStarts = new WeakMap<SourceFile, readonly number[]>();

/** Formats a position as `file:line:column`, which terminals and editors turn into a link. */
export function where({ file, offset }: Position): string {
  let starts = lineStarts.get(file);
  if (!starts) lineStarts.set(file, (starts = [0, ...Array.from(file.text.matchAll(/\n/g), ({ index }) => index + 1)]));
  let [line, last] = [0, starts.length - 1];
  while (line < last) {
    const middle = Math.ceil((line + last) / 2);
    if (starts[middle]! <= offset) line = middle;
    else last = middle - 1;
  }
  return `${file.path}:${line + 1}:${offset - starts[line]! + 1}`;
}

/** Lays out a message: what is wrong, where, and how to fix it. None of the three may hold a parameter's value. */
export function explain(problem: string, at: Position, remedy: string): string {
  return `${problem}\n  ${where(at)}\n  ${remedy}`;
}

export function invalid(problem: string, at: Position, remedy: string, cause?: unknown): BarbicanError {
  return new BarbicanError(INVALID_CONFIGURATION, explain(problem, at, remedy), cause === undefined ? {} : { cause });
}

/** Quotes a name, spelling out what the eye would miss, such as a no-break space pasted from a web page. */
export function quote(name: string): string {
  return JSON.stringify(name).replace(
    /(?! )[\p{Z}\p{Cf}]/gu,
    (unseen) => `\\u{${unseen.codePointAt(0)!.toString(16)}}`,
  );
}
