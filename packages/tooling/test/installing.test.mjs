/** Installs the tarballs with the commands of docs/getting-started.md, and uses them. Needs the npm registry. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { codeOf } from '../src/docs/markdown.mjs';
import { attempt, run, scratchFolder, tool, writeFiles } from '../src/run.mjs';
import * as trial from '../src/trial.mjs';
import { entriesOf, folderOf, libraries, manifestIn, optionalPeersOf, published, root } from '../src/workspace.mjs';

const { expectedOutput, instructions, shell, writeProgram } = trial;
const SLOW = 300_000;

let scratch, project;

const node = (args, cwd = project) => run(process.execPath, args, { cwd });
const evaluate = async (code) => JSON.parse(await node(['--input-type=module', '--eval', code]));
const tarballOf = (name) => join(project, `barbican-${name}-${manifestIn(folderOf(name)).version}.tgz`);

beforeAll(async () => {
  scratch = scratchFolder('install');
  project = trial.emptyProject(scratch);
  await shell(instructions('From tarballs'), project);
  await shell('npm pack ../barbican/packages/compat && npm install ./barbican-compat-*.tgz', project);
}, SLOW);

afterAll(() => rmSync(scratch, { recursive: true }));

describe('the service in the tutorial', () => {
  let shop;

  // A copy, because the other tests need a project with no optional peer in it.
  beforeAll(() => {
    shop = join(scratch, 'shop');
    cpSync(project, shop, { recursive: true, verbatimSymlinks: true });
    for (const peer of ['fastify', '@electric-sql']) {
      symlinkSync(join(root, 'node_modules', peer), join(shop, 'node_modules', peer), 'junction');
    }
    writeFiles(shop, codeOf(trial.gettingStarted).files);
    writeFiles(join(shop, 'src'), codeOf(trial.tutorial).files);
  }, SLOW);

  it(
    'compiles, verifies, answers a request and stops on SIGTERM',
    async () => {
      await shell(`${instructions('Check the wiring')} npx tsc`, shop);
      const service = spawn(process.execPath, ['dist/main.js'], {
        cwd: shop,
        env: { ...process.env, PORT: '0' },
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      const exit = once(service, 'exit');
      try {
        const lines = createInterface(service.stdout)[Symbol.asyncIterator]();
        const url = `${(await lines.next()).value.match(/http:\S+/)}/orders/teapot`;
        const response = await fetch(url, { method: 'POST', headers: { 'x-customer': 'ada@example.com' } });
        expect(await response.json()).toEqual({ ordered: 'teapot' });
        expect((await lines.next()).value).toBe('To ada@example.com: Thank you for buying a teapot.');
      } finally {
        service.kill('SIGTERM');
      }
      expect(await exit).toEqual([0, null]);
    },
    SLOW,
  );
});

describe('the program', () => {
  it.each([
    ['legacy', 'module'],
    ['standard', 'commonjs'],
  ])(
    'runs after tsc, with %s decorators, as "type": "%s"',
    async (dialect, type) => {
      const folder = writeProgram(join(project, `tsc-${dialect}`), dialect, { type });
      await run(join(project, 'node_modules/.bin/tsc'), [], { cwd: folder });
      expect(await node(['dist/main.js'], folder)).toBe(expectedOutput);
    },
    SLOW,
  );

  it.each(['legacy', 'standard'])(
    'runs after esbuild has minified it for a browser, with %s decorators',
    async (dialect) => {
      const folder = writeProgram(join(project, `esbuild-${dialect}`), dialect);
      const args = ['src/main.ts', '--bundle', '--minify', '--target=es2022', '--format=esm', '--outdir=dist'];
      await run(tool('esbuild'), args, { cwd: folder });
      expect(await node(['dist/main.js'], folder)).toBe(expectedOutput);
    },
  );

  it(
    'is explained and drawn by the command, from its source',
    async () => {
      const folder = writeProgram(join(project, 'command'), 'standard');
      const barbican = (...args) => run(join(project, 'node_modules/.bin/barbican'), args, { cwd: folder });
      expect(await barbican('--version')).toContain(manifestIn(folderOf('cli')).version);
      expect(await barbican('why', 'src/app.ts', 'Postbox')).toContain('Courier');
      expect(await barbican('graph', 'src/app.ts', '--format', 'html')).toMatch(/<svg[^]*Courier/);
    },
    SLOW,
  );
});

describe('loading', () => {
  it('needs no optional peer, and installs none', () => {
    const peers = libraries.flatMap(optionalPeersOf);
    expect(peers).toContain('pg');
    expect(peers.filter((peer) => existsSync(join(project, 'node_modules', peer)))).toEqual([]);
  });

  const firstEntries = libraries.map((library) => entriesOf(library)[0].specifier);

  it.each(firstEntries)('gives the same %s to import and to require', async (specifier) => {
    const { imported, required, same } = await evaluate(`
      import { createRequire } from 'node:module';
      import * as imported from '${specifier}';
      const required = createRequire(import.meta.url)('${specifier}');
      const same = Object.keys(imported).filter((name) => imported[name] === required[name]);
      console.log(JSON.stringify({ imported: Object.keys(imported), required: Object.keys(required).sort(), same }));`);
    expect(imported).not.toEqual([]);
    expect({ required, same }).toEqual({ required: imported, same: imported });
  });

  it('says so when something comes from a second copy of core', async () => {
    const core = 'node_modules/@barbican/core';
    cpSync(join(project, core), join(project, 'plugin', core), { recursive: true });
    writeFiles(project, { 'plugin/index.js': "export * from '@barbican/core';" });
    const messages = await evaluate(`
      import { Container } from '@barbican/core';
      import * as other from './plugin/index.js';
      class Decorated { constructor(dependency) {} }
      other.Injectable({ deps: [other.value(1)] })(Decorated);
      const mistakes = [
        (container) => container.resolve(other.token('Foreign')),
        (container) => container.register(other.Component.for(class Foreign {})),
        (container) => container.register(Decorated).resolve(Decorated),
      ];
      const messageOf = (mistake) => { try { mistake(new Container()); } catch (error) { return error.message; } };
      console.log(JSON.stringify(mistakes.map(messageOf)));`);
    expect(messages).toEqual(Array(3).fill(expect.stringContaining('second copy of @barbican/core')));
  });

  describe('through a bundler', () => {
    async function bundle(name, code) {
      writeFiles(project, { [`${name}.js`]: code });
      return run(tool('esbuild'), [`${name}.js`, '--bundle', '--format=esm'], { cwd: project });
    }

    it('drops what is not used', async () => {
      const [one, all] = await Promise.all([
        bundle('one', "export { typedFactory } from '@barbican/facilities';"),
        bundle('all', "export * from '@barbican/facilities';"),
      ]);
      expect(all).toContain('START_FAILED');
      expect(one).not.toContain('START_FAILED');
    });

    it("keeps core's side effects, even if nothing of it is used", async () => {
      const code = `import '@barbican/core'; console.log(JSON.stringify([typeof Reflect.metadata, typeof Symbol.metadata]));`;
      writeFiles(project, { 'effects.bundle.js': await bundle('effects', code) });
      expect(JSON.parse(await node(['effects.bundle.js']))).toEqual(['function', 'symbol']);
    });
  });
});

describe('the tarballs', () => {
  const check = async (command, ...args) => {
    const { status, output } = await attempt(tool(command), args, { cwd: project });
    expect(status === 0 ? '' : output).toBe('');
  };

  it.each(published)('%s holds its licence and README, and no source', (name) => {
    const files = readdirSync(join(project, 'node_modules/@barbican', name)).filter((file) => file !== 'node_modules');
    const schema = name === 'facilities' ? ['barbican.schema.json'] : [];
    const subpaths = libraries.includes(name) ? entriesOf(name).filter((entry) => entry.name !== 'index') : [];
    const redirects = subpaths.map((entry) => `${entry.name}.js`);
    expect(files.sort()).toEqual(['LICENSE', 'README.md', ...schema, ...redirects, 'dist', 'package.json'].sort());
    expect(readFileSync(join(folderOf(name), 'LICENSE'), 'utf8')).toBe(readFileSync(join(root, 'LICENSE'), 'utf8'));
  });

  it.each(published)('%s passes publint', (name) => check('publint', tarballOf(name), '--strict'));

  it.each(libraries)(
    '%s has the right types under every module resolution',
    (name) => {
      const entries = entriesOf(name).map(({ specifier }) => specifier);
      return check('attw', tarballOf(name), '--entrypoints', ...entries);
    },
    SLOW,
  );

  it(
    'the all-in-one package passes publint and attw',
    async () => {
      const [{ filename }] = JSON.parse(await shell('npm pack --json ../barbican', project));
      await check('publint', filename, '--strict');
      await check('attw', filename, '--exclude-entrypoints', './facilities/barbican.schema.json');
    },
    SLOW,
  );
});
