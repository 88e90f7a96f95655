import { BarbicanError } from '@barbican/core';
import type { MethodKey } from './proxy/members';

/** `InterceptOptions`, checked. */
export interface Filter {
  readonly methods: readonly MethodKey[] | undefined;
  readonly selfCalls: boolean | undefined;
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

/** Refuses anything but an object of the `own` options and the filter's, so that a typo is never ignored. */
export function checkOptions(caller: string, options: unknown, own: readonly string[]): void {
  const known = [...own, 'methods', 'selfCalls'];
  const remedy = `Its options are ${known.join(', ')}.`;
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalid(
      `${caller} takes an object of options, but got ${typeName(options)}.`,
      typeof options === 'function' ? `As a decorator it needs parentheses. ${remedy}` : remedy,
    );
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) throw invalid(`${caller} has no option "${unknown}".`, remedy);
}

export function checkFlag(caller: string, name: string, value: unknown): asserts value is boolean | undefined {
  if (value !== undefined && typeof value !== 'boolean') {
    throw invalid(`\`${name}\` of ${caller} is ${typeName(value)}.`, 'Give true or false.');
  }
}

export function readFilter(caller: string, options: { methods?: unknown; selfCalls?: unknown } = {}): Filter {
  const { methods, selfCalls } = options;
  checkFlag(caller, 'selfCalls', selfCalls);
  if (methods === undefined) return { methods, selfCalls };
  if (!Array.isArray(methods) || !methods.every((name) => typeof name === 'string' || typeof name === 'symbol')) {
    throw invalid(`\`methods\` of ${caller} is not a list of names.`, "Give an array, such as ['find', 'save'].");
  }
  return { methods: [...methods], selfCalls };
}
