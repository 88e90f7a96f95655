import { quote } from './files/position';

const MAX_LISTED = 12;

/** The known name that `name` is most likely a slip for: one in another case, or a letter or two away. */
export function nearest(name: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = name.length > 4 ? 2 : 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) > limit) continue;
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits <= limit) [best, limit] = [candidate, edits - 1];
  }
  return best;
}

/** A remedy for a name that is not among the `known` ones, which are called `plural`. */
export function suggest(name: string, known: Iterable<string>, plural: string): string {
  const names = [...new Set(known)];
  const meant = nearest(name, names);
  if (meant !== undefined) return `Did you mean ${quote(meant)}?`;
  if (names.length === 0) return `There are no ${plural}.`;
  return `The ${plural} are: ${names.slice(0, MAX_LISTED).join(', ')}${names.length > MAX_LISTED ? ', …' : '.'}`;
}

/** How many edits part two names, where swapping two neighbours is one. Cut short on names too long to have been typed. */
function distance(a: string, b: string): number {
  if (a.length > 200) return Infinity;
  let before: number[] = [];
  let row = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const swap = i > 0 && j > 0 && a[i] === b[j - 1] && a[i - 1] === b[j] ? before[j - 1]! + 1 : Infinity;
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1), swap));
    }
    [before, row] = [row, next];
  }
  return row[b.length]!;
}
