/** Plain data, as `JSON.parse` gives it. */
export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

/** A typed key under which a facility notes something on a component. */
export interface Annotation<A> {
  readonly name: string;
  /** What `container.describe()` shows for a value. Without it, the annotation is not shown. */
  describe?(value: A): Json;
}

/** Makes an annotation key. Identity counts, not the name. */
export function annotation<A>(name: string, describe?: (value: A) => Json): Annotation<A> {
  return { name, describe };
}
