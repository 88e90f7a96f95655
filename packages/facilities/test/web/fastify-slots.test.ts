import { Readable } from 'node:stream';
import { Component, token } from '@barbican/core';
import { controller, requestScope } from '@barbican/facilities/fastify';
import createFastify from 'fastify';
import { call, gate, pause, send, until } from './client';
import { fastify, listen } from './frameworks';
import { sessionsFor } from './sessions';
import { kinds } from './slots';

let app, sessions, middle, handler;

beforeEach(() => {
  sessions = sessionsFor(fastify);
  app = createFastify().register(requestScope(sessions.container));
  middle = gate();
  handler = jest.fn(async () => ({ answer: 'in' }));
});

const start = () => app.ready().then(() => listen(app.server));
const IN = { status: 200, text: '{"answer":"in"}' };
const GUARDS = ['onRequest', 'preParsing', 'preValidation', 'preHandler'];
const HAS_PAYLOAD = ['preParsing', 'preSerialization', 'onSend', 'onError'];

/** A method for `hook` that takes `done`, and passes it to `work`. */
const withDone = (hook, work) =>
  HAS_PAYLOAD.includes(hook)
    ? (_request, reply, _payload, done) => void work(done, reply)
    : (_request, reply, done) => void work(done, reply);

describe.each(['a class', 'an async factory'])('a controller from %s', (kind) => {
  const controllerOf = (act) => controller(kinds[kind](sessions.container, act), 'act');

  // Awaiting the controller works alike in every hook, so that case takes one of each shape.
  const guards = kind === 'a class' ? GUARDS : ['preHandler'];
  const laterHooks = kind === 'a class' ? ['preSerialization', 'onSend', 'onResponse'] : ['onSend'];

  describe.each([...guards, ...laterHooks])('as the hook %s', (hook) => {
    it.each([
      ['synchronous', (note) => () => note()],
      ['async', (note) => () => pause().then(note)],
      ['given done', (note) => withDone(hook, (done) => pause().then(note).then(done))],
      ['calling done twice', (note) => withDone(hook, (done) => (note(), done(), done()))],
      ['hiding its parameters', (note) => withHidden(note)],
    ])('runs once, in its scope, when it is %s', async (_, method) => {
      const seen = [];
      const later = jest.fn(async () => void seen.push('later'));
      const note = () => void seen.push(sessions.current().disposals);
      app.get('/', { [hook]: [() => pause(), controllerOf(method(note)), () => later()] }, handler);
      expect(await call(await start(), '/')).toEqual(IN);
      await sessions.expectDisposedOnce();
      expect(seen).toEqual([0, 'later']);
      expect(handler).toHaveBeenCalledTimes(1);
    });
  });

  describe.each(guards)('as a guard in %s', (hook) => {
    it.each([
      ['sends', (_request, reply) => void reply.code(401).send('no')],
      ['sends, and returns the reply', (_request, reply) => reply.code(401).send('no')],
      ['sends after a wait', (_request, reply) => pause().then(() => void reply.code(401).send('no'))],
      ['sends in place of calling done', withDone(hook, (_done, reply) => pause().then(() => reply.code(401).send()))],
      ['ends the raw response', withDone(hook, (_done, reply) => pause().then(() => reply.raw.writeHead(401).end()))],
      ['throws', () => raise(unauthorized())],
      ['rejects', () => Promise.reject(unauthorized())],
      ['gives done an error', withDone(hook, (done) => pause().then(() => done(unauthorized())))],
    ])('keeps a request from the handler when it %s, though the answer is slow to go', async (_, act) => {
      app.addHook('onRequest', async () => void sessions.current());
      app.addHook('onSend', () => pause()).get('/', { [hook]: controllerOf(act) }, handler);
      expect((await call(await start(), '/')).status).toBe(401);
      await sessions.expectDisposedOnce();
      expect(handler).not.toHaveBeenCalled();
    });
  });

  it('replaces a payload by returning one, or by passing it to done', async () => {
    const options = {
      preParsing: controllerOf(() => Readable.from(['[1]'])),
      preSerialization: controllerOf(async (_request, _reply, payload) => [...payload, 2]),
      onSend: controllerOf((_request, _reply, payload, done) => done(null, `${payload}!`)),
    };
    app.post('/', options, (request) => request.body);
    expect((await call(await start(), '/', { json: {} })).text).toBe('[1,2]!');
  });

  it('parses a body', async () => {
    const parse = controllerOf((_request, body) => `${sessions.current().id} ${body}`);
    app.addContentTypeParser('application/json', { parseAs: 'string' }, parse).post('/', (request) => request.body);
    expect((await call(await start(), '/', { json: {}, headers: { 'x-id': 'a' } })).text).toBe('a {}');
  });

  it.each([
    ['returns', (error) => `${error.message} ${sessions.current().disposals}`],
    ['resolves', (error) => pause().then(() => `${error.message} ${sessions.current().disposals}`)],
    ['sends later', (error, _request, reply) => void pause().then(() => reply.send(`${error.message} 0`))],
  ])('is an error handler that %s, after an onError hook', async (_, act) => {
    const onError = jest.fn(() => void sessions.current());
    app.setErrorHandler(controllerOf(act)).addHook(
      'onError',
      controllerOf((_request) => onError()),
    );
    app.get('/', () => raise(new Error('broken')));
    expect((await call(await start(), '/')).text).toBe('broken 0');
    await sessions.expectDisposedOnce();
    expect(onError).toHaveBeenCalledTimes(1);
  });

  it('is a not-found handler', async () => {
    app.setNotFoundHandler(controllerOf((request, reply) => reply.code(404).send(`no ${request.url}`)));
    expect(await call(await start(), '/page')).toEqual({ status: 404, text: 'no /page' });
  });

  it.each([
    ['an error handler', (act) => app.setErrorHandler(act)],
    ['an onError hook', (act) => app.addHook('onError', act)],
    ['an onSend hook', (act) => app.addHook('onSend', act)],
  ])('holds the scope as %s, after the client has left', async (_, install) => {
    const last = gate();
    install(controllerOf(() => last.pass()));
    app.get('/', () => (sessions.current(), middle.pass().then(() => raise(new Error('late')))));
    const request = send(await start(), '/');
    await middle.reached();
    await request.leave();
    middle.open();
    await last.reached();
    await pause();
    expect(sessions.disposals()).toEqual([0]);
    last.open();
    await sessions.expectDisposedOnce();
  });

  if ('onRequestAbort' in hooksOf(createFastify())) {
    it('holds the scope as an onRequestAbort hook', async () => {
      const last = gate();
      const onAbort = controllerOf(() => last.pass());
      app.addHook('onRequestAbort', onAbort).get('/', () => void (sessions.current(), middle.pass()));
      const request = send(await start(), '/');
      await middle.reached();
      await request.leave();
      await last.reached();
      expect(sessions.disposals()).toEqual([0]);
      last.open();
      await sessions.expectDisposedOnce();
    });
  }

  it('gives a promise to code that calls the handler itself', async () => {
    const inner = controllerOf(() => 'result');
    app.get('/', (request, reply) => inner(request, reply).then((result) => `${result}!`));
    app.get('/alone', (request) => inner(request).then((result) => `${result}?`));
    const server = await start();
    expect([(await call(server, '/')).text, (await call(server, '/alone')).text]).toEqual(['result!', 'result?']);
  });
});

