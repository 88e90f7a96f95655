import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Http2Session } from 'node:http2';
import type { Socket } from 'node:net';

/**
 * How long a connection must be quiet before a draining server closes it. A client may have sent its next request
 * already, and would see that fail. One that is busy is told to close in an answer instead, which loses nothing.
 */
const QUIET_MS = 200;

/** The newest response of an HTTP/1 connection, or `null` once another protocol has taken the connection over. */
const latest = Symbol('barbican.latestResponse');
type Connection = Socket & { [latest]?: ServerResponse | null };

export interface ConnectionListeners {
  /** Is told of each request before the application. Returns whether it has answered it. */
  onRequest(request: IncomingMessage, response: ServerResponse): boolean;
  /** Is told of each request that asks for another protocol, such as WebSocket. */
  onUpgrade(request: IncomingMessage): void;
  /** Is told of a response that had not begun when its client left. */
  onAbandoned(response: ServerResponse): void;
}

/** Follows the connections of a Node server, so that it can close each one at a moment when nothing is lost. */
export class Connections {
  private readonly sockets = new Set<Connection>();
  private readonly sessions = new Set<Http2Session>();
  /** Responses that were told to close their connection. */
  private readonly closing = new WeakSet<ServerResponse>();
  private receiving: Set<Socket> | undefined;
  private isDraining = false;

  constructor(
    private readonly server: Server,
    private readonly listeners: ConnectionListeners,
  ) {
    // Listeners would not do: one for `upgrade` changes what Node does, and none can keep a probe from the others.
    const emit = server.emit as (...args: unknown[]) => boolean;
    const isHandled = (event: unknown, first: never, second: never): boolean => this.onEvent(event, first, second);
    server.emit = function (this: Server, ...args: never[]) {
      return isHandled(args[0], args[1]!, args[2]!) || emit.apply(this, args);
    };
  }

  /** Stops accepting connections, and resolves once those that are open have closed. */
  async drain(): Promise<void> {
    const { server } = this;
    this.isDraining = true;
    // Node's own sweep would cut off a request that is on its way, and a response that is written but not yet sent.
    const { closeIdleConnections } = server;
    server.closeIdleConnections = () => {};
    const closed = new Promise((resolve) => server.close(resolve));
    server.closeIdleConnections = closeIdleConnections;

    for (const session of this.sessions) session.close();
    for (const socket of this.sockets) this.closeWhenDone(socket);
    await closed;
    this.isDraining = false;
  }

  destroy(): void {
    for (const session of this.sessions) session.destroy();
    for (const socket of this.sockets) socket.destroy();
  }

  private onEvent(event: unknown, first: never, second: never): boolean {
    switch (event) {
      case 'request':
      case 'checkContinue':
        return this.onRequest(first, second);
      case 'connection':
      case 'secureConnection':
        this.onConnection(first);
        break;
      case 'upgrade':
      case 'connect':
        (second as Connection)[latest] = null;
        this.listeners.onUpgrade(first);
        break;
      case 'session':
        this.onSession(first);
    }
    return false;
  }

  private onConnection(socket: Connection): void {
    // Under TLS, the plain socket carries another, which serves the requests. It is closed by itself only if it is silent.
    const isSecure = 'setSecureContext' in this.server;
    const isHttp2 = isSecure ? Reflect.get(socket, 'alpnProtocol') === 'h2' : 'updateSettings' in this.server;
    if (isHttp2) socket[latest] = null;
    this.sockets.add(socket);
    // Ahead of Node's own listener, which closes the response and so ends what holds its scope.
    socket.once('close', () => {
      this.sockets.delete(socket);
      const response = socket[latest];
      if (response && !response.headersSent) this.listeners.onAbandoned(response);
    });
    if (this.isDraining) this.closeWhenDone(socket);
  }

  private onSession(session: Http2Session): void {
    this.sessions.add(session);
    session.once('close', () => this.sessions.delete(session));
    if (this.isDraining) session.close();
  }

  private onRequest(request: IncomingMessage, response: ServerResponse): boolean {
    if (request.httpVersionMajor === 1) {
      const socket: Connection = request.socket;
      const previous = socket[latest];
      if (this.isDraining && previous && this.closing.has(previous)) {
        // A pipelined request. If the client has been told that the connection ends, it could get no answer.
        if (previous.headersSent) return true;
        previous.shouldKeepAlive = true;
      }
      socket[latest] = response;
      if (this.isDraining) this.closeWhenDone(socket);
    }
    return this.listeners.onRequest(request, response);
  }

  private closeWhenDone(socket: Connection): void {
    const response = socket[latest];
    if (response === null) return;
    if (!response || response.writableFinished) return this.closeIfQuiet(socket, response);
    if (!response.headersSent && response.shouldKeepAlive) {
      response.shouldKeepAlive = false;
      this.closing.add(response);
    }
    response.once('finish', () => this.closeIfQuiet(socket, response));
  }

  private closeIfQuiet(socket: Connection, last: ServerResponse | undefined): void {
    const { bytesRead } = socket;
    const check = (): void => {
      if (socket[latest] !== last || socket.destroyed) return;
      if (socket.bytesRead === bytesRead && !this.isReceiving(socket, last)) socket.destroy();
      else this.closeIfQuiet(socket, last);
    };
    // After a stall, timers run before the data that arrived meanwhile is read.
    setTimeout(() => setImmediate(check), QUIET_MS).unref();
  }

  /** Whether part of a request has arrived. Node counts a new connection as if one had. */
  private isReceiving(socket: Socket, last: ServerResponse | undefined): boolean {
    if (!last) return socket.bytesRead > 0;
    // One list serves all the connections that are checked in this turn of the event loop.
    if (!this.receiving) setImmediate(() => (this.receiving = undefined));
    return (this.receiving ??= receivingOn(this.server)).has(socket);
  }
}

/** The connections that are partway through a request. Node lists them to enforce `requestTimeout`, and only there. */
function receivingOn(server: Server): Set<Socket> {
  const key = Object.getOwnPropertySymbols(server).find(({ description }) => description === 'http.server.connections');
  const parsers: { active(): { socket: Socket }[] } | undefined = key && Reflect.get(server, key);
  return new Set(parsers?.active().map(({ socket }) => socket));
}
