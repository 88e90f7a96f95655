import { requestScope } from '@barbican/facilities/hono';
import { Hono } from 'hono';
import { streamText } from 'hono/streaming';
import { gate, pause } from './client';
import { hono } from './frameworks';
import { sessionsFor } from './sessions';

describe('with app.request(), where there is no server', () => {
  let app, sessions;

  beforeEach(() => {
    sessions = sessionsFor(hono);
    app = new Hono().use(requestScope(sessions.container), async (_context, next) => {
      sessions.current();
      await next();
    });
  });

  const endless = (context) => streamText(context, () => gate().pass());

  it('disposes the scope without waiting for the body to be read, and leaves the response as it was', async () => {
    app.get('/', (context) => {
      context.header('set-cookie', 'a=1', { append: true });
      context.header('set-cookie', 'b=2', { append: true });
      return context.json({ made: true }, 201);
    });
    const response = await app.request('/');
    await sessions.expectDisposedOnce();

    expect(response.status).toBe(201);
    expect(response.headers.get('content-type')).toMatch(/^application\/json/);
    expect(response.headers.getSetCookie()).toEqual(['a=1', 'b=2']);
    expect(await response.json()).toEqual({ made: true });
  });

  it('disposes the scope of a response with no body', async () => {
    expect((await app.get('/', (context) => context.body(null, 204)).request('/')).status).toBe(204);
    await sessions.expectDisposedOnce();
  });

  it('disposes the scope of a HEAD request, whose body is never read', async () => {
    await app.get('/', endless).request('/', { method: 'HEAD' });
    await sessions.expectDisposedOnce();
  });

  it('leaves Hono to report a handler that gives no response', async () => {
    app.get('/', () => {}).onError((error, context) => context.text(error.message, 500));
    expect(await (await app.request('/')).text()).toMatch('not finalized');
    await sessions.expectDisposedOnce();
  });

  it.each([
    ['its body is cancelled', (response) => response.body.cancel()],
    ['its request is aborted', (_response, aborter) => aborter.abort()],
  ])('keeps the scope of a stream until %s', async (_, leave) => {
    const aborter = new AbortController();
    const response = await app.get('/', endless).request('/', { signal: aborter.signal });
    await pause();
    expect(sessions.disposals()).toEqual([0]);
    await leave(response, aborter);
    await sessions.expectDisposedOnce();
  });

  it('passes on the failure of a stream, and disposes the scope', async () => {
    const failing = new ReadableStream({ pull: () => Promise.reject(new Error('disk error')) });
    const response = await app.get('/', (context) => context.body(failing)).request('/');
    await expect(response.text()).rejects.toThrow('disk error');
    await sessions.expectDisposedOnce();
  });
});
