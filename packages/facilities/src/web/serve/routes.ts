import { BarbicanError, dependencyName, type ComponentInfo, type Container } from '@barbican/core';
import { inspectDependency } from '../../node/inspect-dependency';
import { lacksMethod } from '../../node/members';
import { WebServer } from '../../node/web-server';
import { afterOf, isStartable } from '../../startables/startable';
import { actionOf, missingMethod, type Action } from '../controller';
import { containerOf, opensScopes } from '../open-scope';

/** The controllers of an application, and the containers that its `requestScope` calls were given. */
export class Routes {
  readonly actions: readonly Action[];
  readonly containers: readonly Container[];

  constructor(handlers: Iterable<unknown>, own: Container) {
    const all = [...new Set(handlers)];
    const containers = new Set(all.flatMap((handler) => containerOf(handler) ?? []));
    this.actions = all.flatMap((handler) => actionOf(handler) ?? []);
    // The middleware cannot be seen inside a function of the user's own.
    this.containers = containers.size === 0 && opensScopes(own) ? [own] : [...containers];
  }

  /** @param isComplete - whether all the handlers are known, so that no `requestScope` can be among the rest. */
  errors(isComplete = true): BarbicanError[] {
    if (this.containers.length > 0) return this.mistakes();
    return isComplete ? this.actions.slice(0, 1).map(noScope) : [];
  }

  /** Throws every mistake at once, as `verify()` does. It constructs nothing. */
  verify(): void {
    const errors = this.errors();
    if (errors.length === 0) return;
    const lines = [`${errors.length} error(s) in the routes.`, ...errors.map(({ message }) => message)];
    throw new BarbicanError('VERIFICATION_FAILED', lines.join('\n').replaceAll('\n', '\n  '), { errors });
  }

  /** Which container serves a route is known only when a request comes, so a controller has to fit one of them. */
  private mistakes(): BarbicanError[] {
    const found = this.actions.flatMap((action) => {
      const errors = this.containers.map((container) => mistakeIn(action, container));
      return errors.includes(undefined) ? [] : errors[0]!;
    });
    return [...new Map(found.map((error) => [error.message, error])).values()];
  }
}

function mistakeIn(action: Action, container: Container): BarbicanError | undefined {
  // With a name from the route, every named component is a controller, and the key only has to have some component.
  const named = action.nameParam === undefined ? undefined : action.componentsIn(container);
  const { error, dependencies } = inspectDependency(container, action.target, 'controller');
  if (error && !named?.length) {
    // The first step of the path is the factory that stood in for the route.
    const message = error.message
      .replace(`${error.code}: `, '')
      .replace(/(?<=^ *controller\(.*\)) \(factory parameter 0\)/m, '');
    return new BarbicanError(error.code, message, { path: error.path });
  }
  const components = named ?? dependencies.filter(({ deferred }) => !deferred).map(({ component }) => component);
  const lacks = (component: (typeof components)[number]): boolean => lacksMethod(component, action.method);
  // A selector may never choose the one that lacks it.
  const culprit = named || components.every(lacks) ? components.find(lacks) : undefined;
  if (!culprit) return startedTooLate(components, container);
  const { label, name } = culprit;
  return missingMethod(name === undefined ? label : `${label} ("${name}")`, action.method);
}

/** A startable that needs the server starts after it and stops before it, so no request may use it. */
function startedTooLate(controllers: readonly ComponentInfo[], container: Container): BarbicanError | undefined {
  const reachedFrom = (roots: readonly ComponentInfo[], withDeferred: boolean): ComponentInfo[] => {
    const reached = new Set(roots);
    for (const consumer of reached) {
      for (const { component, deferred } of container.inspect(consumer).dependencies) {
        if (withDeferred || !deferred) reached.add(component);
      }
    }
    return [...reached];
  };
  const isServer = ({ services }: ComponentInfo): boolean => services.includes(WebServer);
  const culprit = reachedFrom(controllers, true)
    .filter((component) => isStartable(component) && afterOf(component) !== 'all')
    .find((component) => reachedFrom([component], false).some(isServer));
  if (!culprit) return undefined;
  return new BarbicanError(
    'INVALID_REGISTRATION',
    `a controller uses the startable ${culprit.label}, which needs WebServer and so would stop while requests are in flight.\n` +
      '  Inject lazy(WebServer) instead. It then starts before the server, and stops after it.',
    { path: [culprit.label] },
  );
}

function noScope({ target }: Action): BarbicanError {
  return new BarbicanError(
    'NO_SCOPE',
    `the application has a controller, ${dependencyName(target)}, but its requests have no scope.\n` +
      '  Install requestScope(container) ahead of its routes.',
  );
}
