// The function that a proxy hands out for a method has the name, length, properties and metadata of the method's body.
// There are two ways to make one, with opposite costs.

import type { Procedure } from './members';
import type { Method } from './method';

/** A real function: about a microsecond to make, and V8 can inline its calls. For an instance that lives long. */
export function exposeAsFunction(method: Method): Procedure {
  const { procedure } = method.body;
  function exposed(this: unknown, ...args: unknown[]): unknown {
    return new.target ? Reflect.construct(procedure, args, new.target) : method.callFromOutside(this, args);
  }
  Object.defineProperty(exposed, 'name', { value: procedure.name });
  Object.defineProperty(exposed, 'length', { value: procedure.length });
  if (procedure.prototype !== undefined) exposed.prototype = procedure.prototype;
  return Object.setPrototypeOf(exposed, procedure);
}

/** A Proxy of the body: almost free to make, and each call takes a quarter longer. For any other instance. */
export function exposeAsProxy(method: Method): Procedure {
  return new Proxy(method.body.procedure, new MethodHandler(method));
}

class MethodHandler implements ProxyHandler<Procedure> {
  constructor(private readonly method: Method) {}

  apply(_: Procedure, receiver: unknown, args: unknown[]): unknown {
    return this.method.callFromOutside(receiver, args);
  }

  /** `Reflect.getMetadata` goes by identity and then up the prototypes, so this lets it find the body's metadata. */
  getPrototypeOf(procedure: Procedure): object | null {
    return Object.isExtensible(procedure) ? procedure : Object.getPrototypeOf(procedure);
  }
}
