import type { Key } from '@barbican/core';
import type { Frequency } from './types';

export interface Callback {
  readonly token: unknown;
  readonly call: (...args: never[]) => void;
  readonly frequency: Frequency;
}

export type Moment = 'before' | 'after';

/** The callbacks of one container's `beforeResolution` and `afterResolution`. */
export class Callbacks {
  private readonly lists = { before: new Map<Key, Callback[]>(), after: new Map<Key, Callback[]>() };

  add(moment: Moment, key: Key, callback: Callback): void {
    const list = this.lists[moment].get(key);
    if (list) list.push(callback);
    else this.lists[moment].set(key, [callback]);
  }

  /** As in tsyringe, a callback for `'Once'` is dropped only when all of them have returned. */
  run(moment: Moment, key: Key, ...args: unknown[]): void {
    const list = this.lists[moment].get(key);
    if (!list) return;
    for (const { token, call } of list) (call as (...args: unknown[]) => void)(token, ...args);
    this.lists[moment].set(
      key,
      list.filter(({ frequency }) => frequency !== 'Once'),
    );
  }
}
