import { checkFunction, MADE_BY, THIS_COPY, unexpected } from '../errors/bad-input';
import { checkKey, isClass, isWrittenAsClass, type Class, type ClassKey, type Key } from '../keys/key';
import { recordOf } from '../decorators/record';
import { Builder, type Registration } from './registration';

/** What `container.register()` takes. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a registration of any type will do
export type Registrable = Class | Registration<any> | Classes<any> | readonly Registrable[];

/**
 * Selects classes from modules, to register them by convention. Each method returns a new selection.
 *
 * @example
 * ```ts
 * container.register(Classes.from(handlers).where((type) => type.name.endsWith('Handler')));
 * ```
 */
export class Classes<T = unknown> implements Iterable<Registration<T>> {
  private constructor(
    private readonly types: readonly Class[],
    private readonly services: readonly Key[] = [],
    private readonly steps: readonly ((registration: Registration) => unknown)[] = [],
  ) {}

  /** Selects the classes that these modules export, each once. Other exports are ignored. */
  static from(...modules: object[]): Classes {
    const exported = modules.flatMap((module): unknown[] => {
      if (isClass(module)) return [module];
      if (typeof module === 'object' && module !== null) return Object.values(module);
      throw unexpected('An argument of Classes.from()', module, 'a module');
    });
    return new Classes([...new Set(exported)].filter(isComponentClass));
  }

  /** Keeps the subclasses of `base`, and makes `base` one of their services. */
  basedOn<B>(base: ClassKey<B>): Classes<B> {
    if (!isClass(base as unknown)) throw unexpected('The argument of basedOn()', base, 'a class');
    return this.where((type) => type.prototype instanceof base).withServices(base) as unknown as Classes<B>;
  }

  /** Keeps the classes that pass `test`. */
  where(test: (type: Class<T>) => boolean): Classes<T> {
    checkFunction(test, 'The argument of where()');
    return new Classes(
      this.types.filter((type) => test(type as Class<T>)),
      this.services,
      this.steps,
    );
  }

  /** Registers each class under `keys` too. */
  withServices(...keys: Key[]): Classes<T> {
    for (const key of keys) checkKey(key, 'A key of withServices()');
    return new Classes(this.types, [...this.services, ...keys], this.steps);
  }

  /** Edits the registration of each class. */
  configure(edit: (registration: Registration<T>, type: Class<T>) => unknown): Classes<T> {
    checkFunction(edit, 'The argument of configure()');
    return new Classes(this.types, this.services, [...this.steps, edit as () => unknown]);
  }

  *[Symbol.iterator](): Iterator<Registration<T>> {
    for (const type of this.types) {
      const registration = new Builder([type, ...this.services]) as unknown as Registration<T>;
      for (const edit of this.steps) (edit as (...args: unknown[]) => unknown)(registration, type);
      yield registration;
    }
  }
}

Object.defineProperty(Classes.prototype, MADE_BY, { value: THIS_COPY });

function isComponentClass(given: unknown): given is Class {
  return isClass(given) && (isWrittenAsClass(given) || !!recordOf(given));
}
