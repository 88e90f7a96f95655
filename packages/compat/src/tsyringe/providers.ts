/* eslint-disable @typescript-eslint/no-explicit-any -- code that compiles against tsyringe relies on its `any` */
import type { ClassProvider, FactoryProvider, InjectionToken, Provider, TokenProvider, ValueProvider } from './types';

/**
 * Whether a token is a string or a symbol.
 *
 * @example
 * ```ts
 * isNormalToken('Mailer'); // true
 * ```
 */
export function isNormalToken(token?: InjectionToken): token is string | symbol {
  return typeof token === 'string' || typeof token === 'symbol';
}

/**
 * Whether a provider has `useClass`.
 *
 * @example
 * ```ts
 * isClassProvider({ useClass: SmtpMailer }); // true
 * ```
 */
export function isClassProvider<T>(provider: Provider<T>): provider is ClassProvider<any> {
  return !!(provider as ClassProvider<T>).useClass;
}

/**
 * Whether a provider has `useFactory`.
 *
 * @example
 * ```ts
 * isFactoryProvider({ useFactory: () => new Date() }); // true
 * ```
 */
export function isFactoryProvider<T>(provider: Provider<T>): provider is FactoryProvider<any> {
  return !!(provider as FactoryProvider<T>).useFactory;
}

/**
 * Whether a provider has `useToken`.
 *
 * @example
 * ```ts
 * isTokenProvider({ useToken: 'Mailer' }); // true
 * ```
 */
export function isTokenProvider<T>(provider: Provider<T>): provider is TokenProvider<any> {
  return !!(provider as TokenProvider<T>).useToken;
}

/**
 * Whether a provider has a `useValue` other than `null` or `undefined`.
 *
 * @example
 * ```ts
 * isValueProvider({ useValue: 0 }); // true
 * ```
 */
export function isValueProvider<T>(provider: Provider<T>): provider is ValueProvider<T> {
  const { useValue } = provider as ValueProvider<T>;
  return useValue !== undefined && useValue !== null;
}
