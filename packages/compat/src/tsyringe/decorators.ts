/* eslint-disable @typescript-eslint/no-explicit-any -- code that compiles against tsyringe relies on its `any` */
import { Inject, type Class } from '@barbican/core';
import { container, lists, reread } from './container';
import { nativeDependency } from './dependencies';
import { resolve } from './direct';
import type { Owner } from './entry';
import { cannotInject } from './errors';
import { argumentFor, declare, many, note, one, read, type Parameter } from './metadata';
import type { constructor, InjectionToken, Lifecycle, Provider, RegistrationOptions, Transform } from './types';

/** A decorator for a constructor parameter. */
type ParameterDecorator = (target: any, propertyKey: string | symbol | undefined, parameterIndex: number) => any;

/**
 * Lets containers construct a class. With `token`, it also registers the class in the global container, as a transient.
 *
 * @example
 * ```ts
 * @injectable()
 * class Orders {}
 * ```
 */
export function injectable<T>(options?: {
  token?: InjectionToken<T> | InjectionToken<T>[];
}): (target: constructor<T>) => void {
  return (target) => {
    declare(target);
    reread(target);
    if (options?.token) for (const token of [options.token].flat()) container.register(token as InjectionToken, target);
  };
}

/**
 * Makes a class injectable, and registers it in the global container as a singleton.
 *
 * @example
 * ```ts
 * @singleton()
 * class Database {}
 * ```
 */
export function singleton<T>(): (target: constructor<T>) => void {
  return (target) => {
    declare(target);
    container.registerSingleton(target);
  };
}

/**
 * Makes a class injectable, and registers it in the global container with a lifecycle, under `token` or else the class.
 *
 * @example
 * ```ts
 * @scoped(Lifecycle.ContainerScoped)
 * class Basket {}
 * ```
 */
export function scoped<T>(
  lifecycle: Lifecycle.ContainerScoped | Lifecycle.ResolutionScoped,
  token?: InjectionToken<T>,
): (target: constructor<T>) => void {
  return (target) => {
    declare(target);
    container.register(token || target, target, { lifecycle });
  };
}

/**
 * Registers providers in the global container when the class is defined.
 *
 * @example
 * ```ts
 * @registry([{ token: 'Mailer', useClass: SmtpMailer }])
 * class Mail {}
 * ```
 */
export function registry(
  registrations: ({ token: InjectionToken; options?: RegistrationOptions } & Provider)[] = [],
): (target: any) => any {
  return (target) => {
    for (const { token, options, ...provider } of registrations) container.register(token, provider as any, options);
    return target;
  };
}

/**
 * Replaces a class with a subclass that takes from the global container any argument that `new` is not given.
 *
 * @example
 * ```ts
 * @autoInjectable()
 * class Report {
 *   constructor(private orders?: Orders) {}
 * }
 * ```
 */
export function autoInjectable(): (target: constructor<any>) => any {
  return (target) => {
    const parameters = read(target);
    const argumentAt = (position: number): unknown => {
      const parameter = parameters[position];
      if (!parameter) return undefined;
      try {
        return argumentFor(parameter, (wanted) => resolve((container as Owner).bindings, wanted));
      } catch (error) {
        throw cannotInject(target, position, error);
      }
    };
    return withoutParameters(
      class extends target {
        constructor(...args: unknown[]) {
          while (args.length < parameters.length) args.push(argumentAt(args.length));
          super(...args);
        }
      },
    );
  };
}

function withoutParameters(type: Class): Class {
  declare(type, []);
  return type;
}

/**
 * Says which token a constructor parameter gets. With `isOptional`, it gets `undefined` if the token is not registered.
 *
 * @example
 * ```ts
 * @injectable()
 * class Orders {
 *   constructor(@inject('Mailer') private mailer: Mailer) {}
 * }
 * ```
 */
export function inject(token: InjectionToken, options?: { isOptional?: boolean }): ParameterDecorator {
  return describing(one(token, !!options?.isOptional));
}

/**
 * Gives a parameter an instance for each registration of a token. Without `isOptional`, there must be at least one.
 *
 * @example
 * ```ts
 * @injectable()
 * class Editor {
 *   constructor(@injectAll('Plugin') private plugins: Plugin[]) {}
 * }
 * ```
 */
export function injectAll(token: InjectionToken, options?: { isOptional?: boolean }): ParameterDecorator {
  return describing(many(token, !!options?.isOptional));
}

/**
 * Gives a parameter what `transformer` makes of a token's instance and `args`.
 *
 * @example
 * ```ts
 * @injectable()
 * class Shop {
 *   constructor(@injectWithTransform(Flags, FlagReader, 'sale') private isSale: boolean) {}
 * }
 * ```
 */
export function injectWithTransform(
  token: InjectionToken,
  transformer: InjectionToken<Transform<any, any>>,
  ...args: any[]
): ParameterDecorator {
  return describing({ ...one(token), transform: { token: transformer, args } });
}

/**
 * Gives a parameter what `transformer` makes of all of a token's instances and `args`.
 *
 * @example
 * ```ts
 * @injectable()
 * class Menu {
 *   constructor(@injectAllWithTransform('Plugin', Names) private names: string[]) {}
 * }
 * ```
 */
export function injectAllWithTransform(
  token: InjectionToken,
  transformer: InjectionToken<Transform<[any], any>>,
  ...args: any[]
): ParameterDecorator {
  return describing({ ...many(token), transform: { token: transformer, args } });
}

/** Barbican is told too, so that its own containers can build the class. As in tsyringe, only constructors are injected. */
function describing(parameter: Parameter): ParameterDecorator {
  return (target: Class, member, position) => {
    if (member !== undefined) return;
    if (parameter.many) lists.add(parameter.key);
    note(target, position, parameter);
    (Inject(nativeDependency(parameter)) as ParameterDecorator)(target, undefined, position);
  };
}
