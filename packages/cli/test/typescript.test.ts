import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { finished, project, repository } from './workbench';

const LEGACY = { experimentalDecorators: true, emitDecoratorMetadata: true };
const EMPTY = `import { Container } from '@barbican/core'; export default new Container();`;

/** Only a compiler that sees across files gets this right: `Settings` is no value, and `Level` leaves no trace. */
const sources = (extension: string, here: string) => ({
  'src/kinds.ts': `
    export interface Settings { verbose: boolean }
    export declare const enum Level { High = 3 }
    export class Clock {}`,
  'src/barrel/index.ts': `export { Clock, Level, Settings } from '../kinds${extension}';`,
  'src/data.json': { answer: 42 },
  'src/app.ts': `
    import { Container, Inject, Injectable, value } from '@barbican/core';
    import { Clock, Level, Settings } from '@/barrel/index${extension}';
    import { Clock as SameClock } from './kinds${extension}';
    import data from './data.json';
    @Injectable() class Alarm { constructor(clock: Clock, @Inject(value({ verbose: true })) settings: Settings) {} }
    console.log(JSON.stringify({ here: ${here}, level: Level.High, answer: data.answer }));
    export default new Container().register(Alarm, SameClock);`,
});

async function edgesOf({ barbican }, ...args: string[]) {
  const { code, stdout, stderr } = await barbican('graph', '--json', ...args);
  if (code !== 0) throw new Error(stderr + stdout);
  const { components } = JSON.parse(stdout);
  const edges = components.flatMap(({ label, dependencies }) =>
    dependencies.flatMap(({ targets }) => targets.map((id) => `${label} → ${components[id].label}`)),
  );
  return { edges, stderr };
}

