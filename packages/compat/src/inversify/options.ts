import type { Dependency } from '@barbican/core';
import { dependencyFor, keyOf, NAME, type Request, type Tag } from '../common';
import type { MetadataName, MetadataTag } from './identifiers';

/** How long an instance is shared. `'Request'` is one call to `get`. */
export type BindingScope = 'Singleton' | 'Transient' | 'Request';

/** A tag that a request carries. */
export interface GetOptionsTagConstraint {
  key: MetadataTag;
  value: unknown;
}

/** Which bindings `isBound` looks for. */
export interface IsBoundOptions {
  name?: MetadataName;
  tag?: GetOptionsTagConstraint;
}

/** What `get` asks for, besides the identifier. */
export interface GetOptions extends IsBoundOptions {
  /** Whether classes that are not bound get bound to themselves. Default: the container's option. */
  autobind?: boolean;
  /** Whether to give `undefined` if nothing is bound. */
  optional?: boolean;
}

/** The options of a `get` that may give `undefined`. */
export interface OptionalGetOptions extends GetOptions {
  optional: true;
}

/** What `getAll` asks for, besides the identifier. */
export interface GetAllOptions extends GetOptions {
  /** Whether the bindings of every ancestor count, and not only those of the nearest container that has any. */
  chained?: boolean;
  /** Whether to leave out the bindings that `whenTargetNamed` and its kin have constrained. */
  enforceBindingConstraints?: boolean;
}

export function tagsOf({ name, tag }: IsBoundOptions): Tag[] {
  const tags: Tag[] = name === undefined ? [] : [[NAME, name]];
  return tag ? [...tags, [tag.key, tag.value]] : tags;
}

/** Barbican's dependency for a call to `get`. */
export function one(identifier: unknown, options: GetOptions | undefined): Dependency {
  const key = keyOf(identifier);
  return options ? dependencyFor({ key, optional: options.optional, tags: tagsOf(options) }) : key;
}

/** Barbican's dependency for a call to `getAll`. */
export function every(identifier: unknown, options: GetAllOptions = {}): Dependency {
  const tags = tagsOf(options);
  const listing = tags.length === 0 && !options.enforceBindingConstraints;
  return dependencyFor({
    key: keyOf(identifier),
    many: true,
    tags,
    chained: options.chained,
    listing,
  } satisfies Request);
}
