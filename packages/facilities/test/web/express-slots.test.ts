import { createServer } from 'node:http';
import { Component, named, token } from '@barbican/core';
import { controller, requestScope } from '@barbican/facilities/express';
import createExpress from 'express';
import { call, gate, pause, send, until } from './client';
import { express, listen } from './frameworks';
import { sessionsFor } from './sessions';
import { kinds } from './slots';

let app, sessions;

beforeEach(() => {
  sessions = sessionsFor(express);
  app = createExpress().set('env', 'test').use(requestScope(sessions.container));
  app.get('/broken', () => {
    throw new Error('broken');
  });
});

const start = () => listen(createServer(app));
const controllerOf = (act, kind = 'a class') => controller(kinds[kind](sessions.container, act), 'act');
const answer = (error, _request, response, _next) => response.send(`${error.message} ${sessions.current().disposals}`);

describe.each(Object.keys(kinds))('a controller from %s', (kind) => {
  it('is an error handler if its method has four parameters, and other requests pass it by', async () => {
    app.use(controllerOf(answer, kind));
    const server = await start();
    expect((await call(server, '/missing')).status).toBe(404);
    expect((await call(server, '/broken')).text).toBe('broken 0');
    await sessions.expectDisposedOnce();
  });

  it('is passed by on an error otherwise', async () => {
    const act = jest.fn((_request, _response, next) => next());
    app.use(controllerOf(act, kind), answer);
    expect((await call(await start(), '/broken')).text).toBe('broken 0');
    expect(act).not.toHaveBeenCalled();
  });

  it.each([
    ['throws', () => JSON.parse('{'), /JSON/],
    ['rejects', () => Promise.reject(new Error('refused')), /^refused 0$/],
    ['rejects with nothing', () => Promise.reject(), /^Rejected promise 0$/],
  ])('reaches the error handler once when it %s', async (_, act, expected) => {
    const handler = jest.fn(answer);
    app.get('/', controllerOf(act, kind)).use(handler);
    expect((await call(await start(), '/')).text).toMatch(expected);
    await sessions.expectDisposedOnce();
    expect(handler).toHaveBeenCalledTimes(1);
  });
});

it.each(Object.keys(kinds).slice(0, -1))('an error handler from %s gets the very first request', async (kind) => {
  app.use(controllerOf(answer, kind));
  expect((await call(await start(), '/broken')).text).toBe('broken 0');
});

it('finds a named error handler', async () => {
  const Errors = token('Errors');
  sessions.container.register(
    Component.for(Errors).named('mine').instance({ answer }),
    Component.for(Errors)
      .instance({ answer() {} })
      .asDefault(),
  );
  app.use(controller(named(Errors, 'mine'), 'answer'));
  expect((await call(await start(), '/broken')).text).toBe('broken 0');
});

it('builds a controller once for a request, though only an instance can tell its parameters', async () => {
  const Actions = token('Actions');
  const create = jest.fn(() => ({ act: (_request, response) => response.send('done') }));
  create.mockImplementationOnce(() => JSON.parse('{'));
  sessions.container.register(Component.for(Actions).usingFactory(create).lifestyle('transient'));
  app.get('/', controller(Actions, 'act'));
  const server = await start();
  expect([(await call(server, '/')).status, (await call(server, '/')).status]).toEqual([500, 200]);
  expect(create).toHaveBeenCalledTimes(2);
});

it('passes the failure of an error handler to the next one', async () => {
  app.use(controllerOf((_error, _request, _response, _next) => Promise.reject(new Error('worse'))));
  app.use(controllerOf(answer));
  expect((await call(await start(), '/broken')).text).toBe('worse 0');
});

it('keeps the scope for an error handler after the client has left, routers away from the failure', async () => {
  const [first, second, seen] = [gate(), gate(), []];
  const fail = () => (sessions.current(), first.pass().then(() => Promise.reject(new Error('late'))));
  app.use(createExpress.Router().use(createExpress.Router().get('/', controllerOf(fail))));
  app.use(controllerOf((error, _request, _response, _next) => second.pass().then(() => seen.push(error.message))));

  const request = send(await start(), '/');
  await first.reached();
  await request.leave();
  first.open();
  await second.reached();
  await pause();
  expect(sessions.disposals()).toEqual([0]);
  second.open();
  await sessions.expectDisposedOnce();
  expect(seen).toEqual(['late']);
});

it('keeps the first error as the cause when an error handler has no scope', async () => {
  const errors = [];
  app = createExpress().use((_request, _response, next) => next(new Error('early')));
  app.use(requestScope(sessions.container), controllerOf(answer));
  app.use((error, _request, response, _next) => (errors.push(error), response.end()));
  await call(await start(), '/');
  await until(() => errors.length > 0);
  expect(errors).toMatchObject([{ code: 'NO_SCOPE', cause: { message: 'early' } }]);
});

it('lets a controller load a route parameter', async () => {
  const load = (_request, _response, next, id) => ((sessions.current().order = `order ${id}`), next());
  app.param('id', controllerOf(load));
  app.get('/orders/:id', (_request, response) => response.send(sessions.current().order));
  expect((await call(await start(), '/orders/7')).text).toBe('order 7');
});

it('gives a promise to code that calls the handler itself', async () => {
  const handler = controllerOf(() => 'result');
  app.get('/', (request, response) => handler(request, response).then((result) => response.send(result)));
  expect((await call(await start(), '/')).text).toBe('result');
});