describe('a TypeScript application', () => {
  const META = `decodeURIComponent(new URL('.', import.meta.url).pathname).slice(0, -1)`;

  it.each([
    ['module', 'nodenext', '.js', META],
    ['module', 'preserve', '', META],
    ['module', 'esnext', '.ts', META],
    ['commonjs', 'commonjs', '', '__dirname'],
    ['commonjs', 'nodenext', '.js', '__dirname'],
    [undefined, 'esnext', '', '__dirname'],
    [undefined, 'esnext', '', META],
  ])('loads with type %s, module %s and imports ending in "%s"', async (type, module, extension, here) => {
    const subject = project({
      'package.json': { type },
      'base.json': { compilerOptions: { ...LEGACY, module, resolveJsonModule: true, paths: { '@/*': ['./src/*'] } } },
      'tsconfig.json': `{ // with a comment
        "extends": "./base.json",
        "compilerOptions": { "outDir": "dist", "composite": true, "rewriteRelativeImportExtensions": true, }
      }`,
      ...sources(extension, here),
    });
    const listing = () => readdirSync(subject.folder, { recursive: true }).sort();
    const before = listing();

    const { edges, stderr } = await edgesOf(subject, 'src/app.ts');

    expect(edges).toEqual(['Alarm → Clock']);
    expect(JSON.parse(stderr)).toEqual({ here: join(subject.folder, 'src'), level: 3, answer: 42 });
    expect(listing()).toEqual(before);
  });

  it.each([
    ['a tsconfig for the newest JavaScript', { 'tsconfig.json': { compilerOptions: { target: 'esnext' } } }],
    ['no tsconfig', {}],
  ])('gets standard decorators with %s', async (_, config) => {
    const subject = project({
      ...config,
      'app.mts': `
        import { Container, Inject, Injectable } from '@barbican/core';
        const report = (_: unknown, context: ClassDecoratorContext) => console.log(context.kind);
        class Clock {}
        @report @Injectable() class Alarm { @Inject(Clock) clock!: Clock }
        { using nothing = null; }
        export default await Promise.resolve(new Container().register(Alarm, Clock));`,
    });
    expect(await edgesOf(subject, 'app.mts')).toEqual({ edges: ['Alarm → Clock'], stderr: 'class\n' });
  });

  const needsMetadata = (parameter = '') => `
    import { Container, Inject, Injectable } from '@barbican/core';
    class Clock {}
    @Injectable() class Alarm { constructor(${parameter} clock: Clock) {} }
    export default new Container().register(Alarm, Clock);`;

  it('gets legacy decorators when it has no tsconfig and decorates a parameter', async () => {
    const { edges } = await edgesOf(project({ 'app.ts': needsMetadata('@Inject(Clock)') }), 'app.ts');
    expect(edges).toEqual(['Alarm → Clock']);
  });

  it('gets metadata only if its own build would, and --tsconfig picks the build', async () => {
    const subject = project({
      'tsconfig.json': { compilerOptions: { experimentalDecorators: true } },
      'tsconfig.build.json': { compilerOptions: LEGACY },
      'app.ts': needsMetadata(),
    });
    expect((await subject.barbican('verify', 'app.ts')).stdout).toContain('MISSING_METADATA');
    expect((await edgesOf(subject, 'app.ts', '--tsconfig', 'tsconfig.build.json')).edges).toEqual(['Alarm → Clock']);
  });

  it('is compiled by the referenced project that lists it', async () => {
    const subject = project({
      'tsconfig.json': { files: [], references: [{ path: './tsconfig.web.json' }, { path: './tsconfig.server.json' }] },
      'tsconfig.web.json': { include: ['web'] },
      'tsconfig.server.json': { include: ['server'], compilerOptions: LEGACY },
      'server/app.ts': needsMetadata(),
    });
    expect((await edgesOf(subject, 'server/app.ts')).edges).toEqual(['Alarm → Clock']);
  });

  it('mixes module formats and JavaScript, running each file once', async () => {
    const subject = project({
      'package.json': { type: 'module', imports: { '#old': './old.js' } },
      'tsconfig.json': { compilerOptions: { module: 'nodenext' } },
      'clock.cts': `console.log('once'); export class Clock {} export interface Time {}`,
      'alarm.cts': `import { Clock } from './clock.cjs'; export const needs = [Clock];`,
      'old.js': 'export class Alarm {}',
      'old.d.ts': 'export declare class Alarm {}',
      'app.ts': `
        import { Component, Container } from '@barbican/core';
        import { Clock } from './clock.cjs';
        import { needs } from './alarm.cjs';
        import { Alarm } from '#old';
        export default new Container().register(Clock, Component.for(Alarm).implementedBy(Alarm, needs));`,
    });
    expect(await edgesOf(subject, 'app.ts')).toEqual({ edges: ['Alarm → Clock'], stderr: 'once\n' });
  });

  it.each(['module', 'commonjs'])('may scan for more TypeScript as it runs (%s)', async (type) => {
    const subject = project({
      'package.json': { type },
      'tsconfig.json': { compilerOptions: { ...LEGACY, module: 'nodenext' } },
      'parts/clock.ts': `import { Injectable } from '@barbican/core'; @Injectable() export class Clock {}`,
      'parts/alarm.ts': `
        import { Injectable } from '@barbican/core';
        import { Clock } from './clock.js';
        @Injectable() export class Alarm { constructor(clock: Clock) {} }`,
      'app.ts': `
        import { Container } from '@barbican/core';
        import { scan } from '@barbican/facilities/node';
        export default async () => new Container().register(await scan('parts/*.ts'));`,
    });
    expect((await edgesOf(subject, 'app.ts')).edges).toEqual(['Alarm → Clock']);
  });

  it('loads despite type errors and options from another version', async () => {
    const { barbican } = project({
      'tsconfig.json': { compilerOptions: { noEmitOnError: true, optionOfTheFuture: true, target: 'es2099' } },
      'app.ts': `const n: number = 'text'; ${EMPTY}`,
    });
    expect(await barbican('verify', 'app.ts')).toMatchObject({ code: 0, stderr: '' });
  });

  it.each([
    ['a syntax error', { 'app.ts': '\nconst = 1;' }, /does not compile\.\napp\.ts\(2,7\): error TS/],
    [
      'a syntax error in an ES module',
      { 'package.json': { type: 'module' }, 'app.ts': '\nconst = 1;' },
      /does not compile\.\napp\.ts\(2,7\)/,
    ],
    ['a broken tsconfig', { 'tsconfig.json': { extends: './absent.json' }, 'app.ts': EMPTY }, /absent\.json/],
    ['a throw', { 'app.ts': 'interface A {\n}\n\nthrow new Error("no luck");' }, /no luck\n.*app\.ts:4:7/],
  ])('has %s pointed out in its source', async (_, files, place) => {
    const { code, stderr } = await project(files).barbican('verify', 'app.ts');
    expect(code).toBe(2);
    expect(stderr).toMatch(place);
  });
});

describe("the project's own TypeScript", () => {
  const withTypeScript = (version: string) =>
    project({
      'node_modules/typescript/package.json': { version },
      'node_modules/typescript/index.js': `
        console.log('theirs');
        module.exports = require(${JSON.stringify(require.resolve('typescript'))});`,
      'app.ts': EMPTY,
    }).barbican('verify', 'app.ts');

  it('is used when it has the JavaScript API', async () => {
    expect(await withTypeScript('5.9.3')).toMatchObject({ code: 0, stderr: expect.stringContaining('theirs') });
  });

  it('is passed over when it is version 7', async () => {
    expect(await withTypeScript('7.0.2')).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('the all-in-one package', () => {
  it.each(['module', 'commonjs'])("validates with the application's own facilities (%s)", async (type) => {
    const { folder, start } = project({
      'package.json': { type },
      'app.ts': `
        import { Container } from 'barbican';
        import { Validate } from 'barbican/facilities';
        class Disk { @Validate() check() { throw new Error('the disk is full'); } }
        export default new Container().register(Disk);`,
    });
    const installed = join(folder, 'node_modules/barbican');
    for (const part of ['package.json', 'dist'])
      cpSync(join(repository, part), join(installed, part), { recursive: true });

    const { code, stdout } = await finished(
      start(['verify', 'app.ts', '--environment'], join(repository, 'dist/cli/main.mjs')),
    );

    expect(stdout).toContain('the disk is full');
    expect(code).toBe(1);
  });
});
