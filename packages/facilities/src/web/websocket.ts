import { bindEvents } from '../node/current-scope';
import type { Method } from './controller';
import type { RequestScope } from './request-scope';

/** What we use of a socket of the `ws` package, which the WebSocket plugins of Express and Fastify pass on. */
interface WebSocket {
  readonly readyState: number;
  ping(): void;
  close(code: number): void;
  pause?(): void;
  resume?(): void;
}

const CLOSED = 3;
const POLICY_VIOLATION = 1008;

export function isWebSocket(given: unknown): given is WebSocket {
  return typeof (given as WebSocket | undefined)?.ping === 'function';
}

/** Calls a controller whose first argument is a WebSocket. Its listeners get the scope, and miss no message. */
export function callWithSocket(
  opened: RequestScope,
  method: Method | Promise<Method> | undefined,
  args: unknown[],
): unknown {
  const socket = args[0] as WebSocket;
  if (!method) return socket.close(POLICY_VIOLATION);
  bindEvents(socket, opened.scope);
  if (!(method instanceof Promise)) return method(...args);
  socket.pause?.();
  // Data flows again only in a later tick, by when the method has added its listeners.
  return method.then(
    // A method that was given a closed socket would wait for ever for its `close` event.
    (resolved) => (socket.resume?.(), socket.readyState === CLOSED ? undefined : resolved(...args)),
    (error) => (socket.resume?.(), Promise.reject(error)),
  );
}
