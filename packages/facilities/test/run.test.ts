import tty from 'node:tty';
import { Host, start, startable } from '@barbican/facilities';
import { run } from '@barbican/facilities/node';
import { coded, gate, idle, never, stage, throwing, untilAborted } from './startable-parts';

let log, plain, service, all, container, listeners;
beforeEach(() => {
  ({ log, plain, service, all, container } = stage());
  listeners = new Set([...process.listeners('SIGINT'), ...process.listeners('SIGTERM')]);
});
afterEach(() => {
  process.exitCode = undefined;
  jest.restoreAllMocks();
});

const boom = new Error('boom');
const wholeLife = ['starting Db', 'started Db', 'stopping Db', 'stopped Db', 'disposed Db'];
const added = (signal) => process.listeners(signal).filter((listener) => !listeners.has(listener));
/** Reaches only the listeners of run(), and none of the test runner's. */
const send = (signal) => added(signal).forEach((listener) => listener(signal));

it.each([
  ['a signal', () => send('SIGTERM')],
  ['its own AbortSignal', (controller) => controller.abort()],
  ['disposing the container', () => container.dispose()],
  ['a stop of the host', () => container.resolve(Host).stop()],
])('runs until %s, and leaves no listener behind', async (_, end) => {
  const controller = new AbortController();
  const running = run(container.register(service('Db')), { signal: controller.signal });
  await idle();
  expect(log).toEqual(wholeLife.slice(0, 2));
  await Promise.all([end(controller), running]);
  expect(log).toEqual(wholeLife);
  expect([...added('SIGINT'), ...added('SIGTERM')]).toEqual([]);
  expect(process.exitCode).toBeUndefined();
});

it('takes over a container that has been started', async () => {
  await start(container.register(service('Db')));
  const running = run(container);
  send('SIGINT');
  await running;
  expect(log).toEqual(wholeLife);
});

it('calls off the start on a signal, which is no failure', async () => {
  const running = run(container.register(service('Db'), service('Slow', ['Db'], { start: untilAborted })));
  await idle();
  send('SIGTERM');
  await running;
  expect([all('stopped'), all('disposed')]).toEqual([['Db'], ['Slow', 'Db']]);
});

it('calls onStarted once everything has started, and does not wait for it to shut down', async () => {
  const onStarted = jest.fn(() => (log.push('onStarted'), send('SIGTERM'), never()));
  await run(container.register(service('Db')), { onStarted });
  expect(log.filter((entry) => entry !== 'onStarted')).toEqual(wholeLife);
  expect(log[log.indexOf('onStarted') - 1]).toMatch(/started/);
});

it('skips onStarted when the start is called off', async () => {
  const onStarted = jest.fn();
  const running = run(container.register(service('Slow', [], { start: untilAborted })), { onStarted });
  await idle();
  send('SIGTERM');
  await running;
  expect(onStarted).not.toHaveBeenCalled();
});

it.each([throwing(boom), () => Promise.reject(boom)])('fails the host when onStarted fails', async (onStarted) => {
  const running = run(container.register(service('Db')), { onStarted });
  await expect(running).rejects.toMatchObject({ code: 'HOST_FAILED', cause: boom });
  expect(log).toEqual(wholeLife);
});

it('refuses an onStarted that is no function', async () => {
  await expect(run(container, { onStarted: 'log' as never })).rejects.toEqual(coded('INVALID_ARGUMENT', 'onStarted'));
});

it('starts nothing when its AbortSignal has already fired', async () => {
  await run(container.register(service('Db')), { signal: AbortSignal.abort() });
  expect(log).toEqual([]);
});

it('disposes, sets the exit code and rejects when the start fails', async () => {
  await expect(run(container.register(service('Db', [], { start: throwing(boom) })))).rejects.toMatchObject({
    cause: boom,
  });
  expect(all('disposed')).toEqual(['Db']);
  expect(process.exitCode).toBe(1);
});

it('rejects with a failed stop, and prints a failed disposal after it', async () => {
  const printed = jest.spyOn(console, 'error').mockImplementation(() => {});
  const running = run(container.register(service('Db', [], { stop: throwing(boom) }).onDestroy(throwing(boom))));
  await idle();
  send('SIGTERM');
  await expect(running).rejects.toEqual(coded('STOP_FAILED'));
  expect(printed.mock.calls).toEqual([[coded('DISPOSAL_FAILED')]]);
});

