import type { FastifyRequest } from 'fastify';

export type Stage = (...args: unknown[]) => unknown;

const HOOKS = [
  'onRequest',
  'preParsing',
  'preValidation',
  'preHandler',
  'preSerialization',
  'onSend',
  'onError',
  'onResponse',
  'onTimeout',
  'onRequestAbort',
] as const;

export type StageName = (typeof HOOKS)[number] | 'handler' | 'errorHandler';

/** Each inherits from the handler that gets its own errors. */
interface ErrorHandler {
  func?: Stage;
}

/**
 * Fastify's private record of a route. We reach into it because both public ways fall short: `onRoute` misses not-found
 * handlers and the routes declared after a `register` that was not awaited, and the diagnostics channel never reports
 * the end of a handler that hijacks.
 */
export type Route = { [Hook in (typeof HOOKS)[number]]?: Stage[] | null } & {
  handler: Stage;
  errorHandler: ErrorHandler;
};

/** Makes the function that finds a request's route. Each copy of Fastify has symbols of its own, and needs its own. */
export function routeFinder(): (request: FastifyRequest) => Route {
  let key: symbol | string | undefined;
  return (request) => {
    // The first releases of Fastify 4 have it in a plain property.
    key ??= symbolOf(request, 'fastify.context') ?? 'context';
    return (request as unknown as Record<symbol | string, Route>)[key]!;
  };
}

/** The route that `reply.callNotFound()` switches to. */
export function notFoundRouteOf(route: Route): Route | undefined {
  return Reflect.get(route, symbolOf(route, 'fastify.404ContextKey')!) ?? undefined;
}

const wrappers = new WeakSet<Stage>();

/** Wraps every function that Fastify calls for `route`, but for those that another route has shared with it. */
export function wrapStages(route: Route, wrap: (stage: Stage, name: StageName) => Stage): void {
  const once = (stage: Stage, name: StageName): Stage => {
    if (wrappers.has(stage)) return stage;
    const wrapper = wrap(stage, name);
    wrappers.add(wrapper);
    return wrapper;
  };
  const wrapChain = (handler: ErrorHandler): ErrorHandler =>
    handler.func
      ? Object.assign(Object.create(wrapChain(Object.getPrototypeOf(handler))), {
          func: once(handler.func, 'errorHandler'),
        })
      : handler;

  // In place, because Fastify is partway through the `onRequest` hooks.
  for (const name of HOOKS) route[name]?.forEach((hook, index, hooks) => (hooks[index] = once(hook, name)));
  route.handler = once(route.handler, 'handler');
  route.errorHandler = wrapChain(route.errorHandler);
}

function symbolOf(object: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(object).find((symbol) => symbol.description === description);
}
