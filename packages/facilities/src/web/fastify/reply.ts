import { finished } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { findScope } from '../open-scope';

/** How long a hook may keep the scope of a request that is over. One that gives up has no way to say so. */
export const HOOK_GRACE_MS = 30_000;

export function isReply(given: unknown): given is FastifyReply {
  return typeof (given as FastifyReply | undefined)?.callNotFound === 'function';
}

/** Calls `listener` after each `reply.send()`. `reply.sent` is no substitute: it waits for the `onSend` hooks. */
export function onSend(reply: FastifyReply, listener: () => void): void {
  const { send } = reply;
  reply.send = (...args) => {
    try {
      return send.apply(reply, args);
    } finally {
      listener();
    }
  };
}

const watched = new WeakSet<FastifyReply['then']>();

/**
 * In newer versions of Fastify, `await reply` and `return reply` never settle once the client has left. A handler that
 * is stranded there is as good as finished. `prototype` is one application's own, so no other is affected.
 */
export function watchStrandedWaits(prototype: FastifyReply): void {
  const { then } = prototype;
  if (watched.has(then)) return;

  prototype.then = function (this: FastifyReply, fulfilled, rejected) {
    if (this.sent) return then.call(this, fulfilled, rejected);
    let settled = false;
    then.call(
      this,
      () => ((settled = true), fulfilled()),
      rejected && ((error) => ((settled = true), rejected(error))),
    );
    // This listener comes after Fastify's own.
    finished(this.raw, () => settled || findScope(this.request)?.finishRun());
  };
  watched.add(prototype.then);
}
