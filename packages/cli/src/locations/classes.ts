import type { Point } from './sources';

const MAX_KEY_LENGTH = 200;

interface Occurrence {
  readonly source: string;
  readonly offset: number;
  readonly point: Point;
}

/** The start of a class, up to its first closing brace. Few classes share that. */
function keyAt(source: string, offset: number): string {
  const start = source.slice(offset, offset + MAX_KEY_LENGTH);
  return start.slice(0, start.indexOf('}') + 1 || undefined);
}

/**
 * Finds a class by its text among the scripts that have run. The engine can say where any function is, but it copies
 * every variable in scope to answer, and in a bundle of thousands of classes that takes seconds.
 */
export class ClassIndex {
  readonly #occurrences = new Map<string, Occurrence[]>();

  /** `sources` holds the text of each script. */
  constructor(sources: ReadonlyMap<string, string>) {
    for (const [script, source] of sources) {
      let [line, lineStart] = [0, 0];
      for (const { 0: found, index: offset } of source.matchAll(/\n|\bclass\b/g)) {
        if (found === '\n') {
          [line, lineStart] = [line + 1, offset + 1];
          continue;
        }
        const key = keyAt(source, offset);
        const occurrence = { source, offset, point: { script, line, column: offset - lineStart } };
        if (!this.#occurrences.get(key)?.push(occurrence)) this.#occurrences.set(key, [occurrence]);
      }
    }
  }

  /** Where a class is written, if only one place has its text. */
  find(type: object): Point | undefined {
    const text = Function.prototype.toString.call(type);
    let found: Point | undefined;
    for (const { source, offset, point } of this.#occurrences.get(keyAt(text, 0)) ?? []) {
      if (!source.startsWith(text, offset)) continue;
      if (found) return undefined;
      found = point;
    }
    return found;
  }
}
