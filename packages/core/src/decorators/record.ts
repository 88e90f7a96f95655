import 'reflect-metadata/lite';
import { foreign } from '../errors/bad-input';
import type { Dependency } from '../keys/dependency';
import { nameOf, type Class, type Key } from '../keys/key';
import type { Lifestyle, LifestyleName } from '../lifestyles/lifestyle';
import type { ComponentModel, Field } from '../model/component';

// Standard decorators get a metadata object only where this symbol exists, and Node does not have it yet.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'));
const DECORATED = Symbol.for('barbican.decorated');

/** Where a decorator made by `decoratorFrom()` stands. */
export interface DecoratorSite {
  /** The method, or `undefined` on the class itself. */
  readonly member: string | symbol | undefined;
  /** The component's class, or the ancestor that it inherits the decorator from. */
  readonly declaredBy: Class;
}

export interface Method {
  readonly name: string | symbol;
  /** Reads a `#private` method. */
  readonly get?: (instance: unknown) => unknown;
}

export interface Identity {
  readonly provides: readonly Key[];
  readonly name: string | undefined;
  readonly lifestyle: LifestyleName | Lifestyle | undefined;
}

export interface Decoration {
  readonly member: DecoratorSite['member'];
  readonly option: (model: ComponentModel, site: DecoratorSite) => void;
}

/** What the decorators of one class said, without those of its ancestors. */
export interface ClassRecord {
  identity?: Identity;
  deps?: readonly Dependency[];
  parameters?: (Dependency | undefined)[];
  fields?: Field[];
  init?: Method[];
  destroy?: Method[];
  decorations?: Decoration[];
}

/** By class, or by the metadata object that standard member decorators get in its place. */
const records = new WeakMap<object, ClassRecord>();

export function recordOn(holder: object): ClassRecord {
  let record = records.get(holder);
  if (!record) {
    records.set(holder, (record = {}));
    // Lets another copy of core tell that it cannot read this class's decorators.
    Reflect.defineProperty(holder, DECORATED, {});
  }
  return record;
}

export function recordOf(type: Class): ClassRecord | undefined {
  const direct = records.get(type);
  const metadata = Object.hasOwn(type, METADATA) ? (type as unknown as Record<symbol, object | null>)[METADATA] : null;
  const record = (metadata && records.get(metadata)) ?? direct;
  if (!record && (Object.hasOwn(type, DECORATED) || (metadata && Object.hasOwn(metadata, DECORATED)))) {
    throw foreign(`A decorator of ${nameOf(type)}`);
  }
  return direct && record !== direct ? { ...record, ...direct } : record;
}

export function emittedTypesOf(type: Class): unknown[] | undefined {
  return Reflect.getOwnMetadata('design:paramtypes', type);
}
