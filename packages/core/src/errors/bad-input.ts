import { BarbicanError, lines } from './barbican-error';

/** Shared by every copy of core, so that one copy can recognise what another made. */
export const MADE_BY = Symbol.for('barbican.madeBy');
/** What this copy puts under {@link MADE_BY}. */
export const THIS_COPY = Symbol();
/** The mark of what every copy accepts as its own. */
export const ANY_COPY = MADE_BY;

type Marked = { [MADE_BY]?: symbol } | undefined;

export function isOurs(given: unknown): boolean {
  const mark = (given as Marked)?.[MADE_BY];
  return mark === THIS_COPY || mark === ANY_COPY;
}

export function invalid(what: string, remedy?: string): BarbicanError {
  return new BarbicanError('INVALID_REGISTRATION', lines(what, remedy));
}

export function foreign(subject: string): BarbicanError {
  return invalid(
    `${subject} comes from a second copy of @barbican/core.`,
    'Keep one: `npm ls @barbican/core barbican` lists them, and `npm dedupe` merges them.',
  );
}

/** The error for an argument of the wrong kind. */
export function unexpected(subject: string, given: unknown, expected: string): BarbicanError {
  if ((given as Marked)?.[MADE_BY] && !isOurs(given)) return foreign(subject);
  return invalid(
    `${subject} is ${show(given)}, not ${expected}.`,
    /class/.test(expected) ? keyRemedy(given, expected) : undefined,
  );
}

function keyRemedy(given: unknown, expected: string): string | undefined {
  const isDependency = expected.includes('dependency');
  if (given === undefined) {
    const cure = isDependency ? 'depend on forward(() => it)' : 'use it later, or inside forward(() => …)';
    return `If it comes from a circular import, it is not defined yet: ${cure}.`;
  }
  if (!expected.includes('token') || (typeof given !== 'string' && typeof given !== 'symbol')) return undefined;
  return `Make a key with token<T>('Name') and use that one everywhere, or turn this one into a key with token.for().${isDependency ? ' To inject a constant, use value().' : ''}`;
}

export function checkFunction(given: unknown, subject: string): void {
  if (typeof given !== 'function') throw unexpected(subject, given, 'a function');
}

export function checkName(given: unknown, subject: string): void {
  if (typeof given !== 'string' || given === '') throw unexpected(subject, given, 'a name');
}

export function checkNumber(given: unknown, subject: string): void {
  if (typeof given !== 'number' || Number.isNaN(given)) throw unexpected(subject, given, 'a number');
}

/** Refuses anything but an object with the given settings, so that a misspelt one is never ignored. */
export function checkSettings(given: unknown, subject: string, known: readonly string[]): void {
  if (typeof given !== 'object' || given === null) throw unexpected(`The argument of ${subject}`, given, 'an object');
  for (const name in given) {
    if (!known.includes(name)) throw invalid(`${subject} has no setting "${name}".`, suggest(name, known));
  }
}

/** Says what kind of thing a value is, without printing it: it might be a secret. */
export function show(given: unknown): string {
  if (given === undefined || given === null || Number.isNaN(given)) return String(given);
  if (given === '') return 'an empty string';
  if (Array.isArray(given)) return 'an array';
  return typeof given === 'object' ? 'an object' : `a ${typeof given}`;
}

/** Offers the near miss among `known`, or else lists them. */
export function suggest(name: string, known: readonly string[]): string | undefined {
  const near = nearest(name, known);
  if (near !== undefined) return `Did you mean "${near}"?`;
  if (known.length === 0) return undefined;
  return `Choose from ${known.slice(0, 10).join(', ')}${known.length > 10 ? ', …' : '.'}`;
}

export function nearest(name: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = name.length < 4 ? 1 : 2;
  for (const other of known) {
    if (other === name || Math.abs(other.length - name.length) > limit) continue;
    const edits = editDistance(name.toLowerCase(), other.toLowerCase());
    if (edits <= limit) [best, limit] = [other, edits - 1];
  }
  return best;
}

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, j) => j);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (from[i] === to[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[to.length]!;
}
