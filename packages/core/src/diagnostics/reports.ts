import type { Finding } from '../errors/barbican-error';
import type { Key } from '../keys/key';
import type { ComponentInfo, Json, Source } from '../model/component';

/** Everything that is wrong, or looks wrong, in a container. */
export interface Diagnosis {
  readonly errors: readonly Finding[];
  readonly warnings: readonly Finding[];
}

/** One component's place in the graph, for facilities. */
export interface Inspection {
  /** The components that it depends on directly. */
  readonly dependencies: readonly {
    readonly component: ComponentInfo;
    /** Whether it is reached later: by `lazy`, a factory or the like. */
    readonly deferred: boolean;
    /** Whether it goes into a field, and so is not needed to construct the consumer. */
    readonly field: boolean;
  }[];
  /** The keys that it asks for, before overrides. */
  readonly keys: readonly Key[];
  /** The parameters that it takes. */
  readonly parameters: readonly string[];
  /** The wiring error that resolving it would meet now, in itself or in anything that it needs. */
  readonly error: Finding | undefined;
}

/** A container's graph as plain data. It holds no parameter's value. */
export interface Description extends Diagnosis {
  /** The version of this format. */
  readonly version: 1;
  readonly components: readonly ComponentDescription[];
  readonly services: readonly ServiceDescription[];
}

/** A component in a {@link Description}. */
export interface ComponentDescription {
  /** Its index in `components`. */
  readonly id: number;
  readonly label: string;
  readonly name: string | null;
  readonly services: readonly string[];
  readonly source: Source['kind'];
  readonly lifestyle: string;
  readonly precedence: ComponentInfo['precedence'];
  /** Whether a parent container registered it. */
  readonly inherited: boolean;
  /** The id of the open generic component that it was made from. */
  readonly closes: number | null;
  readonly dependencies: readonly DependencyDescription[];
  /** The annotations that describe themselves, by name. */
  readonly annotations: { readonly [name: string]: Json };
  /** The indexes in `errors` of the faults that lie in this component. */
  readonly errors: readonly number[];
}

/** One injection point in a {@link Description}. */
export interface DependencyDescription {
  /** Where it is injected: `constructor parameter 0`, `field clock`, `interceptor`. */
  readonly site: string;
  /** What it asks for: `all(Plugin)`, `parameter(host)`. */
  readonly dependency: string;
  /** The ids of the components that answer it. */
  readonly targets: readonly number[];
  /** Whether they are resolved after the consumer is built. */
  readonly deferred: boolean;
}

/** A key in a {@link Description}. */
export interface ServiceDescription {
  readonly name: string;
  /** The ids of its components, the winner first. */
  readonly components: readonly number[];
  /** The ids of those that decorate another of them. */
  readonly decorators: readonly number[];
  /** For a member of a generic family, the ids of the family's open components. */
  readonly open: readonly number[];
  /** Whether a selector chooses among them at each resolve. */
  readonly selector: boolean;
}
