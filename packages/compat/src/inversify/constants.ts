/* eslint-disable @typescript-eslint/no-explicit-any -- code that calls what is not emulated still has to compile */
import { unsupported } from '../common';
import type { Container } from './container';
import type { PlannedRequest } from './context';
import type { ServiceIdentifier } from './identifiers';
import { INJECTABLE } from './metadata';

// The small exports of each version, which other packages import whether they use them or not.

const enumOf = <const Name extends string>(...names: Name[]): { readonly [N in Name]: N } =>
  Object.fromEntries(names.map((name) => [name, name])) as never;

/** The scopes, by name. */
export const bindingScopeValues = enumOf('Request', 'Singleton', 'Transient');

/** Version 6's name for `bindingScopeValues`. */
export const BindingScopeEnum = bindingScopeValues;

/** The kinds of binding in versions 7 and 8. */
export const bindingTypeValues = enumOf(
  'ConstantValue',
  'DynamicValue',
  'Factory',
  'Instance',
  'Provider',
  'ResolvedValue',
  'ServiceRedirection',
);

/** The kinds of binding in version 6. */
export const BindingTypeEnum = enumOf(
  'ConstantValue',
  'Constructor',
  'DynamicValue',
  'Factory',
  'Function',
  'Instance',
  'Invalid',
  'Provider',
);

/** The kinds of injection point in version 6. */
export const TargetTypeEnum = enumOf('ClassProperty', 'ConstructorArgument', 'Variable');

const refusing = (name: string): string => {
  throw unsupported(`METADATA_KEY.${name}`, 'No metadata is stored under it. Use container.barbican.components().');
};

/** The keys of version 6's metadata. Those under which it lists injection points and hooks throw `UNSUPPORTED_OPERATION`. */
export const METADATA_KEY = {
  DESIGN_PARAM_TYPES: 'design:paramtypes',
  PARAM_TYPES: INJECTABLE,
  INJECT_TAG: 'inject',
  MULTI_INJECT_TAG: 'multi_inject',
  NAME_TAG: 'name',
  NAMED_TAG: 'named',
  OPTIONAL_TAG: 'optional',
  UNMANAGED_TAG: 'unmanaged',
  NON_CUSTOM_TAG_KEYS: ['inject', 'multi_inject', 'name', 'unmanaged', 'named', 'optional'],
} as Record<
  | `${'DESIGN_' | ''}PARAM_TYPES`
  | `${'INJECT' | 'MULTI_INJECT' | 'NAME' | 'NAMED' | 'OPTIONAL' | 'UNMANAGED'}_TAG`
  | Unstored,
  string
> & { NON_CUSTOM_TAG_KEYS: string[] };

type Unstored = keyof typeof UNSTORED;
const UNSTORED = { TAGGED: 0, TAGGED_PROP: 0, POST_CONSTRUCT: 0, PRE_DESTROY: 0 };

for (const name of Object.keys(UNSTORED)) Object.defineProperty(METADATA_KEY, name, { get: () => refusing(name) });

/**
 * Binds several identifiers to one service.
 *
 * @example
 * ```ts
 * multiBindToService(app)(Katana)('Weapon', 'Blade');
 * ```
 */
export function multiBindToService(
  container: Container,
): (service: ServiceIdentifier) => (...identifiers: ServiceIdentifier[]) => void {
  return (service) =>
    (...identifiers) =>
      identifiers.forEach((identifier) => container.bind(identifier).toService(service));
}

type Constraint = (request: PlannedRequest | null) => boolean;

const forWhen = (name: string) => (): never => {
  throw unsupported(`${name}()`, 'Use whenTargetNamed() or whenTargetTagged().');
};

/** Not emulated: it throws `UNSUPPORTED_OPERATION`. */
export const namedConstraint: (name: unknown) => Constraint = forWhen('namedConstraint');

/** Not emulated: it throws `UNSUPPORTED_OPERATION`. */
export const taggedConstraint: (key: PropertyKey) => (value: unknown) => Constraint = forWhen('taggedConstraint');

/** Not emulated: it throws `UNSUPPORTED_OPERATION`. */
export const typeConstraint: (type: ServiceIdentifier) => Constraint = forWhen('typeConstraint');

/** Not emulated: it throws `UNSUPPORTED_OPERATION`. The spelling is the original's. */
export const traverseAncerstors: (request: PlannedRequest, constraint: Constraint) => boolean =
  forWhen('traverseAncerstors');

/** Reads a class's metadata in version 6. It is a type only. */
export interface MetadataReader {
  getConstructorMetadata(type: NewableFunction): any;
  getPropertiesMetadata(type: NewableFunction): any;
}

/** Not emulated: constructing it throws `UNSUPPORTED_OPERATION`. */
export const MetadataReader = class {
  constructor() {
    throw unsupported('new MetadataReader()', 'Use container.barbican.components().');
  }
} as unknown as new () => MetadataReader;
