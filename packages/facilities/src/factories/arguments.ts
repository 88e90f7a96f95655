import { isDependency, isKey, type Described, type Resolved } from '@barbican/core';
import { invalidRegistration, kindOf } from '../bad-input';

/** Where one argument of a factory method goes: to a `parameter()`, to the parameter of that name, or nowhere. */
export type ArgumentTarget = Described | string | null;

/** One argument for each target. A `parameter()` gives it a type, and a name leaves that to the factory's interface. */
export type Arguments<P extends readonly ArgumentTarget[]> = {
  -readonly [I in keyof P]: P[I] extends Described ? Resolved<P[I]> : unknown;
};

/** The name of the parameter that each argument fills, or `null` for an argument that fills none. */
export type Names = readonly (string | null)[];

/** Checks the targets that `call` was given, and returns their names. */
export function namesOf(call: string, targets: readonly ArgumentTarget[]): Names {
  const refuse = (problem: string): Error =>
    invalidRegistration(
      `${call} ${problem}.`,
      "Give one parameter() or name for each argument, as in creates(Form, title, 'width').",
    );
  const names = targets.map((target) => {
    if (target === null) return null;
    const name = typeof target === 'string' ? target : parameterName(target);
    if (name) return name;
    throw refuse(`got ${name === '' ? 'an empty string' : kindOf(target)} for a parameter's name`);
  });
  const repeated = names.find((name, index) => name !== null && names.indexOf(name) < index);
  if (repeated) throw refuse(`names the parameter "${repeated}" twice`);
  return names;
}

/** An argument that is left out supplies nothing, so that `dependsOn` and `optional` can stand in for it. */
export function byName(names: Names, args: readonly unknown[]): Record<string, unknown> | undefined {
  let values: Record<string, unknown> | undefined;
  for (let i = 0; i < names.length && i < args.length; i++) {
    if (names[i] !== null) (values ??= {})[names[i]!] = args[i];
  }
  return values;
}

function parameterName(given: unknown): string | undefined {
  if (!isDependency(given) || isKey(given)) return undefined;
  if (given.kind === 'optional') return parameterName(given.dependency);
  return given.kind === 'parameter' ? given.name : undefined;
}
