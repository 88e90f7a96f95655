import { launchProgram } from './processes';

const launch = (mode = '') => launchProgram('service.mjs', [mode]);

it('lets a request in flight finish on SIGTERM, stops in reverse order and exits 0', async () => {
  const { child, printed, exited } = launch();
  const [listening, port] = await printed(/listening on (\d+)/);
  const response = fetch(`http://127.0.0.1:${port}/`);
  await printed(/request began/);
  child.kill('SIGTERM');
  expect(await (await response).text()).toBe('finished');
  expect(await exited).toEqual({
    code: 0,
    stderr: '',
    lines: ['db started', listening, 'request began', 'server stopped', 'db stopping', 'db disposed', 'done'],
  });
});

it('stays up with nothing else to hold the process open, until SIGINT', async () => {
  const { child, printed, exited } = launch('no-server');
  await printed(/db started/);
  await new Promise((resolve) => setTimeout(resolve, 200));
  child.kill('SIGINT');
  expect(await exited).toMatchObject({ code: 0, lines: ['db started', 'db stopping', 'db disposed', 'done'] });
});

it('cleans up and exits 1 when the start fails', async () => {
  expect(await launch('failing-start').exited).toEqual({
    code: 1,
    stderr: expect.stringContaining('START_FAILED: Server failed to start: no port for us'),
    lines: ['db started', 'db stopping', 'db disposed'],
  });
});

it.each([
  ['SIGTERM', 143],
  ['SIGINT', 130],
])('ends at once on a second %s', async (signal, code) => {
  const { child, printed, exited } = launch('hanging-stop');
  await printed(/listening/);
  child.kill(signal);
  await printed(/db stopping/);
  child.kill(signal);
  expect(await exited).toMatchObject({ code, lines: expect.not.arrayContaining(['db disposed']) });
});
