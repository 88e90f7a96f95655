import type { Key } from '@barbican/core';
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
