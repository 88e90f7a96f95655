import { checkFunction, checkName, checkNumber, checkSettings, invalid } from '../errors/bad-input';
import { checkDependencies, checkDependency, isNoDependency, type Dependency } from '../keys/dependency';
import type { Fits, FitsConstructor, FitsField, FitsParameter, Provided } from '../keys/fit';
import { checkKey, nameOf, type Class, type ClassKey, type Key } from '../keys/key';
import { toLifestyle, type Lifestyle, type LifestyleName } from '../lifestyles/lifestyle';
import type { ComponentModel } from '../model/component';
import { placementOf } from './placement';
import type { Decoration, DecoratorSite } from './record';

/** The options of `@Injectable`. A registration overrides them. */
export interface InjectableOptions<D = readonly Dependency[], P = Key | readonly Key[]> {
  /** The keys that it is registered under, besides its own class. */
  readonly provides?: P;
  /** The name that `named()` finds it by. */
  readonly name?: string;
  /** Who shares its instances. Default: `'singleton'`. */
  readonly lifestyle?: LifestyleName | Lifestyle;
  /** Its place in `all()`: lower comes first. Default: 0. */
  readonly order?: number;
  /** One dependency for each constructor parameter. This works with every compiler, and the types are checked. */
  readonly deps?: D;
}

/**
 * The decorator that `@Inject(dependency)` gives. It works as a legacy or a standard decorator, and checks the type of
 * its target.
 */
export interface InjectDecorator<D> {
  <V>(target: undefined, context: ClassFieldDecoratorContext<unknown, V> & FitsField<D, V>): void;
  <V>(target: unknown, context: ClassAccessorDecoratorContext<unknown, V> & FitsField<D, V>): void;
  <V>(target: (value: V) => void, context: ClassSetterDecoratorContext<unknown, V> & FitsField<D, V>): void;
  <C, I extends number>(target: C & FitsParameter<D, C, I>, key: undefined, index: I): void;
  <O, K extends string | symbol>(
    target: O & (K extends keyof O ? FitsField<D, O[K]> : unknown),
    key: K,
    descriptor?: PropertyDescriptor,
  ): void;
}

/** A method decorator that works as a legacy or a standard decorator. */
export interface HookDecorator {
  (target: unknown, context: ClassMethodDecoratorContext): void;
  (target: object, key: string | symbol, descriptor?: PropertyDescriptor): void;
}

/** A class or method decorator that works as a legacy or a standard decorator. */
export interface OptionDecorator extends HookDecorator {
  (target: ClassKey, context?: ClassDecoratorContext): void;
}

const NO_KEYS: readonly Key[] = [];
const SETTINGS = ['provides', 'name', 'lifestyle', 'order', 'deps'];

/**
 * Declares a class's dependencies, keys and lifestyle. It does not register the class: pass it to
 * `container.register()`.
 *
 * @example
 * ```ts
 * class Clock {}
 *
 * @Injectable({ lifestyle: 'scoped', deps: [Clock] })
 * class Session {
 *   constructor(readonly clock: Clock) {}
 * }
 * ```
 */
export function Injectable<
  const D extends readonly Dependency[] | undefined = undefined,
  const P extends Key | readonly Key[] = [],
>(
  options: InjectableOptions<D, P> = {},
): <C extends ClassKey>(
  target: C & FitsConstructor<D, C> & Fits<C['prototype'], Provided<P>>,
  context?: ClassDecoratorContext,
) => void {
  checkSettings(options, '@Injectable()', SETTINGS);
  const { name, lifestyle, order, deps } = options;
  return (...args: unknown[]) => {
    const { record } = placementOf('@Injectable()', ['class'], args);
    const type = args[0] as Class;
    const provides = 'provides' in options ? ([options.provides].flat() as Key[]) : NO_KEYS;
    if (provides !== NO_KEYS) for (const key of provides) checkKey(key, `What ${nameOf(type)} provides`);
    if (name !== undefined) checkName(name, `The name of ${nameOf(type)}`);
    if (lifestyle !== undefined) toLifestyle(lifestyle);
    if (order !== undefined) checkNumber(order, `The order of ${nameOf(type)}`);
    if (deps !== undefined) {
      record.deps = checkArguments(type, deps);
      if (record.parameters) {
        throw invalid(`${nameOf(type)} has both deps and @Inject parameters.`, 'Keep one of the two.');
      }
    }
    record.identity = { provides, name, lifestyle, order };
  };
}

