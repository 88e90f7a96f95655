import type { Server } from 'node:http';
import { token, type Token } from '@barbican/core';

/** The HTTP server that `serve` runs. */
export interface WebServer {
  /** The address that it listens on, such as `http://127.0.0.1:3000`. Reading it before the first start throws. */
  readonly url: string;
  /** Node's server. It exists before the start, so that a WebSocket library can attach to it. */
  readonly server: Server;
}

/**
 * The key of the server that `serve` registers.
 *
 * @example
 * ```ts
 * await start(container);
 * console.log(`Listening on ${container.resolve(WebServer).url}`);
 * ```
 */
export const WebServer: Token<WebServer> = /* @__PURE__ */ token('WebServer', {
  remedy: 'Install it with container.install(serve(app)).',
});
