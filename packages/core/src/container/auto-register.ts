import { recordOf } from '../decorators/record';
import { isClass } from '../keys/key';
import type { Container } from './container';

/**
 * An installer that registers each `@Injectable` class the first time that something asks for it.
 *
 * @example
 * ```ts
 * container.install(autoRegister());
 * ```
 */
export function autoRegister(): (container: Container) => void {
  return (container) =>
    void container.addLoader((key, { consumer }) =>
      isClass(key) && recordOf(key)?.identity && !container.has(key) && key !== consumer?.implementation
        ? key
        : undefined,
    );
}
