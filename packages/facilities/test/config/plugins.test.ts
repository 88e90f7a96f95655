import { symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Component, Container, token } from '@barbican/core';
import { installersIn, scan } from '@barbican/facilities/node';
import { exporting, write } from './fixtures';

const Greeting = token('Greeting');
class Handler {}

const folderOf = (files) =>
  dirname(write({ README: '', 'lib/app.js': exporting({ Component, Greeting, Handler }), ...files }));
const failure = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });

describe('installersIn', () => {
  const greet = (word) =>
    `(container) => { const app = require('./lib/app.js'); container.register(app.Component.for(app.Greeting).instance('${word}')); }`;
  const greetings = async (folder) => new Container().install(...(await installersIn(folder))).resolveAll(Greeting);

  it('gives the default export of each plugin, in name order', async () => {
    const folder = folderOf({
      'é 4.js': `module.exports = ${greet('fourth')}`,
      'b.cjs': `module.exports = { greet: ${greet('second')}, install(container) { this.greet(container); } }`,
      'c.js': `exports.__esModule = true; exports.default = ${greet('third')}`,
      'a.js': `module.exports = ${greet('first')}`,
    });
    expect(await greetings(pathToFileURL(folder))).toEqual(['first', 'second', 'third', 'fourth']);
  });

  it('passes over subdirectories, hidden files and other files', async () => {
    const files = ['._a.js', 'a.js.map', 'a.d.ts', 'a.js~', 'chart.js/index.js'].map((name) => [name, 'throw 1']);
    expect(await installersIn(folderOf(Object.fromEntries(files)))).toEqual([]);
  });

  it('follows a link, and names one that leads nowhere', async () => {
    const folder = folderOf({});
    symlinkSync(join(folderOf({ 'a.js': `module.exports = ${greet('linked')}` }), 'a.js'), join(folder, 'a.js'));
    expect(await greetings(folder)).toEqual(['linked']);
    symlinkSync(join(folder, 'gone'), join(folder, 'b.js'));
    await expect(installersIn(folder)).rejects.toMatchObject(failure('PLUGIN_FAILED', /b\.js failed to load/));
  });

  it('finds a plugin that arrives while the application runs', async () => {
    const folder = folderOf({});
    const container = new Container().install(...(await installersIn(folder)));
    expect(container.resolveAll(Greeting)).toEqual([]);
    writeFileSync(join(folder, 'late.js'), `module.exports = ${greet('late')}`);
    expect(container.install(...(await installersIn(folder))).resolveAll(Greeting)).toEqual(['late']);
  });

  it.each([
    ['throw new Error("no licence")', /broken\.js failed to load\.\n {2}no licence/],
    ['throw "text"', /broken\.js failed to load\.\n {2}text/],
    ['require("./absent.js")', /broken\.js failed to load\.\n.*absent/],
    ['module.exports = (', /broken\.js failed to load/],
    ['exports.plugin = () => {}', /broken\.js has no installer/],
    ['module.exports = null', /broken\.js has no installer/],
  ])('names the plugin %s', async (source, pattern) => {
    await expect(installersIn(folderOf({ 'broken.js': source }))).rejects.toMatchObject(
      failure('PLUGIN_FAILED', pattern),
    );
  });

  it.each([`(container) => { (${greet('half')})(container); throw new Error('halfway'); }`, `async ${greet('async')}`])(
    'names a plugin that fails to install, and takes back what it did',
    async (source) => {
      const installers = await installersIn(folderOf({ 'broken.js': `module.exports = ${source}` }));
      const container = new Container();
      expect(() => container.install(...installers)).toThrow(/PLUGIN_FAILED.*broken\.js failed to install/);
      expect(container.has(Greeting)).toBe(false);
    },
  );

  it('refuses a directory that is missing, or no directory at all', async () => {
    await expect(installersIn(join(folderOf({}), 'gone'))).rejects.toMatchObject(
      failure('PLUGIN_FAILED', /gone cannot be read/),
    );
    await expect(installersIn(undefined)).rejects.toMatchObject({ code: 'INVALID_REGISTRATION' });
  });
});

describe('scan', () => {
  const handler = (name) => `class ${name} extends require('../lib/app.js').Handler {}`;
  const cwd = folderOf({
    'handlers/b.cjs': `module.exports = ${handler('B')}`,
    'handlers/a.js': `module.exports = { A: ${handler('A')}, Other: class Other {}, limit: 3, format: function () {} }`,
    'handlers/index.js': `module.exports = { ...require('./a.js') }`,
    'handlers/a.d.ts': 'not code',
    'handlers/a.js.map': 'not code',
    'handlers/node_modules/x/index.js': 'module.exports = class Foreign {}',
    'broken/é.js': 'throw new Error("no licence")',
  });
  const labels = async (...args) =>
    new Container()
      .register(await scan(...args))
      .components()
      .map(({ label }) => label);

  it('gives classes to register by convention', async () => {
    const container = new Container().register((await scan('handlers/*', { cwd })).basedOn(Handler));
    expect(container.resolveAll(Handler).map((each) => each.constructor.name)).toEqual(['A', 'B']);
  });

  it('gives each exported class once, in path order', async () => {
    expect(await labels(join(cwd, 'handlers/**'))).toEqual(['A', 'Other', 'B']);
  });

  it('takes several patterns, and leaves out those that start with "!"', async () => {
    expect(await labels(['handlers/*', '!**/*.js'], { cwd: pathToFileURL(cwd) })).toEqual(['B']);
  });

  it('enters node_modules only when a pattern says so', async () => {
    expect(await labels('handlers/node_modules/*/index.js', { cwd })).toEqual(['Foreign']);
  });

  it('names a module that fails to load', async () => {
    await expect(scan('broken/*.js', { cwd })).rejects.toMatchObject({
      ...failure('SCAN_FAILED', /é\.js failed to load/),
      cause: { message: 'no licence' },
    });
  });

  it('refuses to find nothing, unless that is allowed', async () => {
    await expect(scan('handlres/*.js', { cwd })).rejects.toMatchObject(failure('SCAN_FAILED', /no module matches/));
    expect(await labels('handlres/*.js', { cwd, allowEmpty: true })).toEqual([]);
  });

  it.each([
    [[undefined]],
    [['']],
    [[['*.js', 1]]],
    [['*.js', 'dist']],
    [['*.js', { cwd: 1 }]],
    [['*.js', { cdw: '.' }]],
  ])('refuses the call %j', async (args) => {
    await expect(scan(...args)).rejects.toMatchObject({ code: 'INVALID_REGISTRATION' });
  });
});
