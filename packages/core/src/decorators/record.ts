import 'reflect-metadata/lite';
import { foreign, MADE_BY, THIS_COPY } from '../errors/bad-input';
import type { Dependency } from '../keys/dependency';
import { nameOf, type Class, type Key } from '../keys/key';
import type { Lifestyle, LifestyleName } from '../lifestyles/lifestyle';
import type { ComponentModel, Field } from '../model/component';

// Standard decorators get a metadata object only where this symbol exists, and Node does not have it yet.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'));
const RECORD = Symbol.for('barbican.record');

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
  readonly [MADE_BY]: symbol;
  identity?: Identity;
  deps?: readonly Dependency[];
  parameters?: (Dependency | undefined)[];
  fields?: Field[];
  init?: Method[];
  destroy?: Method[];
  decorations?: Decoration[];
}

/** The record kept on `holder`: a class, or the metadata object that standard member decorators get in its place. */
export function recordOn(holder: object): ClassRecord {
  const existing = own<ClassRecord>(holder, RECORD);
  if (existing) return existing;
  const record: ClassRecord = { [MADE_BY]: THIS_COPY };
  Object.defineProperty(holder, RECORD, { value: record });
  return record;
}

export function recordOf(type: Class): ClassRecord | undefined {
  const metadata = own<object>(type, METADATA);
  const direct = own<ClassRecord>(type, RECORD);
  const indirect = metadata && own<ClassRecord>(metadata, RECORD);
  const record = direct && indirect ? { ...indirect, ...direct } : (direct ?? indirect);
  if (record && record[MADE_BY] !== THIS_COPY) throw foreign(`A decorator of ${nameOf(type)}`);
  return record;
}

export function emittedTypesOf(type: Class): unknown[] | undefined {
  return Reflect.getOwnMetadata('design:paramtypes', type);
}

function own<T>(holder: object, key: symbol): T | undefined {
  return Object.hasOwn(holder, key) ? (holder as Record<symbol, T>)[key] : undefined;
}