it('answers 404 from a guard whose name is unknown', async () => {
  const Guard = token('Guard');
  sessions.container.register(
    Component.for(Guard)
      .named('open')
      .instance({ check() {} }),
  );
  app.setNotFoundHandler((_request, reply) => void pause().then(() => reply.code(404).send()));
  app.get('/:area', { preHandler: controller(Guard, 'check', { nameParam: 'area' }) }, handler);
  const server = await start();
  expect([(await call(server, '/shut')).status, (await call(server, '/open')).status]).toEqual([404, 200]);
  expect(handler).toHaveBeenCalledTimes(1);
});

it('fails a request whose hook rejects with nothing', async () => {
  const guard = kinds['a class'](sessions.container, () => Promise.reject());
  app.get('/', { preHandler: controller(guard, 'act') }, handler);
  expect((await call(await start(), '/')).status).toBe(500);
});

it('logs the failure of a hook that has already called done', async () => {
  const lines = [];
  app = createFastify({ logger: { level: 'error', stream: { write: (line) => lines.push(JSON.parse(line)) } } });
  const guard = kinds['a class'](sessions.container, (_request, _reply, done) => (done(), raise(new Error('late'))));
  app.register(requestScope(sessions.container)).get('/', { preHandler: controller(guard, 'act') }, handler);
  expect(await call(await start(), '/')).toEqual(IN);
  await until(() => lines.length > 0);
  expect(lines).toMatchObject([{ err: { message: 'late' } }]);
});

function withHidden(note) {
  return (...args) => void pause().then(note).then(args.at(-1));
}

function hooksOf(instance) {
  return instance[Object.getOwnPropertySymbols(instance).find(({ description }) => description === 'fastify.hooks')];
}

function unauthorized() {
  return Object.assign(new Error('no'), { statusCode: 401 });
}

function raise(error) {
  throw error;
}
