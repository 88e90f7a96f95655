import type { Class, ComponentOption, Key } from '@barbican/core';
import type { Position } from './files/position';
import type { Pairs } from './files/tree';

/** What a configuration says of one component, with its text substituted and its modules loaded. */
export interface Entry {
  readonly name: string;
  readonly at: Position;
  /** The class that takes the place of the component's own. */
  readonly replacement?: { readonly type: Class; readonly at: Position };
  /** The component that it adds. An entry without one configures a component that the code registers. */
  readonly addition?: { readonly service: Key; readonly type: Class; readonly isDefault: boolean };
  readonly parameters: Pairs;
  readonly uses: readonly Use[];
  /** Its lifestyle and its options, in the order written. */
  readonly options: readonly { readonly key: string; readonly at: Position; readonly apply: ComponentOption }[];
  /** The components that its options name. They may not be registered yet, so tokens stand in for them until plan time. */
  readonly references: ReadonlyMap<Key, Reference>;
  /** Where it sets each thing, by path: `lifestyle`, `parameters.host`. */
  readonly sets: ReadonlyMap<string, Position>;
}

/** A service override. */
export interface Use {
  /** The key to override, or its name. */
  readonly key: Key | string;
  readonly at: Position;
  readonly target: Key | Reference;
}

/** A component, by its name or its class name. */
export interface Reference {
  readonly name: string;
  readonly at: Position;
}
