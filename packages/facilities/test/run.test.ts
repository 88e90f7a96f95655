import tty from 'node:tty';
import { start } from '@barbican/facilities';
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

it('checks its arguments before it touches the container', async () => {
  await expect(run(container, { timeout: 1 })).rejects.toEqual(coded('INVALID_ARGUMENT', 'run() has no option'));
  await expect(start(container)).resolves.toBeDefined();
});
