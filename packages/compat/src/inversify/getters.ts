import type { MetadataName, MetadataTag, ServiceIdentifier } from './identifiers';
import type { Kernel } from './kernel';
import { every, one, type GetAllOptions, type GetOptions, type OptionalGetOptions } from './options';

/** The methods of a container that give instances. All but the first four are version 6's spellings of their options. */
export abstract class Getters {
  /** @internal */
  abstract readonly _kernel: Kernel;

  /** The instance of the one binding that matches. It throws `ASYNC_REQUIRED` if something has to be awaited. */
  get<T>(identifier: ServiceIdentifier<T>, options: OptionalGetOptions): T | undefined;
  get<T>(identifier: ServiceIdentifier<T>, options?: GetOptions): T;
  get(identifier: ServiceIdentifier, options?: GetOptions): unknown {
    const kernel = this._kernel;
    return kernel.bindings.resolve(kernel.prepare(one(identifier, options), options?.autobind));
  }

  /** The same as `get`, awaiting what is async. */
  getAsync<T>(identifier: ServiceIdentifier<T>, options: OptionalGetOptions): Promise<T | undefined>;
  getAsync<T>(identifier: ServiceIdentifier<T>, options?: GetOptions): Promise<T>;
  async getAsync(identifier: ServiceIdentifier, options?: GetOptions): Promise<unknown> {
    const kernel = this._kernel;
    return kernel.bindings.resolveMaybeAsync(kernel.prepare(one(identifier, options), options?.autobind));
  }

  /** The instances of every binding that matches, in the order of binding. */
  getAll<T>(identifier: ServiceIdentifier<T>, options?: GetAllOptions): T[] {
    const kernel = this._kernel;
    return kernel.bindings.resolve(kernel.prepare(every(identifier, options), options?.autobind)) as T[];
  }

  /** The same as `getAll`, awaiting what is async. */
  async getAllAsync<T>(identifier: ServiceIdentifier<T>, options?: GetAllOptions): Promise<T[]> {
    const kernel = this._kernel;
    return kernel.bindings.resolveMaybeAsync(kernel.prepare(every(identifier, options), options?.autobind)) as T[];
  }

  getNamed<T>(identifier: ServiceIdentifier<T>, name: MetadataName): T {
    return this.get(identifier, { name });
  }

  getNamedAsync<T>(identifier: ServiceIdentifier<T>, name: MetadataName): Promise<T> {
    return this.getAsync(identifier, { name });
  }

  getTagged<T>(identifier: ServiceIdentifier<T>, key: MetadataTag, value: unknown): T {
    return this.get(identifier, { tag: { key, value } });
  }

  getTaggedAsync<T>(identifier: ServiceIdentifier<T>, key: MetadataTag, value: unknown): Promise<T> {
    return this.getAsync(identifier, { tag: { key, value } });
  }

  getAllNamed<T>(identifier: ServiceIdentifier<T>, name: MetadataName): T[] {
    return this.getAll(identifier, { name });
  }

  getAllNamedAsync<T>(identifier: ServiceIdentifier<T>, name: MetadataName): Promise<T[]> {
    return this.getAllAsync(identifier, { name });
  }

  getAllTagged<T>(identifier: ServiceIdentifier<T>, key: MetadataTag, value: unknown): T[] {
    return this.getAll(identifier, { tag: { key, value } });
  }

  getAllTaggedAsync<T>(identifier: ServiceIdentifier<T>, key: MetadataTag, value: unknown): Promise<T[]> {
    return this.getAllAsync(identifier, { tag: { key, value } });
  }

  tryGet<T>(identifier: ServiceIdentifier<T>): T | undefined {
    return this.get(identifier, { optional: true });
  }

  tryGetAsync<T>(identifier: ServiceIdentifier<T>): Promise<T | undefined> {
    return this.getAsync(identifier, { optional: true });
  }

  tryGetNamed<T>(identifier: ServiceIdentifier<T>, name: MetadataName): T | undefined {
    return this.get(identifier, { name, optional: true });
  }

  tryGetNamedAsync<T>(identifier: ServiceIdentifier<T>, name: MetadataName): Promise<T | undefined> {
    return this.getAsync(identifier, { name, optional: true });
  }

  tryGetTagged<T>(identifier: ServiceIdentifier<T>, key: MetadataTag, value: unknown): T | undefined {
    return this.get(identifier, { tag: { key, value }, optional: true });
  }

  tryGetTaggedAsync<T>(identifier: ServiceIdentifier<T>, key: MetadataTag, value: unknown): Promise<T | undefined> {
    return this.getAsync(identifier, { tag: { key, value }, optional: true });
  }

  tryGetAll<T>(identifier: ServiceIdentifier<T>, options?: GetAllOptions): T[] {
    return this.getAll(identifier, options);
  }

  tryGetAllAsync<T>(identifier: ServiceIdentifier<T>, options?: GetAllOptions): Promise<T[]> {
    return this.getAllAsync(identifier, options);
  }

  tryGetAllNamed<T>(identifier: ServiceIdentifier<T>, name: MetadataName): T[] {
    return this.getAll(identifier, { name });
  }

  tryGetAllNamedAsync<T>(identifier: ServiceIdentifier<T>, name: MetadataName): Promise<T[]> {
    return this.getAllAsync(identifier, { name });
  }

  tryGetAllTagged<T>(identifier: ServiceIdentifier<T>, key: MetadataTag, value: unknown): T[] {
    return this.getAll(identifier, { tag: { key, value } });
  }

  tryGetAllTaggedAsync<T>(identifier: ServiceIdentifier<T>, key: MetadataTag, value: unknown): Promise<T[]> {
    return this.getAllAsync(identifier, { tag: { key, value } });
  }
}
