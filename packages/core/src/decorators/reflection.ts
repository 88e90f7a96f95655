import { described, type Dependency } from '../keys/dependency';
import { isClass, isWrittenAsClass, type Class } from '../keys/key';
import type { ComponentModel } from '../model/component';
import { emittedTypesOf, recordOf, type ClassRecord, type Method } from './record';

/** A class that has decorators, with what they said. */
export interface Ancestor {
  readonly type: Class;
  readonly record: ClassRecord;
}

/** The decorated classes among `type` and its ancestors, base first. */
export function lineageOf(type: unknown): Ancestor[] {
  const lineage: Ancestor[] = [];
  for (; isClass(type); type = Object.getPrototypeOf(type)) {
    const record = recordOf(type);
    if (record) lineage.unshift({ type, record });
  }
  return lineage;
}

export interface Signature {
  readonly dependencies: readonly Dependency[];
  /** The class whose decorators or metadata said so, if any did. */
  readonly declaredBy?: Class;
}

/** The constructor dependencies of the nearest class that has any parameters or says anything about them. */
export function signatureOf(type: Class): Signature {
  for (let current: unknown = type; isClass(current); current = Object.getPrototypeOf(current)) {
    const record = recordOf(current);
    if (record?.deps) return { dependencies: record.deps, declaredBy: current };
    const emitted = emittedTypesOf(current);
    const declared = record?.parameters || emitted;
    // Bases such as `EventEmitter` and `Error` are plain functions, and their parameters are not dependencies.
    if (declared || (current.length > 0 && (current === type || isWrittenAsClass(current)))) {
      return {
        dependencies: parametersOf(current, record?.parameters ?? [], emitted),
        declaredBy: declared && current,
      };
    }
  }
  return { dependencies: [] };
}

function parametersOf(type: Class, injected: (Dependency | undefined)[], emitted: unknown[] = []): Dependency[] {
  const length = Reflect.get(type, 'length');
  const dependencies: Dependency[] = [];
  for (let index = 0; index < length || index < injected.length || index < emitted.length; index++) {
    const known = injected[index] ?? (isUsersClass(emitted[index]) ? (emitted[index] as Class) : undefined);
    if (known) {
      while (dependencies.length < index) dependencies.push(described({ kind: 'value', value: undefined }));
      dependencies.push(known);
    }
    // Parameters from `length` on have defaults. Without metadata they are invisible, so with it they are not missed.
    else if (index < length)
      dependencies.push(described({ kind: 'undeclared', emitted: emitted.slice(index, index + 1) }));
  }
  return dependencies;
}

/** Compilers disagree on which built-in stands for an interface, a union or an enum, so no built-in is a key. */
export function isUsersClass(type: unknown): boolean {
  return isClass(type) && (globalThis as Record<string, unknown>)[Reflect.get(type, 'name')] !== type;
}

/** The hook methods of a lineage. One that is overridden and decorated again is listed once. */
function methodsOf(lineage: readonly Ancestor[], list: 'init' | 'destroy'): Method[] {
  const methods = lineage.flatMap(({ record }) => record[list] ?? []);
  return methods.filter(({ name, get }, index) => get || methods.findIndex((other) => other.name === name) === index);
}

export function methodOn(instance: unknown, { name, get }: Method): () => unknown {
  return (get ? get(instance) : (instance as Record<PropertyKey, unknown>)[name]) as () => unknown;
}

const destroyMethods = new WeakMap<object, readonly Method[]>();

/** The `@OnDestroy` methods of an instance, a subclass's first. They go by its own class, whoever constructed it. */
export function destroyMethodsOf(prototype: object | null): readonly Method[] {
  if (!prototype) return [];
  let methods = destroyMethods.get(prototype);
  if (!methods)
    destroyMethods.set(prototype, (methods = methodsOf(lineageOf(prototype.constructor).reverse(), 'destroy')));
  return methods;
}

/**
 * The methods of an instance that are marked `@OnDestroy`, unbound and in the order in which they run. It is for a
 * facility that disposes the instances of an `externallyOwned` component itself.
 *
 * @example
 * ```ts
 * for (const method of onDestroyMethodsOf(pool)) await method.call(pool);
 * ```
 */
export function onDestroyMethodsOf(instance: object): (() => unknown)[] {
  return destroyMethodsOf(Object.getPrototypeOf(instance)).map((method) => methodOn(instance, method));
}

/** Gives `model` what a class's decorators ask for. Fields and `@OnInit` apply only where the container constructs it. */
export function applyDecorators(model: ComponentModel, lineage: readonly Ancestor[], constructs: boolean): void {
  if (lineage.every(({ record }) => isPlain(record))) return;
  if (constructs) applyFields(model, lineage);
  for (const { record } of lineage) {
    const { init, destroy } = record;
    if (init || destroy) {
      const names = [...(init ?? []), ...(destroy ?? [])].map(({ name }) => name);
      model.lifecycleMethods = [...model.lifecycleMethods, ...names];
    }
  }
  if (constructs && model.lifecycleMethods.length > 0) {
    model.onCreate = methodsOf(lineage, 'init').map(
      (method) => (instance) => methodOn(instance, method).call(instance),
    );
  }
  for (const { type, record } of lineage) {
    record.decorations?.forEach(({ option, member }) => option(model, { member, declaredBy: type }));
  }
}

/**
 * Whether calling its constructor is all there is to a class: Barbican's decorators stand on nothing but constructor
 * parameters, in it and in its ancestors. It is for a facility that may construct such a class itself.
 *
 * @example
 * ```ts
 * isPlainClass(class Clock {}); // true
 * ```
 */
export function isPlainClass(type: Class): boolean {
  let each: unknown = type;
  for (; typeof each === 'function' && each !== Function.prototype; each = Object.getPrototypeOf(each)) {
    const record = recordOf(each as Class);
    if (record && (record.identity || !isPlain(record))) return false;
  }
  return each !== type;
}

function isPlain(record: ClassRecord): boolean {
  return !(record.fields ?? record.init ?? record.destroy ?? record.decorations);
}

/** A field that a subclass declares again takes the place of its parent's, unless it is `#private`. */
export function applyFields(model: ComponentModel, lineage: readonly Ancestor[]): void {
  for (const { record } of lineage) {
    const { fields } = record;
    if (!fields) continue;
    const kept = model.fields.filter((old) => old.set || !fields.some(({ name }) => name === old.name));
    model.fields = [...kept, ...fields];
  }
}
