import 'reflect-metadata/lite';
import { foreign } from '../errors/bad-input';
import type { Dependency } from '../keys/dependency';
import { nameOf, type Class, type Key } from '../keys/key';
import type { Lifestyle, LifestyleName } from '../lifestyles/lifestyle';
import type { ComponentModel, Field } from '../model/component';

// Standard decorators get a metadata object only where this symbol exists, and Node does not have it yet.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'));
const DECORATED = Symbol.for('barbican.decorated');
const HIDDEN: PropertyDescriptor = {};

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
  readonly order: number | undefined;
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
    // The mark lets another copy of core tell that it cannot read this class's decorators.
    if (Object.hasOwn(holder, DECORATED)) throw foreign('Another decorator of this class');
    Reflect.defineProperty(holder, DECORATED, HIDDEN);
    records.set(holder, (record = {}));
  }
  return record;
}

export function recordOf(type: Class): ClassRecord | undefined {
  const direct = records.get(type);
  const metadata = Object.hasOwn(type, METADATA) ? (type as unknown as Record<symbol, object | null>)[METADATA] : null;
  const shared = metadata ? records.get(metadata) : undefined;
  if ((!direct && Object.hasOwn(type, DECORATED)) || (!shared && metadata && Object.hasOwn(metadata, DECORATED))) {
    throw foreign(`A decorator of ${nameOf(type)}`);
  }
  const record = shared ?? direct;
  return direct && record !== direct ? { ...record, ...direct } : record;
}

export function emittedTypesOf(type: Class): unknown[] | undefined {
  return Reflect.getOwnMetadata('design:paramtypes', type);
}
