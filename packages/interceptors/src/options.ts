import { BarbicanError, Container, isDependency, isKey } from '@barbican/core';
import type { InterceptOptions } from './interceptor';

/** A test of an option's value, and the words for what passes it. */
export type Rule = readonly [accepts: (value: unknown) => boolean, expected: string];

export const aFlag: Rule = [(value) => typeof value === 'boolean', 'true or false'];
export const aFunction: Rule = [(value) => typeof value === 'function', 'a function'];
export const aKey: Rule = [isKey, 'a token or a class'];

export function oneOf(values: readonly string[]): Rule {
  return [(value) => values.includes(value as string), `one of ${values.map((value) => `"${value}"`).join(', ')}`];
}

export const filterRules: Record<keyof InterceptOptions, Rule> = {
  methods: [
    (value) =>
      typeof value === 'function' ||
      (Array.isArray(value) && value.every((name) => typeof name === 'string' || typeof name === 'symbol')),
    "an array of method names, such as ['find', 'save'], or a function that tests a name",
  ],
  selfCalls: aFlag,
};

/** A checked copy of `options`. An unknown name is refused: a misspelt `isolation` must not pass for the default. */
export function readOptions<T extends object>(
  options: T,
  rules: Record<string, Rule>,
  caller: string,
  code = 'INVALID_REGISTRATION',
  required: readonly string[] = [],
): T {
  const refuse = (problem: string) =>
    new BarbicanError(code, `${caller} ${problem}.\n  Its options are ${Object.keys(rules).join(', ')}.`);
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw refuse(`takes its options as an object, but got ${typeName(options)}`);
  }
  const copy = { ...options } as Record<string, unknown>;
  for (const name of [...required, ...Object.keys(copy)]) {
    if (!Object.hasOwn(rules, name)) throw refuse(`has no option "${name}"`);
    const [accepts, expected] = rules[name]!;
    if (copy[name] === undefined ? required.includes(name) : !accepts(copy[name])) {
      refuseSecondCore(copy[name], `the option "${name}" of ${caller}`);
      throw new BarbicanError(code, `the option "${name}" of ${caller} must be ${expected}.`);
    }
  }
  return copy as T;
}

/** Written bare, a decorator factory gets a class, or a member and more, and would silently do nothing. */
export function checkParentheses(decorator: string, options: unknown, argumentCount: number): void {
  if (argumentCount > 1 || typeof options === 'function') {
    throw invalid(`${decorator} needs parentheses.`, `Write ${decorator}().`);
  }
}

/** A key from another copy of core is no key to this one, and the usual remedies would send its author astray. */
export function refuseSecondCore(value: unknown, subject: string): void {
  if (Object(value) !== value || !(Symbol.for('barbican.madeBy') in (value as object))) return;
  if (isDependency(value) || value instanceof Container) return;
  throw invalid(
    `${subject} comes from a second copy of @barbican/core.`,
    'Keep one: `npm ls @barbican/core barbican` lists them, and `npm dedupe` merges them.',
  );
}

export function invalid(what: string, remedy: string): BarbicanError {
  return new BarbicanError('INVALID_REGISTRATION', `${what}\n  ${remedy}`);
}

/** Names a value's type for a message. The value itself may be a secret. */
export function typeName(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}
