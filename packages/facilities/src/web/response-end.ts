import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** Calls `listener` when a Node response has been sent in full, or never will be. It may be called twice. */
export function whenResponseEnds(response: ServerResponse, listener: () => void): void {
  const { socket } = response.req;
  // Something asynchronous ahead of us may have outlasted the response.
  if (response.closed || socket.destroyed) return listener();
  response.on('close', listener);

  // A pipelined response has no socket until its turn, and Node does not close it if the connection drops before.
  if (response.socket === null) {
    const queued = queuedOn(socket).add(listener);
    response.once('socket', () => queued.delete(listener));
  }
}

const queues = new WeakMap<Socket, Set<() => void>>();

/** One listener serves a whole connection, however many responses queue on it. */
function queuedOn(socket: Socket): Set<() => void> {
  const known = queues.get(socket);
  if (known) return known;
  const queued = new Set<() => void>();
  queues.set(socket, queued);
  socket.once('close', () => queued.forEach((listener) => listener()));
  return queued;
}

/** Returns a stream with the content of `body`, and calls `listener` once `body` has ended, failed or been cancelled. */
export function watchBody(body: ReadableStream<Uint8Array>, listener: () => void): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  reader.closed.then(listener, listener);
  return new ReadableStream(
    {
      async pull(controller) {
        const chunk = await reader.read();
        if (chunk.done) controller.close();
        else controller.enqueue(chunk.value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    // Reading ahead finds the end of a body that is already in memory, even if nobody reads the response.
    { highWaterMark: 2 },
  );
}
