import { SECRET, shop } from './apps';
import { app, project } from './workbench';

const TWO_FAULTS = `
  class Newsletter {}
  class Session {}
  class Cache {}
  container.register(plain(Newsletter, [token('Mailer')]), plain(Session).lifestyle('scoped'), plain(Cache, [Session]));`;

describe('barbican verify', () => {
  it('passes sound wiring without constructing anything', async () => {
    const { barbican } = app(`
      class Server { constructor() { console.log('constructed'); } start() {} stop() {} }
      container.register(
        plain(Server).with(startable()),
        Component.for(token('Pool')).usingAsyncFactory(async () => console.log('called')),
      );`);
    expect(await barbican('verify', 'app.mjs')).toEqual({
      code: 0,
      stdout: '2 components: 0 errors, 0 warnings.\n',
      stderr: '',
    });
  });

  it('prints every error and exits 1', async () => {
    const { code, stdout } = await app(TWO_FAULTS).barbican('verify', 'app.mjs');
    expect(code).toBe(1);
    expect(stdout).toMatch(/^error NOT_REGISTERED: .*Mailer/m);
    expect(stdout).toMatch(/^error CAPTIVE_DEPENDENCY: /m);
    expect(stdout).toMatch(/\n3 components: 2 errors, 0 warnings\.\n$/);
  });

  it('prints warnings, and still exits 0', async () => {
    const { code, stdout } = await app(`
      container.addCheck(() => [{ code: 'ODD', path: [], message: 'ODD: it looks \\u001b[31modd.', warning: true }]);
    `).barbican('verify', 'app.mjs');
    expect(code).toBe(0);
    expect(stdout).toBe('warning ODD: it looks \\u001b[31modd.\n\n0 components: 0 errors, 1 warning.\n');
  });

  it('fails on a warning when it is strict', async () => {
    const { barbican } = app(`container.register(plain(class Clock {}).dependsOn({ zone: 1 }));`);
    const { code, stdout } = await barbican('verify', 'app.mjs', '--strict');
    expect([code, stdout]).toEqual([1, expect.stringContaining('1 warning. With --strict, a warning is a fault.')]);
  });

  it('sets the variables of --env-file before the application loads, unless they are set', async () => {
    const { barbican } = project({
      '.env': '\uFEFFA=first\r\nexport B="two words" # note\r\nC=first\r\nPATH=nowhere',
      '.env.local': 'C=second',
      'app.mjs': `import { Container } from '@barbican/core';
        console.log(process.env.A, process.env.B, process.env.C, process.env.PATH === 'nowhere');
        export default new Container();`,
    });
    const { stderr } = await barbican('verify', 'app.mjs', '--env-file', '.env', '-e', '.env.local');
    expect(stderr).toBe('first two words second false\n');
  });

  it('reports as JSON', async () => {
    const { code, stdout } = await shop().barbican('verify', 'app.mjs', '--json');
    expect(code).toBe(1);
    expect(JSON.parse(stdout)).toEqual({
      ok: false,
      components: 8,
      environment: null,
      errors: [
        {
          code: 'NOT_REGISTERED',
          path: ['Reminders', 'Mailer'],
          message: expect.stringContaining('Mailer'),
          location: { file: 'app.mjs', line: 16 },
          registration: { file: 'app.mjs', line: 5 },
        },
      ],
      warnings: [],
    });
    expect(stdout).not.toContain(SECRET);
  });

  it.each([
    ['a registration is refused', `container.register(undefined);`, ['INVALID_REGISTRATION']],
    ['it verifies itself', `${TWO_FAULTS} container.verify();`, ['CAPTIVE_DEPENDENCY', 'NOT_REGISTERED']],
  ])('counts it as a fault when the application throws because %s', async (_, body, codes) => {
    const { code, stdout } = await app(body).barbican('verify', 'app.mjs', '--json');
    expect(code).toBe(1);
    expect(
      JSON.parse(stdout)
        .errors.map(({ code }) => code)
        .sort(),
    ).toEqual(codes);
  });
});

describe('barbican verify --environment', () => {
  const checks = (disk: string, mail: string, more = '') =>
    project({
      'app.cts': `
        import { Component, Container, token } from '@barbican/core';
        import { Validate } from '@barbican/facilities';
        class Disk { @Validate() check() { console.log('checked'); ${disk} } dispose() { console.log('disposed'); } }
        class Mail { @Validate() async check() { ${mail} } }
        class Bystander { constructor() { console.log('constructed'); } }
        export default new Container().register(Disk, Mail, Bystander, ${more});`,
    });

  it('runs the @Validate methods, builds only what they need, and disposes it', async () => {
    expect(await checks('', '').barbican('verify', 'app.cts', '--environment')).toEqual({
      code: 0,
      stdout: '3 components: 0 errors, 0 warnings. The environment is valid.\n',
      stderr: 'checked\ndisposed\n',
    });
  });

  it('reports every failure, and none without the option', async () => {
    const { barbican } = checks('throw new Error("the disk is full");', 'throw new Error("no mail server");');
    const { code, stdout } = await barbican('verify', 'app.cts', '--environment', '--json');
    const { environment, errors } = JSON.parse(stdout);
    expect({ code, environment }).toEqual({ code: 1, environment: 'invalid' });
    expect(errors.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^VALIDATION_FAILED[^]*Disk.*the disk is full[^]*Mail.*no mail server/),
    ]);
    expect(await barbican('verify', 'app.cts')).toMatchObject({ code: 0, stderr: '' });
  });

  it('says that it skipped them when the wiring is broken', async () => {
    const { barbican } = checks('', '', `Component.for(token('Alias')).aliasOf(token('Absent'))`);
    const { code, stdout, stderr } = await barbican('verify', 'app.cts', '--environment');
    expect({ code, stderr }).toEqual({ code: 1, stderr: '' });
    expect(stdout).toContain('The environment was not validated');
  });

  it('remarks on a disposer that fails, and keeps its verdict', async () => {
    const { barbican } = checks('this.dispose = () => { throw new Error("stuck"); };', '');
    const { code, stderr } = await barbican('verify', 'app.cts', '--environment');
    expect(code).toBe(0);
    expect(stderr).toMatch(/not fully disposed[^]*stuck/);
  });
});
