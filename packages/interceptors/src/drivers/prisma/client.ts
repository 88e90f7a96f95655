import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { BarbicanError } from '@barbican/core';
import type { StatementRouter } from '../../transactions/driver';
import { unsupportedVersion } from '../sql/dialect';
import type { VirtualConnection } from '../sql/virtual-connection';

interface Request {
  readonly transaction?: { readonly kind: string; readonly lock?: object };
}

/** Collects the requests of one tick, and sends them all in the async context of the first. */
interface Loader {
  readonly options: { batchLoader(requests: Request[]): Promise<unknown> };
  request(request: Request): Promise<unknown>;
}

/** The parts of a client that are replaced. They are not documented, so the driver checks for them. */
interface Internals {
  readonly _originalClient?: Internals;
  readonly _requestHandler?: {
    dataloader?: Pick<Loader, 'request'> & Partial<Loader>;
    handleRequestError(failure: { error: unknown }): never;
  };
  $disconnect(): Promise<void>;
  $transaction(work: unknown, options?: unknown): Promise<unknown>;
}

/** Where the adapter leaves the connection that it opens for the `$transaction()` call above it. */
export const opening = new AsyncLocalStorage<{ connection?: VirtualConnection<unknown> }>();

/** Changes a client in place, and with it every client that `$extends` has made from it or will make. */
export function manageClient(given: unknown, router: StatementRouter<unknown>, dispose: () => Promise<void>): void {
  const client = (given as Internals | undefined)?._originalClient;
  const handler = client?._requestHandler;
  if (!client || typeof handler?.dataloader?.options?.batchLoader !== 'function') {
    throw unsupportedVersion('prismaDriver', '@prisma/client', '7');
  }
  handler.dataloader = separateLoaders(handler.dataloader as Loader, router);

  // Prisma would rebuild any error that has a code as one of its own, without its cause.
  const { handleRequestError } = handler;
  handler.handleRequestError = (failure) => {
    throw failure.error instanceof BarbicanError ? failure.error : handleRequestError.call(handler, failure);
  };

  // A transaction opens the adapter's pool even if the client has sent nothing, and then Prisma knows of none to close.
  const { $disconnect } = client;
  client.$disconnect = () => $disconnect.call(client).then(dispose);

  const original = client.$transaction;
  client.$transaction = function (work, options) {
    // The callback runs inside the nested call, so that transactional methods and the injected client join it.
    const opened: { connection?: VirtualConnection<unknown> } = {};
    const inside = (transaction: unknown) =>
      opened.connection!.run(() => (work as (transaction: unknown) => unknown)(transaction));
    return opening.run(opened, () => original.call(this, typeof work === 'function' ? inside : work, options));
  };
}

const noCaller = new AsyncResource('PrismaBatch');

/** Prisma merges the `findUnique` calls of one tick. It must never merge those of different transactions. */
function separateLoaders(original: Loader, router: StatementRouter<unknown>): Pick<Loader, 'request'> {
  const create = (options: Loader['options']): Loader => Reflect.construct(original.constructor, [options]);
  const loaders = new WeakMap<object, Loader>();
  // Outside transactions a batch belongs to several callers, so it runs in the context of none.
  const batchLoader = (requests: Request[]) => noCaller.runInAsyncScope(() => original.options.batchLoader(requests));
  const shared = create({ ...original.options, batchLoader });

  return {
    request(request) {
      const { transaction } = request;
      // The requests of one `$transaction([…])` share a lock.
      const owner = transaction?.lock ?? router.current;
      if (!owner) return shared.request(request);
      if (!loaders.has(owner)) loaders.set(owner, create(original.options));
      return loaders.get(owner)!.request(request);
    },
  };
}
