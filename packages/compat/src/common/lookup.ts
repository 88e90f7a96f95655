import type { Key } from '@barbican/core';
import type { Binding } from './binding';
import type { Bindings } from './bindings';
import type { Request } from './requests';

/** What a container sees for a key. */
export interface Visible {
  readonly bindings: readonly Binding[];
  /** The container in which the key has a component that was registered natively. Barbican's rules apply to such a key. */
  readonly nativeIn?: Bindings;
}

/** The bindings of the nearest container that has any for `key` or, if `chained`, those of them all. */
export function visible(asked: Bindings, key: Key, chained = false): Visible {
  let bindings: readonly Binding[] = [];
  let root = asked;
  for (let each: Bindings | undefined = asked; each; each = each.parent) {
    const own = each.own(key);
    if (each.host?.nativeComponents(key).length) return { bindings: [...bindings, ...own], nativeIn: each };
    if (own.length > 0 && !chained) return { bindings: own };
    bindings = [...bindings, ...own];
    root = each;
  }
  const implicit = bindings.length === 0 && root.host!.implicit(key);
  return { bindings: implicit ? [implicit] : bindings };
}

/**
 * The bindings that answer a request. An alias that leads to one binding stays in the list. If the library `redirects`,
 * any other gives way to what it leads to.
 */
export function matching(asked: Bindings, from: readonly Binding[], request: Request, via: Binding[] = []): Binding[] {
  const matches = from.filter((binding) => binding.matches(request));
  // The request is ambiguous, wherever the aliases among them lead.
  if (matches.length > 1 && !request.many) return matches;
  return matches.flatMap((binding) => {
    const { provider } = binding;
    if (provider.kind !== 'alias' || !asked.rules.redirects || via.includes(binding)) return [binding];
    const { bindings, nativeIn } = visible(asked, provider.target);
    const targets = matching(asked, bindings, { ...request, listing: false }, [...via, binding]);
    const isPlain = targets.length === 1 ? !request.tags?.length : targets.length === 0 && !request.many;
    return nativeIn || (isPlain && (targets.length > 0 || bindings.length === 0)) ? [binding] : targets;
  });
}
