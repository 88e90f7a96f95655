import type { Server } from 'node:http';
import { annotation, Component, dependencyName, isDependency, value } from '@barbican/core';
import type { Container, Dependency, Finding, Installer } from '@barbican/core';
import { invalidArgument, kindOf } from '../../bad-input';
import { WebServer } from '../../node/web-server';
import { startable } from '../../startables/declare';
import { hasChildWithScopes, supplyByScope } from '../open-scope';
import type { Framework } from './framework';
import { settingParameters, SETTINGS, settingsFrom, type ServeOptions, type Settings } from './options';
import { Routes } from './routes';
import { AppServer } from './server';

/** The keys of an application's controllers, or `null` where its routes are not known before it is built or loaded. */
const Controllers = /* @__PURE__ */ annotation<() => string[] | null>('controllers', (list) => list());

/** Makes the installer that each framework's `serve` returns. */
export function serverInstaller<App>(
  framework: Framework<App>,
  app: App | Dependency<App>,
  options: ServeOptions = {},
): Installer {
  // An Express application is a function, and so would pass for a class.
  const given = framework.isApp(app) ? app : undefined;
  if (!given && !isDependency(app)) throw notAnApp(framework, app);
  const settings = settingsFrom(options);

  return (container) => {
    // An application from a factory calls `requestScope` only after the container has been verified.
    supplyByScope(container, framework.requestKey);

    const create = (built: unknown, ...values: unknown[]): WebServer | Promise<WebServer> => {
      if (!framework.isApp(built)) throw notAnApp(framework, built);
      const configured = Object.fromEntries(SETTINGS.map((name, index) => [name, values[index]])) as Settings;
      const wrap = (server: Server): WebServer => new AppServer(framework, built, server, container, configured);
      const server = framework.serverOf(built);
      return server instanceof Promise ? server.then(wrap) : wrap(server);
    };
    const dependencies = [given ? value(given) : (app as Dependency), ...settingParameters()] as const;
    const registration = Component.for(WebServer)
      .usingAsyncFactory(create, dependencies)
      .dependsOn(settings)
      .with(
        startable({
          after: 'all',
          start: (server, signal) => (server as AppServer<App>).start(signal),
          stop: (server, signal) => (server as AppServer<App>).stop(signal),
        }),
        (model) => model.annotate(Controllers, () => controllersOf(framework, given, container)),
      );
    container.register(options.name === undefined ? registration : registration.named(options.name));
    if (given) container.addCheck((checked) => (checked === container ? findingsIn(framework, given, container) : []));
  };
}

function controllersOf<App>(framework: Framework<App>, app: App | undefined, container: Container): string[] | null {
  if (!app || framework.isLoading?.(app)) return null;
  const { actions } = new Routes(framework.handlersOf(app), container);
  return [...new Set(actions.map(({ target }) => dependencyName(target)))];
}

/** The mistakes in the routes that are known so far. The server checks all of them again when it starts. */
function findingsIn<App>(framework: Framework<App>, app: App, container: Container): Finding[] {
  const isLoading = !!framework.isLoading?.(app);
  // Until the plugins have loaded, there is no telling whether a route is served by a child's `requestScope`.
  if (isLoading && hasChildWithScopes(container)) return [];
  const errors = new Routes(framework.handlersOf(app), container).errors(!isLoading);
  return errors.map(({ code, path, message }) => ({ code, path, message }));
}

function notAnApp({ noun }: Pick<Framework<unknown>, 'noun'>, given: unknown): Error {
  return invalidArgument(
    `serve() needs ${noun} or the key of one, but got ${kindOf(given)}.`,
    "Import serve from the entry for your framework, such as '@barbican/facilities/fastify'.",
  );
}
