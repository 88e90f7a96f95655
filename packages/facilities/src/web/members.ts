/** Reads a member without calling a getter, which would get a prototype for `this`. */
export function memberOf(holder: unknown, name: string | symbol): unknown {
  for (let object = holder; object !== undefined && object !== null; object = Object.getPrototypeOf(object)) {
    const descriptor = Object.getOwnPropertyDescriptor(object, name);
    if (descriptor) return descriptor.value;
  }
  return undefined;
}
