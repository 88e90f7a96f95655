import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { Component, Container } from '@barbican/core';
import { call, gate, pause, send, until, untilIdle } from './client';
import { express, frameworks } from './frameworks';
import { sessionsFor } from './sessions';

describe.each(frameworks)('$name', (framework) => {
  const { controller, handler, requestScope } = framework;

  /** Serves `action` at /plain as a plain handler, and at /controller as a controller. */
  async function serve(action, { onDispose = undefined, options = undefined, before = undefined } = {}) {
    const app = sessionsFor(framework, onDispose);
    class Actions {
      constructor(private session) {}
      act(...args) {
        return handler((body) => action(this.session, body))(...args);
      }
    }
    app.container.register(Component.for(Actions).implementedBy(Actions, [app.Session]).lifestyle('scoped'));
    const server = await framework.serve({
      scopes: [requestScope(app.container, options)],
      before,
      routes: { '/plain': handler((body) => action(app.current(), body)), '/controller': controller(Actions, 'act') },
    });
    return { ...app, server };
  }

  it('keeps 1,000 overlapping requests apart', async () => {
    const together = gate();
    const app = await serve(async (session, body) => {
      await together.pass();
      return `${body.id} ${session.id} ${app.current() === session} ${session.disposals}`;
    });
    app.container.verify();

    const ids = Array.from({ length: 1000 }, (_, id) => id);
    const answers = ids.map((id) =>
      call(app.server, id % 2 ? '/plain' : '/controller', { json: { id }, headers: { 'x-id': id } }),
    );
    await until(() => together.waiting === 1000);
    together.open();

    expect((await Promise.all(answers)).map((answer) => answer.text)).toEqual(ids.map((id) => `${id} ${id} true 0`));
    await app.expectDisposedOnce(1000);
  });

  describe.each(['/plain', '/controller'])('at %s', (path) => {
    it('disposes the scope once after a success', async () => {
      const app = await serve(() => 'done');
      expect(await call(app.server, path)).toEqual({ status: 200, text: 'done' });
      await app.expectDisposedOnce();
    });

    it('disposes the scope once after a throw, which reaches the error handler', async () => {
      const app = await serve(() => Promise.reject(new Error('out of stock')));
      expect(await call(app.server, path)).toEqual({ status: 500, text: 'out of stock' });
      await app.expectDisposedOnce();
    });

    it('keeps the scope through the parsing of a large body', async () => {
      const app = await serve((session, body) => `${session.id} ${app.current() === session} ${body.filler.length}`);
      const answer = await call(app.server, path, { json: { filler: 'x'.repeat(90_000) }, headers: { 'x-id': 7 } });
      expect(answer.text).toBe('7 true 90000');
    });

    it('keeps the scope until a streamed response has ended', async () => {
      const middle = gate();
      const app = await serve(async function* (session) {
        yield 'first, ';
        await middle.pass();
        yield `then ${session.disposals} disposals`;
      });
      const response = await send(app.server, path).response;
      await pause();
      middle.open();

      expect(await text(response)).toBe('first, then 0 disposals');
      await app.expectDisposedOnce();
    });

    it('disposes the scope once when the client leaves in the middle of a stream', async () => {
      const app = await serve(async function* () {
        yield 'first';
        await gate().pass();
      });
      const request = send(app.server, path);
      await request.response;
      await pause();
      expect(app.disposals()).toEqual([0]);

      await request.leave();
      await app.expectDisposedOnce();
    });
  });

  // Express does not say when a plain handler has settled.
  describe.each(framework === express ? ['/controller'] : ['/plain', '/controller'])('while %s runs', (path) => {
    it.each([
      ['returns', () => 'too late'],
      ['throws', () => Promise.reject(new Error('too late'))],
    ])('keeps the scope after the client has left, until the handler %s', async (_, finish) => {
      const middle = gate();
      let seen;
      const app = await serve(async () => {
        await middle.pass();
        seen = app.current().disposals;
        return finish();
      });
      const request = send(app.server, path);
      await middle.reached();
      await request.leave();
      expect(app.disposals()).toEqual([0]);

      middle.open();
      await app.expectDisposedOnce();
      expect(seen).toBe(0);
    });
  });

  it('gives middleware the scope that the handler gets', async () => {
    const app = await serve((session) => session.user, { before: async () => void (app.current().user = 'ada') });
    expect((await call(app.server, '/controller', { json: {} })).text).toBe('ada');
    await app.expectDisposedOnce();
  });

  it('disposes the scope once when middleware fails', async () => {
    const app = await serve(() => 'unreached', { before: async () => Promise.reject(new Error(app.current().id)) });
    expect(await call(app.server, '/controller', { headers: { 'x-id': 'no' } })).toEqual({ status: 500, text: 'no' });
    await app.expectDisposedOnce();
  });

  it('disposes the scopes of pipelined requests whose connection drops before their turn', async () => {
    const middle = gate();
    const app = await serve(() => middle.pass().then(() => 'too late'));
    const socket = connect(app.server.address().port, '127.0.0.1');
    socket.write('GET /controller HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(20));
    await until(() => middle.waiting === 20);
    socket.destroy();
    await untilIdle(app.server);

    middle.open();
    await app.expectDisposedOnce(20);
  });

  it('disposes the scopes of a connection that stays open', async () => {
    const app = await serve(() => 'done');
    const socket = connect(app.server.address().port, '127.0.0.1').resume();
    socket.write('GET /controller HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(3));
    await app.expectDisposedOnce(3);
    await once(socket.end(), 'close');
  });

  describe('when disposal fails', () => {
    const failure = new Error('cannot flush');
    const onDispose = () => Promise.reject(failure);
    const reported = expect.objectContaining({ code: 'DISPOSAL_FAILED' });

    it('tells onError, with the request, and keeps serving', async () => {
      const heard = [];
      const onError = (error, request) => heard.push([error, framework.header(request, 'x-id')]);
      const app = await serve(() => 'done', { onDispose, options: { onError } });
      for (const id of ['a', 'b']) {
        expect(await call(app.server, '/controller', { headers: { 'x-id': id } })).toEqual({
          status: 200,
          text: 'done',
        });
      }
      await app.expectDisposedOnce(2);
      expect(heard).toEqual([
        [reported, 'a'],
        [reported, 'b'],
      ]);
    });

    it('does so for a synchronous disposer too', async () => {
      const onError = jest.fn();
      const app = await serve(() => 'done', { onDispose: () => JSON.parse('{'), options: { onError } });
      await call(app.server, '/controller');
      await app.expectDisposedOnce();
      expect(onError.mock.calls).toEqual([[reported, expect.anything()]]);
    });

    it('writes to the console by default', async () => {
      const log = jest.spyOn(console, 'error').mockImplementation(() => {});
      const app = await serve(() => 'done', { onDispose });
      await call(app.server, '/controller');
      await app.expectDisposedOnce();
      expect(log.mock.calls).toEqual([[reported]]);
    });

    it('survives an onError that fails too', async () => {
      const log = jest.spyOn(console, 'error').mockImplementation(() => {});
      const second = new Error('the log is full');
      const app = await serve(() => 'done', { onDispose, options: { onError: () => Promise.reject(second) } });
      await call(app.server, '/controller');
      await app.expectDisposedOnce();
      expect(log.mock.calls).toEqual([[reported, second]]);
    });
  });

  it('opens one scope when it is installed twice for one container', async () => {
    const app = sessionsFor(framework);
    const createScope = jest.spyOn(app.container, 'createScope');
    const server = await framework.serve({
      scopes: [requestScope(app.container), requestScope(app.container)],
      routes: { '/': handler(() => `${app.current().disposals}`) },
    });
    expect((await call(server, '/')).text).toBe('0');
    await app.expectDisposedOnce();
    expect(createScope).toHaveBeenCalledTimes(1);
  });

  it('nests the scope of a second container, and disposes that one first', async () => {
    const order = [];
    const inner = sessionsFor(framework, () => pause().then(() => order.push('inner')));
    const outer = sessionsFor(framework, () => void order.push('outer'));
    const createScope = outer.container.createScope.bind(outer.container);
    jest.spyOn(outer.container, 'createScope').mockImplementation(() => (scopes[0] = createScope()));
    const scopes = [];
    const server = await framework.serve({
      scopes: [requestScope(outer.container), requestScope(inner.container)],
      routes: { '/': handler(() => `${scopes[0].resolve(outer.Session).id} ${inner.current().id}`) },
    });
    expect((await call(server, '/', { headers: { 'x-id': 'a' } })).text).toBe('a a');
    await outer.expectDisposedOnce();
    expect(order).toEqual(['inner', 'outer']);
  });

  it('fails a request that comes after the container was disposed', async () => {
    const app = await serve(() => 'unreached');
    await app.container.dispose();
    expect(await call(app.server, '/controller')).toEqual({ status: 500, text: expect.stringMatching(/^DISPOSED/) });
  });

  it('registers HttpRequest unless the application has', () => {
    const own = new Container().register(Component.for(framework.HttpRequest).suppliedByScope());
    for (const container of [new Container(), own]) {
      requestScope(container);
      expect(container.components(framework.HttpRequest)).toHaveLength(1);
    }
  });

  it.each([
    [[], 'needs a container'],
    [[new Container().createScope()], 'needs a container'],
    [[new Container(), () => {}], 'got a function for its options'],
    [[new Container(), { onerror() {} }], 'has no option "onerror"'],
    [[new Container(), { onError: 'log' }], 'got a string for onError'],
  ])('refuses bad arguments (%#)', (args, problem) => {
    expect(() => requestScope(...args)).toThrow(`INVALID_ARGUMENT: requestScope() ${problem}`);
  });
});
