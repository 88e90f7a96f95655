/** One install gives one core under each test runner, with no set-up, however the tests load it. */
import { cpSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { packagings, projectWith } from './projects.mjs';
import { foundInFiles, entries, routesTo } from './routes.mjs';
import { testRunners } from './tools.mjs';

const environments = ['node', 'jsdom'];

const rowsOf = (runner) =>
  Object.entries(testRunners)
    .filter(([, packages]) => runner in packages)
    .flatMap(([tool, packages]) => packagings.map((packaging) => ({ tool, packaging, packages })));

const checksOf = (environment, routes) => `
  it('runs in ${environment}', () => expect(typeof document).toBe('${environment === 'jsdom' ? 'object' : 'undefined'}'));
  it('has one core', async () => expect(await report(${routes})).toEqual(expected));
  it('reads files', async () => expect(await readFiles(required)).toEqual(${JSON.stringify(foundInFiles)}));
  it('refuses a class that a second copy of core decorated', () => {
    const { openAcrossCopies } = require('./two-copies.cjs');
    expect(openAcrossCopies(required, require('second-copy'))).toMatch(/^INVALID_REGISTRATION: .*second copy/);
  });
  it('prints a container and a scope briefly when an assertion fails', () => {
    const container = new required.core.Container();
    for (const subject of [container, container.createScope()]) {
      expect(() => expect(subject).toBeNull()).toThrow(/^[^]{0,60}(toBeNull|to be null)[^]{0,60}$/);
    }
  });`;

const asModule = `
  import { createRequire } from 'node:module';
  import imported from './imported.mjs';
  const require = createRequire(import.meta.url);
  const [required, { report, expected }, { readFiles }] = ['./required.cjs', './report.cjs', './files.cjs'].map((file) => require(file));`;

/** A project with the runner, and with Barbican's core installed once more, as `second-copy`. */
async function projectFor(tool, packaging) {
  const project = await projectWith(tool, packaging);
  const core = join(project.folder, '../node_modules', packaging === 'all-in-one' ? 'barbican' : '@barbican/core');
  cpSync(core, join(project.folder, 'node_modules/second-copy'), { recursive: true });
  return project;
}

/** Runs the project's tests. Both runners write the same kind of summary. */
async function expectToPass(project, command, args, { files, env }) {
  const { status, output } = await project.attempt(command, [...args, '--outputFile=results.json'], { env });
  const { testResults } = JSON.parse(readFileSync(join(project.folder, 'results.json'), 'utf8'));
  const failures = testResults.flatMap(({ name, message, assertionResults }) => {
    const ofTests = assertionResults.flatMap(({ failureMessages }) => failureMessages ?? []);
    return (ofTests.length > 0 ? ofTests : [message]).filter(Boolean).map((text) => `${basename(name)}: ${text}`);
  });
  expect(failures).toEqual([]);
  expect(status === 0 ? '' : output).toBe('');
  expect(testResults.filter(({ assertionResults }) => assertionResults.length > 0)).toHaveLength(files);
}

it.each(rowsOf('jest'))('$tool, from the $packaging', async ({ tool, packaging, packages }) => {
  const project = await projectFor(tool, packaging);
  // Some peers cannot themselves be loaded in jsdom, or by Jest 27. An entry that needs one must still be found.
  project.write(routesTo(entries.filter(({ loadsPeer }) => !loadsPeer)));
  for (const environment of environments) {
    const canLoad = ({ specifier, loadsPeer }) =>
      !loadsPeer || (environment === 'node' && !(tool === 'jest-27' && specifier.endsWith('/drizzle')));
    const header = `/** @jest-environment ${environment} */`;
    project.write({
      [`${environment}.test.js`]: `${header}
        const [required, { report, expected }, { readFiles }] = ['./required.cjs', './report.cjs', './files.cjs'].map((file) => require(file));
        ${checksOf(environment, 'required')}
        it.each(${JSON.stringify(entries.map((entry) => [entry.specifier, canLoad(entry)]))})('finds %s', (specifier, canLoad) => {
          expect(require.resolve(specifier)).toMatch(/node_modules.@?barbican/);
          if (canLoad) expect(Object.keys(require(specifier))).not.toEqual([]);
        });`,
      [`${environment}.esm.mjs`]: header + asModule + checksOf(environment, 'imported, required'),
    });
  }
  expect(await project.run('jest', ['--version'])).toBe(`${packages.jest}\n`);

  const options = ['--json', '--runInBand', '--no-watchman', `--cacheDirectory=${project.folder}/cache`];
  await expectToPass(project, 'jest', options, { files: 2 });
  const esm = { testRegex: '\\.esm\\.mjs$', moduleFileExtensions: ['js', 'mjs', 'json'], transform: {} };
  await expectToPass(project, 'jest', [...options, `--config=${JSON.stringify(esm)}`], {
    files: 2,
    env: { NODE_OPTIONS: '--experimental-vm-modules' },
  });
});

it.each(rowsOf('vitest'))(
  '$tool on Vite $packages.vite, from the $packaging',
  async ({ tool, packaging, packages }) => {
    const project = await projectFor(tool, packaging);
    project.write(routesTo(entries));
    project.write({
      'tsconfig.json': { compilerOptions: { experimentalDecorators: true } },
      'vault.ts': `
      import { Injectable } from '@barbican/core';
      import { Intercept } from '@barbican/interceptors';
      @Injectable()
      export class Vault {
        @Intercept({ intercept: () => 'refused' })
        open(): string { return 'opened'; }
      }`,
    });
    for (const environment of environments) {
      project.write({
        [`${environment}.test.mjs`]: `// @vitest-environment ${environment}
        import { assert, expect, it } from 'vitest';
        import { Container } from '@barbican/core';
        import { Vault } from './vault.ts';
        ${asModule}
        ${checksOf(environment, 'imported, required')}
        it("shows a container in Chai's assertion", () => {
          expect(() => assert.isNull(new Container())).toThrow('expected Container {} to equal null');
        });
        it('applies a decorator', () => expect(new Container().register(Vault).resolve(Vault).open()).toBe('refused'));`,
      });
    }
    const versions = `const fromVitest = require('node:module').createRequire(require.resolve('vitest/package.json'));
    ['./package.json', 'vite/package.json'].map((file) => fromVitest(file).version).join()`;
    expect(await project.run('node', ['--input-type=commonjs', '-p', versions])).toBe(
      `${packages.vitest},${packages.vite}\n`,
    );

    await expectToPass(project, 'vitest', ['run', '--reporter=json', '--no-file-parallelism'], { files: 2 });
  },
);
