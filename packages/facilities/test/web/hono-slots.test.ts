import { controller, requestScope } from '@barbican/facilities/hono';
import { Hono } from 'hono';
import { gate, pause } from './client';
import { hono } from './frameworks';
import { sessionsFor } from './sessions';
import { kinds } from './slots';

let app, sessions;

const setUp = (onDispose = undefined) => {
  sessions = sessionsFor(hono, onDispose);
  app = new Hono().use('*', requestScope(sessions.container));
};
beforeEach(() => setUp());

const text = async (path = '/') => (await app.request(path)).text();

describe.each(['a class', 'an async factory'])('a controller from %s', (kind) => {
  const controllerOf = (act) => controller(kinds[kind](sessions.container, act), 'act');
  const answer = (error, context) => context.text(`${error.message.slice(0, 7)} ${sessions.current().disposals}`);

  it('is middleware', async () => {
    const authenticate = (_context, next) => ((sessions.current().user = 'ada'), next());
    app.use('*', controllerOf(authenticate)).get('/', (context) => context.text(sessions.current().user));
    expect(await text()).toBe('ada');
    await sessions.expectDisposedOnce();
  });

  it('is an error handler', async () => {
    app.get('/', () => Promise.reject(new Error('broken'))).onError(controllerOf(answer));
    expect(await text()).toBe('broken 0');
    await sessions.expectDisposedOnce();
  });

  it('is the error handler for a handler that gave no response, which Hono calls after all middleware', async () => {
    app.get('/', () => {}).onError(controllerOf(answer));
    expect(await text()).toBe('Context 0');
    await sessions.expectDisposedOnce();
  });

  it('is a not-found handler', async () => {
    app.notFound(controllerOf((context) => context.text(`no ${context.req.path} ${sessions.current().disposals}`)));
    expect(await text('/page')).toBe('no /page 0');
    await sessions.expectDisposedOnce();
  });
});

describe('an execution context', () => {
  /** Like the runtime's own, it works only when called on itself. */
  class Execution {
    #kept = [];
    passesThrough = false;
    waitUntil(work) {
      this.#kept.push(work);
    }
    passThroughOnException() {
      this.passesThrough = this.#kept !== undefined;
    }
    settled = () => Promise.allSettled(this.#kept);
  }

  const request = async (execution = new Execution()) => (await app.request('/', {}, {}, execution), execution);

  it.each([
    ['no body', (context) => context.body(null, 204)],
    ['a body', (context) => context.text('done')],
  ])('waits for an async disposer after a response with %s', async (_, answer) => {
    let flushed = false;
    setUp(() => pause().then(() => (flushed = true)));
    app.use('*', requestScope(sessions.container)).get('/', (context) => (sessions.current(), answer(context)));
    await (await request()).settled();
    expect(flushed).toBe(true);
  });

  it.each([
    ['resolves', () => {}],
    ['rejects', () => Promise.reject(new Error('lost'))],
  ])('keeps the scope until the work given to waitUntil %s', async (_, finish) => {
    const [middle, seen] = [gate(), []];
    const work = () => middle.pass().then(() => (seen.push(sessions.current().disposals), finish()));
    app.get('/', (context) => (sessions.current(), context.executionCtx.waitUntil(work()), context.body(null, 204)));
    const execution = await request();
    await pause();
    middle.open();
    await execution.settled();
    expect([seen, sessions.disposals()]).toEqual([[0], [1]]);
  });

  it('takes work from a disposer, and keeps its other members', async () => {
    let seen;
    const work = jest.fn();
    setUp(() => seen.waitUntil(pause().then(work)));
    app.get('/', (context) => {
      sessions.current();
      (seen = context.executionCtx).passThroughOnException();
      return context.body(null, 204);
    });
    const execution = await request();
    await execution.settled();
    await execution.settled();
    expect([work.mock.calls.length, seen.passesThrough, seen instanceof Execution]).toEqual([1, true, true]);
  });

  it('does the same for a service worker’s event', async () => {
    const middle = gate();
    app.get('/', (context) => (sessions.current(), context.event.waitUntil(middle.pass()), context.body(null, 204)));
    const event = await request(Object.assign(new Execution(), { respondWith() {} }));
    await pause();
    expect(sessions.disposals()).toEqual([0]);
    middle.open();
    await event.settled();
    expect(sessions.disposals()).toEqual([1]);
  });

  it('stays absent where the runtime has none', async () => {
    const { stackTraceLimit } = Error;
    app.get('/', (context) => context.executionCtx).onError((error, context) => context.text(error.message));
    expect(await text()).toMatch('no ExecutionContext');
    expect(Error.stackTraceLimit).toBe(stackTraceLimit);
  });
});
