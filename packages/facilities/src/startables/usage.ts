import type { ComponentInfo, Container } from '@barbican/core';

/** Counts the calls in flight, jobs or requests, that use something, so that its stop can wait for them. */
export class Usage {
  /** Changes whenever a startable starts, which may add to what a job needs. */
  static version = 0;
  private static readonly all = new WeakMap<ComponentInfo | Container, Usage>();

  /** Why it takes no new calls, from the start of its stop until its next start. */
  closedBy: { readonly reason: unknown } | undefined;
  calls = 0;
  private onIdle: (() => void)[] = [];

  static of(used: ComponentInfo | Container): Usage {
    let usage = Usage.all.get(used);
    if (!usage) Usage.all.set(used, (usage = new Usage()));
    return usage;
  }

  open(): void {
    this.closedBy = undefined;
    Usage.version++;
  }

  /** Resolves once the calls in flight have finished. */
  async close(reason: unknown): Promise<void> {
    this.closedBy = { reason };
    if (this.calls > 0) await new Promise<void>((resolve) => this.onIdle.push(resolve));
  }

  enter(): void {
    this.calls++;
  }

  leave(): void {
    if (--this.calls === 0) for (const resolve of this.onIdle.splice(0)) resolve();
  }
}
