import type { Finding } from '../errors/barbican-error';
import type { Dependency } from '../keys/dependency';
import type { Class, Key } from '../keys/key';
import type { Lifestyle, LifestyleName } from '../lifestyles/lifestyle';

/** Plain data, as `JSON.parse` gives it. */
export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

/** A typed key under which a facility notes something on a component. */
export interface Annotation<A> {
  readonly name: string;
  /** What `container.describe()` shows for a value. Without it, the annotation is not shown. */
  describe?(value: A): Json;
  /** Runs in `container.diagnose()` for each component that has the annotation, and may report an error. */
  check?(value: A, component: ComponentInfo): Finding | undefined;
}

/** Where a component's instances come from. */
export type Source =
  | { readonly kind: 'class'; readonly type: Class }
  | {
      readonly kind: 'factory';
      readonly create: (...values: never[]) => unknown;
      readonly async: boolean;
      /** Whether a factory that is not `async` has its result awaited when that is a promise. */
      readonly maybeAsync?: boolean;
    }
  | { readonly kind: 'instance'; readonly value: unknown }
  | { readonly kind: 'alias' }
  | { readonly kind: 'supplied' };

/** A dependency that is assigned after construction. */
export interface Field {
  readonly name: string | symbol;
  readonly dependency: Dependency;
  /** Assigns a field that its name cannot reach, such as a `#private` one. */
  set?(instance: unknown, value: unknown): void;
}

/** Replaces an instance, straight after construction, with what its consumers get: usually a proxy. */
export interface Wrapper {
  /** Planned and verified as the component's own dependencies are. */
  readonly dependencies: readonly Dependency[];
  /** What messages call those dependencies, such as `'interceptor'`. */
  readonly role?: string;
  /** `values` are the resolved `dependencies`. Wrappers run in order, each on the result of the one before. */
  wrap(instance: unknown, values: unknown[], component: ComponentInfo): unknown;
}

/** Runs on the instance without its wrappers. A returned promise is awaited. */
export type Hook<T = unknown> = { run(instance: T): unknown }['run'];

/** A registered component, to read. Its identity is stable for as long as it is registered. */
export interface ComponentInfo<T = unknown> {
  /** What messages and paths call it: its class, or else its first service. */
  readonly label: string;
  /** The name that `named()` finds it by. */
  readonly name: string | undefined;
  /** The keys that it answers to. */
  readonly services: readonly Key[];
  /** The open generic component that this one was made from, for one member of its family. */
  readonly closes: ComponentInfo | undefined;
  readonly precedence: 'default' | 'normal' | 'fallback';
  readonly source: Source;
  /** The class of its instances, where that is known without constructing one. */
  readonly implementation: Class | undefined;
  readonly lifestyle: LifestyleName | Lifestyle;
  /** The arguments of its constructor or factory; for an alias, its target. */
  readonly dependencies: readonly Dependency[];
  readonly fields: readonly Field[];
  readonly wrappers: readonly Wrapper[];
  /** Values for its `parameter()` dependencies. */
  readonly parameters: ReadonlyMap<string, unknown>;
  /** What it gets in place of a key that it depends on. */
  readonly overrides: ReadonlyMap<Key, Dependency>;
  /** Its `@OnInit` methods, then its `onCreate` callbacks. */
  readonly onCreate: readonly Hook<T>[];
  /** Its `onDestroy` callbacks. They run after its `@OnDestroy` methods. */
  readonly onDestroy: readonly Hook<T>[];
  /** The methods that the container or a facility calls as lifecycle hooks. Wrappers leave them alone. */
  readonly lifecycleMethods: readonly (string | symbol)[];
  readonly externallyOwned: boolean;
  /** Reads what a facility has noted on this component. */
  annotation<A>(key: Annotation<A>): A | undefined;
}

/**
 * A component as an option sees it. Its lists are immutable: assign a new one, as in
 * `model.onCreate = [...model.onCreate, hook]`. That is how the container tells what changed, and takes a change back.
 */
export interface ComponentModel<T = unknown> extends ComponentInfo<T> {
  lifestyle: LifestyleName | Lifestyle;
  dependencies: readonly Dependency[];
  fields: readonly Field[];
  wrappers: readonly Wrapper[];
  onCreate: readonly Hook<T>[];
  onDestroy: readonly Hook<T>[];
  lifecycleMethods: readonly (string | symbol)[];
  externallyOwned: boolean;
  /** Gives a parameter its value. `origin` says where that was written, for the error if it does not fit the parameter's type. */
  setParameter(name: string, value: unknown, origin?: string): void;
  override(key: Key, dependency: Dependency): void;
  /** Notes a value on this component. Replace it to change it; never mutate it. */
  annotate<A>(key: Annotation<A>, value: A): void;
  /**
   * Swaps the implementation for `type`, and the old class's decorators for those of `type`. The services, the name and
   * all earlier options stay. A class that says nothing of its dependencies gets those of the one it replaces.
   */
  implementWith(type: Class): void;
}

/** Edits one component's model. Apply it with `.with()`, `decoratorFrom()` or `container.contribute()`. */
export type ComponentOption<T = unknown> = (model: ComponentModel<T>) => void;

/** The names of `T`'s methods, for options that take method names. */
export type MethodName<T> = unknown extends T
  ? string | symbol
  : { [K in keyof T]-?: NonNullable<T[K]> extends (...args: never[]) => unknown ? K : never }[keyof T] &
      (string | symbol);
