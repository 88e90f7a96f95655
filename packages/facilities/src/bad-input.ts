import { BarbicanError, Container } from '@barbican/core';

/** A mistake in a call that describes components. */
export function invalidRegistration(problem: string, remedy: string): BarbicanError {
  return new BarbicanError('INVALID_REGISTRATION', `${problem}\n  ${remedy}`);
}

/** A mistake in any other call. */
export function invalidArgument(problem: string, remedy: string): BarbicanError {
  return new BarbicanError('INVALID_ARGUMENT', `${problem}\n  ${remedy}`);
}

/** Says what kind of value was given without printing it, since it may be a secret. */
export function kindOf(given: unknown): string {
  if (given === undefined || given === null) return String(given);
  if (Array.isArray(given)) return 'an array';
  if (given instanceof Promise) return 'a promise';
  return typeof given === 'object' ? 'an object' : `a ${typeof given}`;
}

export function checkContainer(given: unknown, call: string): void {
  if (given instanceof Container) return;
  throw invalidArgument(`${call}() needs a container, but got ${kindOf(given)}.`, 'Pass the Container itself.');
}

/** Refuses a misspelt option, which would otherwise be ignored. */
export function checkOptions(given: unknown, known: string[], call: string, invalid: typeof invalidArgument): void {
  const remedy = `Its options are { ${known.join(', ')} }.`;
  if (kindOf(given) !== 'an object') throw invalid(`${call}() got ${kindOf(given)} for its options.`, remedy);
  const unknown = Object.keys(given as object).find((name) => !known.includes(name));
  if (unknown !== undefined) throw invalid(`${call}() has no option "${unknown}".`, remedy);
}
