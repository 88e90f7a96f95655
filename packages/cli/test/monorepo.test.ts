import { Link, project } from './workbench';

const LEGACY = { experimentalDecorators: true, emitDecoratorMetadata: true };
const SOUND = { code: 0, stdout: expect.stringMatching(/^\d+ components?: 0 errors/) };

/** It works only with its own settings: metadata, and an alias that the application gives another meaning. */
const library = (manifest: object, module = 'preserve') => ({
  'node_modules/@acme/lib': new Link('lib'),
  'lib/package.json': { name: '@acme/lib', ...manifest },
  'lib/tsconfig.json': {
    compilerOptions: { ...LEGACY, module, rootDir: 'src', outDir: 'dist', paths: { '@/*': ['./src/*'] } },
    include: ['src'],
  },
  'lib/src/db.ts': `export class Db {} export interface Row {}`,
  'lib/src/index.ts': `
    import { Injectable } from '@barbican/core';
    import { Db } from '@/db';
    export { Db, Row } from '@/db';
    @Injectable() export class Repo { constructor(db: Db) {} }`,
});

/** It works only with standard decorators, and if it is known that `Row` is no value. */
const api = (manifest: object, compilerOptions: object, references: object[] = []) => ({
  'api/package.json': manifest,
  'api/tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] }, ...compilerOptions }, references },
  'api/db.ts': `export { Db, Repo, Row } from '@acme/lib';`,
  'api/app.ts': `
    import { Container } from '@barbican/core';
    import { Db, Repo } from '@/db';
    const standard = (_: unknown, context: ClassDecoratorContext) => void context.kind;
    @standard class Api {}
    export default new Container().register(Db, Repo, Api);`,
});

describe('a workspace package', () => {
  const built = { main: 'dist/index.js', types: 'dist/index.d.ts' };
  const referenced = [{ path: '../lib' }];
  const stale = { 'lib/dist/index.js': 'throw new Error("stale")', 'lib/dist/index.d.ts': 'export {}' };

  it.each([
    [
      'is a referenced project with a stale build',
      { ...library(built, 'commonjs'), ...api({ type: 'module' }, { module: 'nodenext' }, referenced), ...stale },
    ],
    ['has never been built', { ...library({ exports: './dist/index.js' }), ...api({}, { module: 'node16' }) }],
    [
      'exports its sources as ES modules, to a bundled application',
      { ...library({ type: 'module', exports: './src/index.ts' }), ...api({}, { module: 'preserve' }) },
    ],
    [
      'exports its sources under a condition, to CommonJS',
      {
        ...library({ type: 'module', exports: { source: './src/index.ts', default: './dist/index.js' } }),
        ...api({}, { module: 'node16', customConditions: ['source'] }),
        ...stale,
      },
    ],
  ])('is compiled with its own settings when it %s', async (_, files) => {
    expect(await project(files).barbican('verify', 'api/app.ts')).toMatchObject(SOUND);
  });

  it('is taken as it was built when no project refers to it', async () => {
    const files = { ...library(built), ...api({}, { module: 'node16' }), ...stale };
    expect((await project(files).barbican('verify', 'api/app.ts')).stderr).toContain('Error: stale');
  });
});

it("runs the sources in the place of the project's built files, so that a plugin shares their keys", async () => {
  const { barbican } = project({
    'package.json': {},
    'tsconfig.json': { compilerOptions: { module: 'node16', rootDir: 'src', outDir: 'dist' }, include: ['src'] },
    'src/mailer.ts': `export default class Mailer {}`,
    'dist/mailer.js': `throw new Error('a second copy')`,
    'plugins/mail.js': `module.exports = (container) => container.register(require('../dist/mailer.js').default);`,
    'app.yaml': 'components: { Mailer: { type: ./dist/mailer.js } }',
    'src/app.ts': `
      import { Component, Container, token } from '@barbican/core';
      import { configuration } from '@barbican/facilities/config';
      import { installersIn } from '@barbican/facilities/node';
      import Mailer from './mailer';
      export default async () => new Container()
        .register(Component.for(token('Newsletter')).usingFactory((mailer) => mailer, [Mailer]))
        .install(await installersIn('plugins'), await configuration('app.yaml'));`,
  });
  expect(await barbican('verify', 'src/app.ts')).toMatchObject(SOUND);
});

describe('an application that is written for a bundler', () => {
  const common = {
    'package.json': {},
    'node_modules/old/package.json': {},
    'node_modules/old/index.js': `Object.assign(exports, { __esModule: true, default: 'default', hidden: 'hidden' });`,
    'node_modules/old/deep.js': `module.exports = 'deep';`,
    'src/look.css': 'a { color: red }',
    'src/query.sql': 'select 1',
    'src/data.json': { answer: 42 },
    'src/plain/index.js': `export { word } from './word';`,
    'src/plain/word.js': `export const word = 'word';`,
  };
  const source = (imports: string, values: string) => `
    import { Container } from '@barbican/core';
    import old, { hidden } from 'old';
    import deep from 'old/deep';
    import '@/look.css';
    import { answer } from './data.json';
    import { word } from './plain';
    ${imports}
    console.log(JSON.stringify([old, hidden, deep, answer, word, __dirname.slice(-3), ${values}]));
    export default new Container();`;
  const config = { compilerOptions: { module: 'preserve', esModuleInterop: true, paths: { '@/*': ['./src/*'] } } };
  const printed = (...more) => `${JSON.stringify(['default', 'hidden', 'deep', 42, 'word', 'src', ...more])}\n`;

  it('may import packages, JSON, assets and variables as Vite allows', async () => {
    const { barbican } = project({
      ...common,
      'tsconfig.json': config,
      'node_modules/new/package.json': { type: 'module', exports: { import: './index.js' } },
      'node_modules/new/index.js': `export default 'new';`,
      'src/app.ts': source(
        `import fresh from 'new'; import sql from './query.sql?raw';`,
        'fresh, sql, import.meta.env.PROD',
      ),
    });
    expect(await barbican('verify', 'src/app.ts')).toMatchObject({
      ...SOUND,
      stderr: printed('new', 'select 1', true),
    });
  });

  it('may be JavaScript that a jsconfig lists', async () => {
    const { barbican } = project({
      ...common,
      'jsconfig.json': config,
      'src/app.js': source(`import sql from './query.sql';`, 'sql'),
    });
    expect(await barbican('verify', 'src/app.js')).toMatchObject({ ...SOUND, stderr: printed('select 1') });
  });
});
