/** Makes a run of changes all or nothing. Runs may nest: an installer registers, and a registration has several parts. */
export class Journal {
  private depth = 0;
  private readonly undos: (() => void)[] = [];
  private readonly announcements: (() => void)[] = [];

  atomically(change: () => void): void {
    const { undos, announcements } = this;
    const undoMark = undos.length;
    const announcementMark = announcements.length;
    this.depth++;
    try {
      change();
    } catch (error) {
      while (undos.length > undoMark) undos.pop()!();
      announcements.length = announcementMark;
      throw error;
    } finally {
      this.depth--;
    }
    if (this.depth > 0) return;
    undos.length = 0;
    if (announcements.length > 0) callEach(announcements.splice(0), (announce) => announce());
  }

  /** Says how to take back what was just done, should the run fail. */
  onFailure(undo: () => void): void {
    if (this.depth > 0) this.undos.push(undo);
  }

  /** Waits until the outermost run has succeeded. */
  onSuccess(announce: () => void): void {
    this.announcements.push(announce);
  }
}

/** Calls `call` for every item, even if one throws; then throws the first error. */
export function callEach<T>(items: readonly T[], call: (item: T) => void): void {
  const errors: unknown[] = [];
  for (const item of items) {
    try {
      call(item);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
