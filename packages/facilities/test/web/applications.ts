/** The three frameworks' applications behind one face, for `serve` to run. */
import * as forExpress from '@barbican/facilities/express';
import * as forFastify from '@barbican/facilities/fastify';
import * as forHono from '@barbican/facilities/hono';
import createExpress from 'express';
import createFastify from 'fastify';
import { Hono } from 'hono';
import { express, fastify, hono } from './frameworks';

// `create(scopes, routes, before)` installs the scopes, then `before(request)` as middleware, then the routes.
// The routes are nested as far down as an application would have them.

export const applications = [
  {
    ...express,
    serve: forExpress.serve,
    create(scopes, routes, before = undefined) {
      const [app, router] = [createExpress().set('env', 'test'), createExpress.Router()];
      for (const scope of scopes) app.use(scope);
      if (before) app.use((request, _response, next) => (before(request), next()));
      for (const [path, handler] of Object.entries(routes)) router.all(path, handler);
      return app.use(router);
    },
  },
  {
    ...fastify,
    serve: forFastify.serve,
    create(scopes, routes, before = undefined) {
      const app = createFastify();
      for (const scope of scopes) app.register(scope);
      if (before) app.addHook('onRequest', async (request) => void before(request));
      app.register(async (plugin) => Object.entries(routes).forEach(([path, handler]) => plugin.all(path, handler)));
      return app;
    },
  },
  {
    ...hono,
    serve: forHono.serve,
    create(scopes, routes, before = undefined) {
      const [app, inner] = [new Hono(), new Hono().onError((error, context) => context.text(error.message, 500))];
      for (const scope of scopes) app.use('*', scope);
      if (before) app.use('*', (context, next) => (before(context.req), next()));
      for (const [path, handler] of Object.entries(routes)) inner.all(path, handler);
      return app.route('/', inner);
    },
  },
];
