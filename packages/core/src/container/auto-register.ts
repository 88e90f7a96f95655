import { recordOf } from '../decorators/record';
import { isClass } from '../keys/key';
import type { Container } from './container';

/** Registers each `@Injectable` class the first time that something asks for it. */
export function autoRegister(): (container: Container) => void {
  return (container) =>
    void container.addLoader((key, { consumer }) =>
      isClass(key) && recordOf(key)?.identity && !container.has(key) && key !== consumer?.implementation
        ? key
        : undefined,
    );
}
