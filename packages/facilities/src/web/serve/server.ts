import type { Server, ServerResponse } from 'node:http';
import { BarbicanError, type Container } from '@barbican/core';
import type { WebServer } from '../../node/web-server';
import { within } from '../../startables/deadline';
import { ContainerHost } from '../../startables/host';
import { Usage } from '../../startables/usage';
import { countScopes, findScope } from '../open-scope';
import { Connections } from './connections';
import type { Framework } from './framework';
import type { Settings } from './options';
import { ProbeAnswers } from './probes';
import { Routes } from './routes';

/** How long handlers have to notice that their connections were closed, and their scopes to be disposed. */
const CLOSE_GRACE_MS = 1000;

/** How long a request whose client has left counts as in flight, when only its answer could tell that it is over. */
const ABANDONED_MS = 30_000;

/** Runs an application on a Node server, from the check of its routes to the end of its last request. */
export class AppServer<App> implements WebServer {
  readonly server: Server;
  readonly #framework: Framework<App>;
  readonly #app: App;
  readonly #container: Container;
  readonly #settings: Settings;
  readonly #connections: Connections;
  /** The requests whose scopes are open, or whose handlers may still be running. */
  readonly #requests = new Usage();
  #probes: ProbeAnswers | undefined;
  #url: string | undefined;

  constructor(framework: Framework<App>, app: App, server: Server, container: Container, settings: Settings) {
    this.server = server;
    this.#framework = framework;
    this.#app = app;
    this.#container = container;
    this.#settings = settings;
    this.#connections = new Connections(server, {
      onRequest: (request, response) => {
        countScopes(request, this.#requests);
        return this.#probes?.answer(request, response) ?? false;
      },
      onUpgrade: (request) => countScopes(request, this.#requests),
      onAbandoned: (response) => this.#awaitAnswer(response),
    });
  }

  get url(): string {
    if (this.#url !== undefined) return this.#url;
    throw new BarbicanError(
      'UNSUPPORTED_OPERATION',
      'the WebServer has no url until it has started.\n  Read it after start(), or in the start of a startable that injects WebServer.',
    );
  }

  async start(signal: AbortSignal): Promise<void> {
    const { server } = this;
    const framework = this.#framework;
    const { port, host: address, probes } = this.#settings;
    const host = ContainerHost.of(this.#container);
    this.#probes = new ProbeAnswers(probes, host);
    try {
      await framework.load?.(this.#app);
      new Routes(framework.handlersOf(this.#app), this.#container).verify();
      if (signal.aborted) throw signal.reason;
      await (framework.listen?.(this.#app, { port, host: address }) ?? listen(server, port, address));
    } catch (error) {
      // A start that fails is not stopped, and the application's plugins may have opened something.
      await framework.close?.(this.#app).catch(() => {});
      throw error;
    }
    this.#url = urlOf(server);
    server.on('error', host.fail).once('close', () => server.off('error', host.fail));
  }

  /** `timeUp` fires when the host will wait no longer. */
  async stop(timeUp: AbortSignal): Promise<void> {
    const { drainDelayMs, drainTimeoutMs } = this.#settings;
    // A host that never ran was never ready, so nothing routes requests here.
    const wasReady = ContainerHost.of(this.#container).supervisor?.hasRun;
    if (drainDelayMs > 0 && wasReady) await finishes(drainDelayMs, new Promise(() => {}), timeUp);

    const drained = this.#connections.drain().then(() => this.#requests.close(undefined));
    if (!(await finishes(drainTimeoutMs, drained, timeUp))) {
      this.#connections.destroy();
      if (!(await finishes(CLOSE_GRACE_MS, drained, timeUp))) this.#warnOfUnfinished();
    }
    await this.#framework.close?.(this.#app);
  }

  #awaitAnswer(response: ServerResponse): void {
    const opened = findScope(response.req);
    if (opened && this.#framework.followsHandler(opened)) return;
    const { end } = response;
    const finish = (): void => {
      response.end = end;
      clearTimeout(timer);
      this.#requests.leave();
    };
    const timer = setTimeout(finish, ABANDONED_MS).unref();
    this.#requests.enter();
    response.end = ((...args: Parameters<typeof end>) => (finish(), response.end(...args))) as typeof end;
  }

  #warnOfUnfinished(): void {
    console.warn(
      `The WebServer stopped with ${this.#requests.calls} request(s) unfinished, after ` +
        `${this.#settings.drainTimeoutMs} ms (drainTimeoutMs). What their handlers use is being stopped.`,
    );
  }
}

function finishes(timeoutMs: number, work: Promise<unknown>, signal: AbortSignal): Promise<boolean> {
  return within(timeoutMs, work, signal).then(
    () => true,
    () => false,
  );
}

function listen(server: Server, port: number, host: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const onListening = (): void => (server.off('error', onError), resolve());
    const onError = (error: Error): void => (server.off('listening', onListening), reject(error));
    server.once('listening', onListening).once('error', onError).listen(port, host);
  });
}

function urlOf(server: Server): string {
  const { address, port } = server.address() as { address: string; port: number };
  const protocol = 'setSecureContext' in server ? 'https' : 'http';
  return `${protocol}://${address.includes(':') ? `[${address}]` : address}:${port}`;
}
