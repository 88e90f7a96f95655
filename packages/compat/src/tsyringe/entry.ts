import type { Class, Key } from '@barbican/core';
import { Binding, type Bindings, type Lifetime, type Provider } from '../common';
import type { Callbacks } from './callbacks';
import type { Wanted } from './metadata';
import type { DependencyContainer, Disposable } from './types';

/** One registration. */
export class Entry extends Binding {
  /** Whether each new child gets a copy of it. Within one container, a container-scoped registration is a singleton. */
  isContainerScoped = false;
  /** The singleton that it stands for, if several containers list that singleton among their own registrations. */
  shared: Entry | undefined = undefined;
  /** Whether it is such a singleton. Children still list it after its own container is reset or disposed. */
  isMoved = false;
  /** Whether it has been found to need nothing of Barbican's. */
  isPlain = false;

  /** @param target - what its `useToken` names. */
  constructor(
    key: Key,
    provider: Provider,
    lifetime: Lifetime,
    public target?: Wanted,
  ) {
    super(key, provider, lifetime);
  }
}

/** What stands in for the registration of a class that has none. */
export const implicitEntry = (type: Class): Entry => new Entry(type, { kind: 'class', type }, 'transient');

/** A container, as the rest of the emulation sees it. */
export interface Owner extends DependencyContainer {
  readonly bindings: Table;
  readonly isDisposed: boolean;
  readonly callbacks: Callbacks | undefined;
  /** Notes an instance that it has constructed and is to dispose. */
  track(instance: Disposable): void;
  /** Marks it as disposed, and disposes those instances. */
  disposeInstances(): Promise<void>;
}

export type Table = Bindings<Owner>;

/** Whether it or an ancestor has been disposed. tsyringe then refuses each token that it would look for there. */
export const isAnyDisposed = (table: Table | undefined): boolean =>
  table !== undefined && (table.owner.isDisposed || isAnyDisposed(table.parent));

/** Whether a look for `key` fails on reaching this container. A moved singleton counts as the child's own. */
export const refuses = (table: Table, key: Key): boolean =>
  table.owner.isDisposed && !(table.find(key)[0] as Entry | undefined)?.isMoved;
