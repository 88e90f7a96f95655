import type { Slot, SlotRequest } from '../lifestyles/lifestyle';
import { dispose, disposeInBackground, throwErrors, type DisposerError } from '../ownership/disposal';
import { OPEN, type Owner } from '../ownership/owner';

export const EMPTY = 0;
export const CLAIMED = 1;
export const READY = 2;
export const CLOSED = 3;

/** The slots of a container, and of a scope that has been disposed. Nothing is ever put here. */
export const NO_SLOTS: InstanceSlot[] = [];

/** The construction that has claimed a slot. */
interface Builder {
  readonly outcome: Promise<unknown> | undefined;
}

/** The place of one shared instance. It is claimed before anything is built, so all who ask share one construction. */
export class InstanceSlot {
  value: unknown = undefined;
  /** Compiled code makes a construction only once something needs one. */
  builder: Builder | undefined = undefined;
  /** With a lifestyle that manages several instances, this slot stays empty and only keeps what picks among them. */
  pick: ((request: SlotRequest) => Slot) | undefined = undefined;

  constructor(public state: number) {}

  get occupied(): boolean {
    return this.state !== EMPTY;
  }

  get ready(): boolean {
    return this.state === READY;
  }

  fill(value: unknown, _raw?: unknown, _owner?: Owner): void {
    this.state = READY;
    this.value = value;
    this.builder = undefined;
  }

  empty(): void {
    this.state = EMPTY;
    this.value = this.builder = undefined;
  }

  /** Refuses further requests, now that `value` has been disposed. */
  close(value: unknown): void {
    if (this.state !== READY || this.value !== value) return;
    this.state = CLOSED;
    this.value = undefined;
  }
}

/** A slot that a lifestyle has made, and may clear. */
export class ManagedSlot extends InstanceSlot implements Slot {
  instance: unknown = undefined;
  private owner: Owner | undefined = undefined;
  /** Counts the times that it has been emptied, so that a `clear` that had to wait leaves the next instance alone. */
  private generation = 0;

  override fill(value: unknown, raw?: unknown, owner?: Owner): void {
    super.fill(value);
    this.instance = raw;
    this.owner = owner;
  }

  override empty(): void {
    super.empty();
    this.instance = this.owner = undefined;
    this.generation++;
  }

  override close(value: unknown): void {
    // After a `clear`, the same object may be back in the slot already.
    if (this.owner?.state === OPEN) return;
    super.close(value);
    if (!this.ready) this.instance = undefined;
  }

  clear(): void | Promise<void> {
    const { owner, generation } = this;
    if (this.state === CLAIMED) {
      return Promise.resolve(this.builder?.outcome).then(() =>
        this.generation === generation ? this.clear() : undefined,
      );
    }
    this.empty();
    // This call may be a step of the instance's own disposal, or of one that its disposal would wait for.
    if (owner?.state !== OPEN) return undefined;
    if (owner.runningDisposers > 0) return void disposeInBackground(owner, owner.parent!);
    const errors: DisposerError[] = [];
    return throwErrors(dispose(owner, errors), errors);
  }
}
