import { createServer } from 'node:http';
import { Component, token } from '@barbican/core';
import { controller, requestScope } from '@barbican/facilities/express';
import createExpress from 'express';
import { call, gate, pause, send, until } from './client';
import { express, listen } from './frameworks';
import { sessionsFor } from './sessions';

const Actions = token('Actions');
let app, sessions;

beforeEach(() => {
  app = createExpress();
  sessions = sessionsFor(express);
});

const start = () => listen(createServer(app));
const controllerOf = (act) => {
  sessions.container.register(Component.for(Actions).instance({ act }));
  return controller(Actions, 'act');
};

it('keeps the scope through a body parser that goes on from an event', async () => {
  app.use(requestScope(sessions.container));
  app.use((request, _response, next) => request.resume().on('end', next));
  app.post('/', (_request, response) => response.send(sessions.current().id));
  expect((await call(await start(), '/', { json: {}, headers: { 'x-id': 'a' } })).text).toBe('a');
});

it('keeps the scope under a controller that works on after answering', async () => {
  const middle = gate();
  const act = (_request, response) => (response.send(sessions.current().id), middle.pass());
  app.use(requestScope(sessions.container)).get('/', controllerOf(act));
  await call(await start(), '/');
  await pause();
  expect(sessions.disposals()).toEqual([0]);
  middle.open();
  await sessions.expectDisposedOnce();
});

it('lets a controller be middleware', async () => {
  const authenticate = (_request, _response, next) => ((sessions.current().user = 'ada'), next());
  app.use(requestScope(sessions.container), controllerOf(authenticate));
  app.get('/', (_request, response) => response.send(sessions.current().user));
  expect((await call(await start(), '/')).text).toBe('ada');
  await sessions.expectDisposedOnce();
});

it('fails the request, rather than call a controller, when the client left during plain middleware', async () => {
  const [middle, act, errors] = [gate(), jest.fn(), []];
  app.use(requestScope(sessions.container));
  app.use((_request, _response, next) => (sessions.current(), middle.pass().then(next)));
  app.get('/', controllerOf(act));
  app.use((error, _request, _response, _next) => errors.push(error.message));

  const request = send(await start(), '/');
  await middle.reached();
  await request.leave();
  await sessions.expectDisposedOnce();
  middle.open();

  await until(() => errors.length > 0);
  expect(errors).toEqual([expect.stringMatching(/^DISPOSED: the request was over before its handler began/)]);
  expect(act).not.toHaveBeenCalled();
});

it('disposes a scope that is opened after the client has left', async () => {
  const middle = gate();
  app.use((_request, _response, next) => middle.pass().then(next));
  app.use(requestScope(sessions.container));
  app.get('/', () => sessions.current());

  const request = send(await start(), '/');
  await middle.reached();
  await request.leave();
  middle.open();
  await sessions.expectDisposedOnce();
});
