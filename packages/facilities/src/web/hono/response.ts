import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Scope } from '@barbican/core';
import type { Context } from 'hono';
import { bindEvents, bindMethods, currentScope } from '../../node/current-scope';
import type { RequestScope } from '../request-scope';
import { whenResponseEnds } from '../response-end';

type Body = ReadableStream<Uint8Array>;

/** Holds the scope until the response has been sent, and makes it current while the body is produced. */
export function holdForResponse(context: Context, opened: RequestScope): void {
  let held = true;
  const release = (): void => {
    if (held) opened.release();
    held = false;
  };

  // @hono/node-server passes Node's response along. Watching that leaves the body, and the server's fast path, alone.
  const outgoing: ServerResponse | undefined = context.env?.outgoing;
  if (outgoing?.req) {
    const body = context.finalized ? streamOf(context.res) : undefined;
    if (body) readInScope(body, opened.scope);
    opened.hold();
    return whenResponseEnds(outgoing, release);
  }

  // A WebSocket adapter on Node passes the request alone. The connection is then the response.
  const incoming: IncomingMessage | undefined = context.env?.incoming;
  if (incoming?.headers?.upgrade && incoming.socket?.destroyed === false) {
    opened.hold();
    bindEvents(incoming.socket, opened.scope);
    return void incoming.socket.once('close', () => opened.handOver());
  }

  // Elsewhere only the body can tell. Hono drops the body of an answer to HEAD without reading or cancelling it.
  const { method, signal } = context.req.raw;
  const body = context.finalized ? context.res.body : null;
  if (!body || body.locked || method === 'HEAD' || signal.aborted) return;
  opened.hold();
  signal.addEventListener('abort', release, { once: true });
  context.res = new Response(watchBody(body, opened.scope, release), context.res);
}

/**
 * The body, unless it is known to be in memory. @hono/node-server has a `Response` of its own, which keeps
 * `[status, body, headers]` and loses its fast path when `body` is read. Without that record, we read `body`.
 */
function streamOf(response: Response): Body | undefined {
  const key = Object.getOwnPropertySymbols(response).find(({ description }) => description === 'cache');
  const record: unknown = key && Reflect.get(response, key);
  const body: unknown = Array.isArray(record) ? record[1] : response.body;
  return typeof (body as Body | null)?.getReader === 'function' ? (body as Body) : undefined;
}

/** A stream's source runs in the context of whoever reads it, and the server reads after the middleware has returned. */
function readInScope(body: Body, scope: Scope): void {
  const getReader = body.getReader.bind(body) as (options: unknown) => object;
  body.getReader = ((options: unknown) =>
    bindMethods(getReader(options), ['read', 'cancel'], scope)) as Body['getReader'];
  bindMethods(body, ['pipeTo', 'pipeThrough'], scope);
}

/** Returns a stream with the content of `body`, and calls `listener` once `body` has ended, failed or been cancelled. */
function watchBody(body: Body, scope: Scope, listener: () => void): Body {
  const reader = body.getReader();
  let isCancelling = false;
  const onClosed = (): void => void (isCancelling || listener());
  reader.closed.then(onClosed, onClosed);
  return new ReadableStream(
    {
      async pull(controller) {
        const chunk = await currentScope.run(scope, () => reader.read());
        if (isCancelling) return;
        if (chunk.done) controller.close();
        else controller.enqueue(chunk.value);
      },
      cancel(reason) {
        isCancelling = true;
        return currentScope.run(scope, () => reader.cancel(reason)).finally(listener);
      },
    },
    // Reading ahead finds the end of a body that is already in memory, even if nobody reads the response.
    { highWaterMark: 2 },
  );
}