it('does not wait for ever for a construction that hangs', async () => {
  const printed = jest.spyOn(console, 'error').mockImplementation(() => {});
  await expect(run(container.register(plain('Db').onCreate(never)), { timeoutMs: 10 })).rejects.toEqual(
    coded('START_FAILED'),
  );
  expect(printed.mock.calls).toEqual([[coded('DISPOSAL_FAILED', 'disposal did not finish')]]);
});

it('takes Ctrl-C and its echo from npm for one signal, but not a second press', async () => {
  jest.spyOn(tty, 'isatty').mockReturnValue(true);
  const now = jest.spyOn(performance, 'now').mockReturnValue(1000);
  const exit = jest.spyOn(process, 'exit').mockImplementation(() => {});
  const stop = gate();
  const running = run(container.register(service('Db', [], { stop })));
  await idle();
  send('SIGINT');
  send('SIGINT');
  expect(exit).not.toHaveBeenCalled();
  now.mockReturnValue(1500);
  send('SIGINT');
  expect(exit.mock.calls).toEqual([[130]]);
  stop.open();
  await running;
});

it.each([
  ['host.fail()', () => container.resolve(Host).fail(boom)],
  ['a run method', (work) => work.fail(boom)],
  ['a run method, during a stop', (work) => (send('SIGTERM'), work.fail(boom))],
])('stops, disposes and rejects with HOST_FAILED after a failure in %s', async (_, fail) => {
  const printed = jest.spyOn(console, 'error');
  const work = gate();
  const loop = (_, signal) => Promise.race([work(), untilAborted(signal).catch(idle)]);
  const running = run(container.register(service('Db').with(startable({ run: loop }))));
  await idle();
  fail(work);
  await expect(running).rejects.toMatchObject({ code: 'HOST_FAILED', cause: boom });
  expect([log, process.exitCode, printed.mock.calls]).toEqual([wholeLife, 1, []]);
});

it('reports a host that failed before it was called, and does not start it again', async () => {
  jest.spyOn(console, 'error').mockImplementation(() => {});
  (await start(container.register(service('Db')))).fail(boom);
  await expect(run(container)).rejects.toMatchObject({ code: 'HOST_FAILED', cause: boom });
  expect([log, process.exitCode]).toEqual([wholeLife, 1]);
});

describe('past its deadline', () => {
  /** Resolves with what was printed before the exit. */
  async function exitOf(begin) {
    const printed = jest.spyOn(console, 'error').mockImplementation(() => {});
    const exited = new Promise((resolve) => jest.spyOn(process, 'exit').mockImplementation(resolve));
    const running = run(container, { deadlineMs: 100 }).catch(() => {});
    await idle();
    begin();
    expect(await exited).toBe(1);
    const messages = printed.mock.calls.map(([error]) => error.message);
    hang.open();
    await running;
    await new Promise((resolve) => process.exit.mockImplementation(resolve) && setTimeout(resolve, 5000).unref());
    return messages;
  }

  let hang;
  beforeEach(() => (hang = gate()));

  it('names the stop that hangs, what has not had its turn, and the failures so far', async () => {
    container.register(service('Db'), service('Queue', ['Db'], { stop: hang }));
    container.register(service('Web', ['Queue'], { stop: throwing(new Error('stuck')) }));
    expect(await exitOf(() => container.resolve(Host).fail(boom))).toEqual([
      expect.stringMatching(/^HOST_FAILED.*boom/),
      expect.stringMatching(/^STOP_FAILED: Web failed to stop: stuck/),
      expect.stringMatching(/100 ms \(deadlineMs\)\.\s+It was waiting for Queue\.\s+Not stopped: Db\./),
    ]);
  });

  it('says so when it is the disposal that hangs', async () => {
    container.register(service('Db').onDestroy(hang));
    expect(await exitOf(() => send('SIGTERM'))).toEqual([expect.stringMatching('waiting for the disposal')]);
  });
});

it('checks its arguments before it touches the container', async () => {
  await expect(run(container, { timeout: 1 })).rejects.toEqual(coded('INVALID_ARGUMENT', 'run() has no option'));
  await expect(run(container, { deadlineMs: -1 })).rejects.toEqual(coded('INVALID_ARGUMENT', '-1 for deadlineMs'));
  await expect(start(container)).resolves.toBeDefined();
});