/** Returns a frozen copy of `deps`, once it is sure that they cover the parameters of a constructor or factory. */
export function checkArguments(callee: object, deps: readonly Dependency[], name?: string): readonly Dependency[] {
  const length = Reflect.get(callee, 'length') as number;
  if (Array.isArray(deps) && deps.length >= length && deps.findIndex(isNoDependency) < 0)
    return Object.freeze(deps.slice());
  const subject = name ?? nameOf(callee as Class);
  checkDependencies(deps, subject);
  throw invalid(
    `${subject} takes ${length} parameter(s), but its deps list ${deps.length}.`,
    'List one dependency for each parameter, with optional() for one that may be missing.',
  );
}

/**
 * Declares the dependency of a field or, with legacy decorators, of a constructor parameter.
 *
 * @example
 * ```ts
 * const Locale = token<string>('Locale');
 *
 * class Greeter {
 *   @Inject(Locale) locale!: string;
 * }
 * ```
 */
export function Inject<D extends Dependency>(dependency: D): InjectDecorator<D> {
  return (...args: unknown[]) => {
    const { record, name, index, access } = placementOf('@Inject()', ['parameter', 'field'], args);
    const place = name === undefined ? `parameter ${index} of ${nameOf(args[0] as Class)}` : `field ${String(name)}`;
    checkDependency(dependency, `The argument of @Inject() on ${place}`);
    if (name === undefined) (record.parameters ??= [])[index!] = dependency;
    else (record.fields ??= []).push({ name, dependency, set: access?.set });
  };
}

/**
 * Calls a method once the instance is constructed and its fields are injected. Consumers wait for a promise that it
 * returns.
 *
 * @example
 * ```ts
 * class Catalogue {
 *   @OnInit() async load() {}
 * }
 * ```
 */
export function OnInit(): HookDecorator;
export function OnInit(...misuse: unknown[]): HookDecorator {
  return hook('@OnInit()', 'init', misuse);
}

/**
 * Calls a method when the instance is disposed, before its own `dispose` method. A promise that it returns is awaited.
 *
 * @example
 * ```ts
 * class Journal {
 *   @OnDestroy() async flush() {}
 * }
 * ```
 */
export function OnDestroy(): HookDecorator;
export function OnDestroy(...misuse: unknown[]): HookDecorator {
  return hook('@OnDestroy()', 'destroy', misuse);
}

function hook(decorator: string, list: 'init' | 'destroy', misuse: unknown[]): HookDecorator {
  if (misuse.length > 0) throw invalid(`${decorator} takes no arguments, and needs its parentheses.`);
  return (...args: unknown[]) => {
    const { record, name, access } = placementOf(decorator, ['method'], args);
    (record[list] ??= []).push({ name: name!, get: access?.get });
  };
}

/**
 * Makes a class or method decorator that applies `option` wherever the class is registered. Subclasses inherit it.
 *
 * @example
 * ```ts
 * const Scoped = decoratorFrom((model) => void (model.lifestyle = 'scoped'));
 *
 * @Scoped
 * class Basket {}
 * ```
 */
export function decoratorFrom<T = unknown>(
  option: (model: ComponentModel<T>, site: DecoratorSite) => void,
): OptionDecorator {
  checkFunction(option, 'The argument of decoratorFrom()');
  return (...args: unknown[]) => {
    const { record, name: member, access } = placementOf('this decorator', ['class', 'method'], args);
    if (access) throw invalid(`this decorator cannot reach the private method ${String(member)}.`);
    // Decorators are applied bottom-up and the class's last; options run as they are written.
    const decorations = (record.decorations ??= []);
    const below = member === undefined ? 0 : decorations.findIndex((other) => other.member === member);
    decorations.splice(below < 0 ? decorations.length : below, 0, { member, option } as Decoration);
  };
}
