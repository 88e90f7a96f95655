import { execFile } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { write } from './fixtures';

const nodeModules = join(__dirname, '../../../../node_modules');

/** Runs Node in a project that has the built packages installed. */
function node(files, ...args) {
  const cwd = dirname(write(files));
  symlinkSync(nodeModules, join(cwd, 'node_modules'), 'junction');
  return promisify(execFile)(process.execPath, args, { cwd, env: { ...process.env, NODE_OPTIONS: '' } });
}

const application = {
  'package.json': '{}',
  'app.cjs': `
    const { token } = require('@barbican/core');
    exports.Word = token('Word');
    exports.Sender = class Sender { constructor(host) { this.host = host; } send() { return this.host; } };`,
  'my plugins #1/a.mjs': `
    import { Component } from '@barbican/core';
    import { Word } from '../app.cjs';
    const word = await Promise.resolve('esm');
    export default (container) => container.register(Component.for(Word).instance(word));`,
  'my plugins #1/b.cjs': `
    const { Component } = require('@barbican/core');
    Object.defineProperty(exports, '__esModule', { value: true });
    exports.default = { install: (container) => container.register(Component.for(require('../app.cjs').Word).instance('cjs')) };`,
  'parts/package.json': '{ "type": "module" }',
  'parts/a.js': 'export class Named {} export default class Default {}',
  'parts/b.cjs': 'module.exports = Object.fromEntries([["Hidden", class Hidden {}]]);',
};

const program = (fix) => `
  const container = new Container()
    .install(await configuration('${fix}.yaml'), ...(await installersIn('my plugins #1')))
    .register(Component.for(Sender).implementedBy(Sender, [parameter('host', String)]));
  container.verify();
  const scanned = new Container().register(await scan(['parts/*', 'main.*'])).components().map(({ label }) => label);
  console.log(JSON.stringify([container.resolve(Sender).send(), container.resolveAll(Word), scanned.sort()]));`;

const imports = [
  ['{ Component, Container, parameter }', '@barbican/core'],
  ['{ configuration }', '@barbican/facilities/config'],
  ['{ installersIn, scan }', '@barbican/facilities/node'],
  ['{ Sender, Word }', './app.cjs'],
];
const asImports = imports.map(([names, from]) => `import ${names} from '${from}';`).join('\n');
const asRequires = imports.map(([names, from]) => `const ${names} = require('${from}');`).join('\n');

const fixes = {
  'esm.yaml': 'components: { Sender: { type: ./réglages 50%/fix.mjs#Fixed, parameters: { host: 007 } } }',
  'réglages 50%/fix.mjs': `
    import { Sender } from '../app.cjs';
    await null;
    export class Fixed extends Sender { send() { return 'fixed ' + super.send(); } }`,
  'cjs.yaml': 'components: { Sender: { type: ./fix.cjs#Fixed, parameters: { host: 007 } } }',
  'fix.cjs': `module.exports = { Fixed: class { constructor(host) { this.send = () => 'fixed ' + host; } } };`,
};

describe.each(['esm', 'cjs'])('modules, with a drop-in class in %s', (fix) => {
  it.each([
    ['main.mjs', `${asImports}${program(fix)}`],
    ['main.cjs', `${asRequires}(async () => {${program(fix)}})();`],
  ])('load from %s, which a scan leaves out', async (main, source) => {
    const { stdout, stderr } = await node({ ...application, ...fixes, [main]: source }, main);
    expect(JSON.parse(stdout)).toEqual(['fixed 007', ['esm', 'cjs'], ['Default', 'Hidden', 'Named']]);
    expect(stderr).toBe('');
  });
});

it.each([
  ['without', []],
  ['with', ['--experimental-vm-modules']],
])("CommonJS modules load under a user's jest, %s ES module support", async (_, flags) => {
  const files = {
    'package.json': '{ "jest": { "transform": {} } }',
    'app.cjs': application['app.cjs'],
    'app.yaml': 'components: { Sender: { type: ./fix.js#Fixed, parameters: { host: mail } } }',
    'fix.js': `module.exports = { Fixed: class extends require('./app.cjs').Sender {} };`,
    'app.test.js': `${asRequires}
      test('shares modules with the test', async () => {
        const container = new Container().install(await configuration('app.yaml'));
        container.register(Component.for(Sender).implementedBy(Sender, [parameter('host', String)]));
        expect(container.resolve(Sender)).toBeInstanceOf(require('./fix.js').Fixed);
      });`,
  };
  const { stderr } = await node(files, ...flags, join(nodeModules, 'jest/bin/jest.js'), '--runInBand', '--no-watchman');
  expect(stderr).toMatch(/Tests: .*1 passed/);
});

it('the main entry loads neither the parsers nor the glob library', async () => {
  const source = `
    const loaded = () => ['yaml', 'jsonc-parser', 'tinyglobby'].filter((name) => Object.keys(require.cache).some((file) => file.endsWith('shared-' + name + '.cjs')));
    for (const entry of ['', '/config', '/node']) { require('@barbican/facilities' + entry); console.log(loaded().join()); }`;
  const { stdout } = await node({ 'main.cjs': source }, 'main.cjs');
  expect(stdout.split('\n')).toEqual(['', 'yaml,jsonc-parser', 'yaml,jsonc-parser,tinyglobby', '']);
});
