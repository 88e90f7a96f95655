/** A map whose keys are sequences. Equal sequences lead to the same node. */
export class Trie<T> {
  value: T | undefined = undefined;
  private children: Map<unknown, Trie<T>> | undefined = undefined;

  /** The node after this one for `item`. */
  step(item: unknown): Trie<T> {
    let child = this.children?.get(item);
    if (!child) (this.children ??= new Map()).set(item, (child = new Trie()));
    return child;
  }
}
