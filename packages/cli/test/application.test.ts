import { once } from 'node:events';
import { large } from './apps';
import { app, finished, project } from './workbench';

const ESM = `import { Container } from '@barbican/core';`;
const CJS = `const { Container } = require('@barbican/core');`;
const verify = (file, source, ...args) => project({ [file]: source }).barbican('verify', file, ...args);

describe('the default export', () => {
  it.each([
    ['a container', 'app.mjs', `${ESM} export default new Container();`],
    ['a function', 'app.mjs', `${ESM} export default () => new Container();`],
    ['an async function', 'app.mjs', `${ESM} export default async () => { await null; return new Container(); };`],
    ['a promise', 'app.mjs', `${ESM} export default Promise.resolve(new Container());`],
    ['module.exports', 'app.cjs', `${CJS} module.exports = new Container();`],
    ['compiled to CommonJS', 'app.js', `${CJS} exports.__esModule = true; exports.default = () => new Container();`],
  ])('may be %s', async (_, file, source) => {
    expect(await verify(file, source)).toEqual({
      code: 0,
      stdout: '0 components: 0 errors, 0 warnings.\n',
      stderr: '',
    });
  });

  it.each([
    [`${ESM} export const container = new Container();`, 'has no default export'],
    ['export default "a secret";', 'exports a string, not a container'],
    ['export default { isBound() {} };', 'alias that library to @barbican/compat'],
    ['export default () => {};', 'exports a function that returned undefined, not a container'],
  ])('is refused when it gives no container: %s', async (source, problem) => {
    const { code, stderr } = await verify('app.mjs', source);
    expect(code).toBe(2);
    expect(stderr).toContain(problem);
    expect(stderr).not.toContain('secret');
  });
});

describe('an application that does not load', () => {
  it.each([
    ['throws', '\nthrow new Error("no luck");', /could not be loaded[^]*no luck[^]*app\.mjs:2/],
    ['rejects with a string', 'export default () => Promise.reject("no luck");', /could not be loaded[^]*no luck/],
    ['imports what is not there', 'import "./absent.js";', /Cannot find module .*absent\.js/],
    ['exits, even with 0', 'process.exit(0);', /ended \(exit code 0\) before it could be inspected/],
    ['waits for nothing', 'await new Promise(() => {});', /will never settle/],
  ])('is a bad call when it %s', async (_, source, problem) => {
    const { code, stdout, stderr } = await verify('app.mjs', source);
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toMatch(problem);
  });

  it('is stopped after --timeout', async () => {
    const { code, stderr } = await verify('app.mjs', 'for (;;);', '--timeout', '1');
    expect(code).toBe(2);
    expect(stderr).toContain('did not answer within 1 second');
  });

  it('ends when the command is killed', async () => {
    const source = 'console.log("running"); await new Promise(() => setInterval(() => {}, 1000));';
    const child = project({ 'app.mjs': source }).start(['verify', 'app.mjs']);
    await once(child.stderr, 'readable');
    child.kill('SIGKILL');
    // Standard error is shared, so it closes only once both processes have gone.
    expect((await finished(child)).stderr).toBe('running\n');
  });
});

describe('an application with side effects', () => {
  it('has all that it prints moved to standard error', async () => {
    const { stdout, stderr } = await app(`
      console.log('by console');
      (await import('node:fs')).writeSync(1, 'by descriptor\\n');
      process.on('exit', () => console.log('at exit'));
      process.send?.('ready');
      process.send?.(null);
    `).barbican('verify', 'app.mjs', '--json');
    expect(JSON.parse(stdout).ok).toBe(true);
    expect(stderr).toBe('by console\nby descriptor\nat exit\n');
  });

  it('does not hold the command up with open handles, nor set its exit code', async () => {
    const { code } = await app(`
      (await import('node:net')).createServer().listen(0, '127.0.0.1');
      setInterval(() => {}, 1000);
      process.exitCode = 7;
    `).barbican('verify', 'app.mjs');
    expect(code).toBe(0);
  });

  it("does not see the command's arguments", async () => {
    const { stderr } = await app('console.log(process.argv.slice(2));').barbican('verify', 'app.mjs', '--json');
    expect(stderr).toBe('[]\n');
  });
});

describe('large output', () => {
  it('arrives whole through a pipe that is read late', async () => {
    const child = large(1500).start(['graph', 'app.mjs', '--json']);
    await once(child.stdout, 'readable');
    await new Promise((resolve) => setTimeout(resolve, 500));
    const { stdout } = await finished(child);
    expect(stdout.length).toBeGreaterThan(1_000_000);
    expect(JSON.parse(stdout).components).toHaveLength(1500);
  });

  it('may be cut short by its reader', async () => {
    const child = large(1500).start(['graph', 'app.mjs', '--json']);
    await once(child.stdout, 'readable');
    child.stdout.destroy();
    const [stderr, [code]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: [] });
  });
});
