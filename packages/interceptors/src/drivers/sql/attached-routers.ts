import type { StatementRouter } from '../../transactions/driver';

/**
 * The routers of a handle that belongs to the user, and that is changed in place. Several containers may have it at
 * once, and it may outlive them all.
 */
export class AttachedRouters<Client> {
  private attached: StatementRouter<Client>[] = [];
  private detached: StatementRouter<Client> | undefined;

  attach(router: StatementRouter<Client>): void {
    this.attached.push(router);
  }

  readonly detach = (router: StatementRouter<Client>): void => {
    this.attached = this.attached.filter((each) => each !== router);
    this.detached = router;
  };

  /** The router for the running code. With no container left there is none, and the library is on its own again. */
  get current(): StatementRouter<Client> | undefined {
    const { attached, detached } = this;
    if (attached.length === 1 && !detached) return attached[0];
    // Work that has outlived its container's transaction must still be refused.
    return [...attached, detached].find((router) => router?.current) ?? attached.at(-1);
  }
}
