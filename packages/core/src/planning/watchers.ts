import { familyOf, type Key } from '../keys/key';
import { NONE } from '../registration/model';
import type { Binding, Node } from './plan';

/** Finds the plans that looked a key up. Most containers never change, so the index is made only when it is asked. */
export class Watchers {
  private readonly unindexed: Node[] = [];
  private readonly byKey = new Map<Key, Set<Binding>>();

  get isEmpty(): boolean {
    return this.unindexed.length === 0 && this.byKey.size === 0;
  }

  add(node: Node): void {
    this.unindexed.push(node);
  }

  remove(node: Node): void {
    if (this.byKey.size === 0) return;
    for (const key of keysOf(node)) {
      const bindings = this.byKey.get(key);
      if (bindings?.delete(node.binding) && bindings.size === 0) this.byKey.delete(key);
    }
  }

  of(key: Key): readonly Binding[] {
    for (const node of this.unindexed.length > 0 ? new Set(this.unindexed.splice(0)) : NONE) {
      if (node.binding.node !== node) continue;
      for (const one of keysOf(node))
        this.byKey.set(one, (this.byKey.get(one) ?? new Set<Binding>()).add(node.binding));
    }
    const bindings = this.byKey.get(key);
    return bindings ? [...bindings] : NONE;
  }

  clear(): void {
    this.unindexed.length = 0;
    this.byKey.clear();
  }
}

/** A member of a generic family depends on the family's open components too. */
function keysOf({ lookedUp }: Node): Key[] {
  return lookedUp.flatMap((key) => (familyOf(key) ? [key, familyOf(key)!] : [key]));
}
