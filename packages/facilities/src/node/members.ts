import type { ComponentInfo } from '@barbican/core';

/** What a component has under the name `method`, without building it. A field or a factory's product does not show. */
export function declaredMember({ source, implementation }: ComponentInfo, method: string | symbol): unknown {
  return memberOf(source.kind === 'instance' ? source.value : implementation?.prototype, method);
}

/** Ways for a constructor to give an instance members that its source does not name. */
const DYNAMIC = /\bassign\(|\bdefinePropert|\bProxy\b|\[native code\]|[(,]\s*this\s*[,)]|\bthis\[/;

/** Whether it is certain, without building it, that a component has no such method. */
export function lacksMethod({ source, wrappers, fields }: ComponentInfo, method: string | symbol): boolean {
  if (source.kind === 'instance') return typeof Reflect.get(Object(source.value), method) !== 'function';
  if (source.kind !== 'class' || typeof method === 'symbol' || method in source.type.prototype) return false;
  if (fields.some(({ name }) => name === method) || wrappers.some(({ role }) => role === undefined)) return false;
  // It may still be a field, and then the class or one of its bases names it.
  for (let type = source.type; type !== Function.prototype && type; type = Object.getPrototypeOf(type)) {
    const text = String(type);
    if (DYNAMIC.test(text) || text.split(/[^\w$]+/).includes(method)) return false;
  }
  return true;
}

/** Reads a member without calling a getter, which would get a prototype for `this`. */
export function memberOf(holder: unknown, name: string | symbol): unknown {
  for (let object = holder; object !== undefined && object !== null; object = Object.getPrototypeOf(object)) {
    const descriptor = Object.getOwnPropertyDescriptor(object, name);
    if (descriptor) return descriptor.value;
  }
  return undefined;
}
