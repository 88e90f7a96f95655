/* eslint-disable @typescript-eslint/no-explicit-any -- code that reads what is not emulated still has to compile */
import { unsupported } from '../common';
import type { Container } from './container';
import { id, type MetadataName, type MetadataTag, type ServiceIdentifier } from './identifiers';
import type { GetAllOptions, GetOptions, OptionalGetOptions } from './options';

/** What a dynamic value, a factory or an activation handler is given: the way to the container that was asked. */
export interface ResolutionContext {
  id: number;
  container: Container;
  get<T>(identifier: ServiceIdentifier<T>, options: OptionalGetOptions): T | undefined;
  get<T>(identifier: ServiceIdentifier<T>, options?: GetOptions): T;
  getAsync<T>(identifier: ServiceIdentifier<T>, options: OptionalGetOptions): Promise<T | undefined>;
  getAsync<T>(identifier: ServiceIdentifier<T>, options?: GetOptions): Promise<T>;
  getAll<T>(identifier: ServiceIdentifier<T>, options?: GetAllOptions): T[];
  getAllAsync<T>(identifier: ServiceIdentifier<T>, options?: GetAllOptions): Promise<T[]>;
  /** Not emulated: reading it throws `UNSUPPORTED_OPERATION`. */
  readonly currentRequest: PlannedRequest;
  /** Not emulated: reading it throws `UNSUPPORTED_OPERATION`. */
  readonly plan: { parentContext: ResolutionContext; rootRequest: PlannedRequest };
  /** Not emulated: it throws `UNSUPPORTED_OPERATION`. */
  getActivations(identifier: ServiceIdentifier): any;
}

/** A step of a plan in version 6. It is a type only: nothing that gives one is emulated. */
export interface PlannedRequest {
  id: number;
  serviceIdentifier: ServiceIdentifier;
  parentContext: ResolutionContext;
  parentRequest: PlannedRequest | null;
  childRequests: PlannedRequest[];
  target: any;
  bindings: any[];
  requestScope: Map<unknown, unknown> | null;
}

/** A step of a plan in versions 7 and 8. It is a type only: nothing that gives one is emulated. */
export interface BindingConstraints {
  readonly name: MetadataName | undefined;
  readonly tags: Map<MetadataTag, unknown>;
  readonly serviceIdentifier: ServiceIdentifier;
  getAncestor(): BindingConstraints | undefined;
}

function refuse(member: string): never {
  throw unsupported(`context.${member}`, 'Use named bindings, or bind what differs in a child container.');
}

/** Its methods may be taken off it, as in `({ get }) => get(Katana)`. */
export class Context implements ResolutionContext {
  readonly id = id();
  readonly get: ResolutionContext['get'];
  readonly getAsync: ResolutionContext['getAsync'];
  readonly getAll: ResolutionContext['getAll'];
  readonly getAllAsync: ResolutionContext['getAllAsync'];

  constructor(readonly container: Container) {
    this.get = container.get.bind(container);
    this.getAsync = container.getAsync.bind(container);
    this.getAll = container.getAll.bind(container);
    this.getAllAsync = container.getAllAsync.bind(container);
  }

  get currentRequest(): never {
    return refuse('currentRequest');
  }

  get plan(): never {
    return refuse('plan');
  }

  getActivations(): never {
    return refuse('getActivations()');
  }
}
