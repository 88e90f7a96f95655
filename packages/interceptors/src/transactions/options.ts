import { BarbicanError, isKey, type Key } from '@barbican/core';
import { isolationLevels, type TransactionMode } from './transaction';

const propagations = ['required', 'requiresNew', 'nested', 'supports', 'notSupported', 'mandatory', 'never'] as const;

/** What a call does about its caller's transaction. */
export type Propagation = (typeof propagations)[number];

/** The options of `@Transactional`, `transactional` and `TransactionManager.run`. */
export interface TransactionOptions extends TransactionMode {
  /** Default: `'required'`, which joins the caller's transaction or else begins one. */
  readonly propagation?: Propagation;
  /** How long each attempt may run before it is rolled back with `TRANSACTION_TIMEOUT`. */
  readonly timeoutMs?: number;
  /** Return `false` to keep the work in spite of `error`, which still reaches the caller. */
  readonly rollbackOn?: (error: unknown) => boolean;
  /** How many more times a call that began the transaction runs after a serialization failure or deadlock. Default: 0. */
  readonly retries?: number;
  /** The `connection` of the database to use. Default: the one installed first. */
  readonly connection?: Key;
}

/** A test of an option's value, and the words for what passes it. */
export type Rule = readonly [accepts: (value: unknown) => boolean, expected: string];

/** Past this, `setTimeout` fires at once. */
const longestDelay = 2 ** 31 - 1;

export const aDuration: Rule = [
  (value) => typeof value === 'number' && value > 0 && value <= longestDelay,
  `a number of milliseconds above 0, up to ${longestDelay}`,
];
export const aFunction: Rule = [(value) => typeof value === 'function', 'a function'];
export const aKey: Rule = [isKey, 'a token or a class'];

function oneOf(values: readonly unknown[]): Rule {
  return [(value) => values.includes(value), `one of ${values.map((value) => JSON.stringify(value)).join(', ')}`];
}

export const transactionRules: Record<keyof TransactionOptions, Rule> = {
  propagation: oneOf(propagations),
  isolation: oneOf(isolationLevels),
  readOnly: oneOf([true, false]),
  timeoutMs: aDuration,
  rollbackOn: aFunction,
  retries: [(value) => Number.isInteger(value) && (value as number) >= 0, 'a whole number, 0 or more'],
  connection: aKey,
};

/** A checked copy of `options`. An unknown name is refused: a misspelt `isolation` must not pass for the default. */
export function readOptions<T extends object>(
  options: T,
  rules: Record<string, Rule>,
  caller: string,
  code: string,
  required: readonly string[] = [],
): T {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new BarbicanError(code, `${caller} takes its options as an object.`);
  }
  const copy = { ...options } as Record<string, unknown>;
  for (const name of [...required, ...Object.keys(copy)]) {
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).join(', ');
      throw new BarbicanError(code, `${caller} has no option "${name}".\n  Its options are ${known}.`);
    }
    const [accepts, expected] = rules[name]!;
    if (copy[name] === undefined ? required.includes(name) : !accepts(copy[name])) {
      throw new BarbicanError(code, `the option "${name}" of ${caller} must be ${expected}.`);
    }
  }
  return copy as T;
}
