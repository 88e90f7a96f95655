import { checkFunction, checkName, checkSettings } from '../errors/bad-input';
import { createToken, sharedToken, type Token } from '../keys/key';
import type { Container } from './container';

/**
 * Makes a key for a type that has no class, such as an interface. Each call makes a new key, and `name` is only for
 * messages. `token.for(id)` gives the same key each time for the same string or symbol.
 *
 * @example
 * ```ts
 * interface Mailer {
 *   send(to: string): void;
 * }
 * const Mailer = token<Mailer>('Mailer');
 * const Locale = token.for<string>('shop.Locale');
 * ```
 */
export function token<T>(
  name: string,
  options: {
    /** What the error advises when nothing provides it. */
    readonly remedy?: string;
    /** Makes its value, once for each container or child in which nothing provides it. That value is not disposed. */
    readonly fallback?: (container: Container) => T;
  } = {},
): Token<T> {
  checkName(name, 'The name of a token');
  checkSettings(options, 'token()', ['remedy', 'fallback']);
  if (options.fallback !== undefined) checkFunction(options.fallback, 'The fallback of a token');
  return createToken(name, options.remedy, options.fallback);
}

/**
 * Gives the one token for a string or a symbol. It stays the same when a module is reloaded, and in every copy of core.
 */
token.for = <T>(id: string | symbol): Token<T> => {
  if (typeof id !== 'symbol') checkName(id, 'The argument of token.for()');
  return sharedToken(id) as Token<T>;
};
