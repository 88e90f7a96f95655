import type { Members, Procedure } from './members';

/** The code that a method runs in the end. */
export interface Body {
  readonly procedure: Procedure;
  readonly isAsync: boolean;
  /** Where to look it up afresh at each call, so that a patch on the instance does not hide a spy on the prototype. */
  readonly prototype: Members | undefined;
}

export function bodyOf(procedure: Procedure, prototype?: object): Body {
  const isAsync = Reflect.get(procedure, Symbol.toStringTag) === 'AsyncFunction';
  return { procedure, isAsync, prototype: prototype as Members | undefined };
}
