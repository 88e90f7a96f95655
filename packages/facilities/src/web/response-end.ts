import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** Calls `listener`, once, when a Node response has been sent in full or never will be. */
export function whenResponseEnds(response: ServerResponse, listener: () => void): void {
  // An injected WebSocket request has no socket.
  const socket: Socket | undefined = response.req.socket;
  // Something asynchronous ahead of us may have outlasted the response.
  if (response.closed || socket?.destroyed) return listener();

  let waiting = true;
  const onEnd = (): void => {
    if (!waiting) return;
    waiting = false;
    listener();
  };
  response.on('close', onEnd);

  // A pipelined response has no socket until its turn, and Node does not close it if the connection drops before.
  if (response.socket === null && socket) {
    const queued = queuedOn(socket).add(onEnd);
    response.once('socket', () => queued.delete(onEnd));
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
