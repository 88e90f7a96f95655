import { isKey, type ComponentInfo, type Container } from '@barbican/core';
import type { Action } from './controller';
import { memberOf } from './members';

/** The components that an action may call, as far as the registrations tell. */
export function componentsOf({ target, nameParam }: Action, container: Container): readonly ComponentInfo[] {
  if (!isKey(target)) {
    return target.kind === 'named' ? container.components(target.key).filter(({ name }) => name === target.name) : [];
  }
  const candidates = container.components(target);
  return nameParam === undefined ? candidates.slice(0, 1) : candidates.filter(({ name }) => name !== undefined);
}

/** What a component has under the name `method`, without building it. A field or a factory's product does not show. */
export function declaredMember({ source, implementation }: ComponentInfo, method: string | symbol): unknown {
  const holder: unknown = source.kind === 'instance' ? source.value : implementation?.prototype;
  return memberOf(holder, method);
}
