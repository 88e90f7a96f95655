import { BarbicanError, Container, Resolver, type ComponentInfo } from '@barbican/core';

const MADE_BY = Symbol.for('barbican.madeBy');
const FOREIGN = 'an object from a second copy of @barbican/core';

/** The usual remedy would not help with something that a second copy of core has made. */
function messageOf(problem: string, remedy: string): string {
  const keepOne = 'Keep one: `npm ls @barbican/core barbican` lists them, and `npm dedupe` merges them.';
  return `${problem}\n  ${problem.includes(FOREIGN) ? keepOne : remedy}`;
}

/** A mistake in a call that describes components. */
export function invalidRegistration(problem: string, remedy: string): BarbicanError {
  return new BarbicanError('INVALID_REGISTRATION', messageOf(problem, remedy));
}

/** A mistake in any other call. */
export function invalidArgument(problem: string, remedy: string): BarbicanError {
  return new BarbicanError('INVALID_ARGUMENT', messageOf(problem, remedy));
}

/** Says what kind of value was given without printing it, since it may be a secret. */
export function kindOf(given: unknown): string {
  if (given === undefined || given === null) return String(given);
  if (Array.isArray(given)) return 'an array';
  if (given instanceof Promise) return 'a promise';
  if (typeof given !== 'object') return `a ${typeof given}`;
  const maker: unknown = Reflect.get(given, MADE_BY);
  return maker === undefined || maker === Reflect.get(Resolver, MADE_BY) ? 'an object' : FOREIGN;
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

/** Refuses a time limit that is given, and is not a number above 0. */
export function checkDuration(given: unknown, option: string, call: string, invalid: typeof invalidArgument): void {
  if (given === undefined || (typeof given === 'number' && given > 0)) return;
  throw invalid(
    `${call}() got ${typeof given === 'number' ? given : kindOf(given)} for ${option}.`,
    'Pass a number above 0, or Infinity for no limit.',
  );
}

/** Refuses an option that is not a function. `shape` shows what to pass. */
export function checkCallback(given: unknown, option: string, call: string, shape: string): void {
  if (typeof given !== 'function')
    throw invalidArgument(`${call}() got ${kindOf(given)} for ${option}.`, `Pass ${shape}.`);
}

/** The error for a component that is not a singleton, though it is what `role` says. */
export function singletonError(
  { label, lifestyle }: ComponentInfo,
  role: string,
  alternative: string,
): BarbicanError | undefined {
  const name = typeof lifestyle === 'string' ? lifestyle : lifestyle.name;
  if (name === 'singleton') return undefined;
  const message = `${label} ${role}, but its lifestyle is ${name}.\n  Make it a singleton, ${alternative}.`;
  return new BarbicanError('INVALID_REGISTRATION', message, { path: [label] });
}
