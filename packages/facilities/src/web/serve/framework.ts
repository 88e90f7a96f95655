import type { Server } from 'node:http';
import type { Token } from '@barbican/core';
import type { RequestScope } from '../request-scope';

/** What `serve` needs to know of a framework. */
export interface Framework<App> {
  /** What messages call an application, such as `an Express application`. */
  readonly noun: string;
  readonly requestKey: Token<object>;
  isApp(given: unknown): given is App;
  /** A server for `app` that is not listening yet. */
  serverOf(app: App): Server | Promise<Server>;
  /** The functions that `app` calls for requests, as far as they can be found. */
  handlersOf(app: App): Iterable<unknown>;
  /** Whether more handlers may come when `app` is loaded. */
  isLoading?(app: App): boolean;
  /** Whether the scope of a request whose client has just left will tell when its handler has finished. */
  followsHandler(opened: RequestScope): boolean;
  /** For a framework that has a life of its own: loads it, makes it listen, and closes it. */
  load?(app: App): Promise<void>;
  listen?(app: App, address: { port: number; host: string }): Promise<void>;
  close?(app: App): Promise<void>;
}
