/** The published types on the oldest supported compiler: right wiring compiles there, and wrong wiring does not. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expectedOutput, withAllInOneNames, writeProgram } from '../src/trial.mjs';
import { compilerOptions } from '../src/user-project.mjs';
import { folderOf, libraries, manifestIn, root } from '../src/workspace.mjs';
import { link, packagings, projectWith } from './projects.mjs';
import { entries } from './routes.mjs';

const TOOL = 'typescript-5.2';

const resolutions = {
  node10: { module: 'commonjs', moduleResolution: 'node10', esModuleInterop: true },
  nodenext: { module: 'nodenext' },
  bundler: { module: 'esnext', moduleResolution: 'bundler' },
};

/** Other packages' declarations may need a newer compiler. */
const isThirdParty = (error) => /^[^(]*node_modules\//.test(error) && !/^[^(]*node_modules\/@?barbican\//.test(error);

/** A syntax error in any package would keep the compiler from checking types, so it must also find a planted error. */
async function expectToCompile(project, settings, more) {
  project.write({
    'tsconfig.json': { compilerOptions: { ...settings, noEmit: true }, ...more },
    'planted.ts': "export const planted: number = 'text';",
  });
  const { output } = await project.attempt('tsc', ['--pretty', 'false']);
  const errors = output.split(/\n(?! )/).filter((error) => error && !isThirdParty(error));
  expect(errors).toEqual([expect.stringMatching(/^planted\.ts/)]);
}

it('is TypeScript 5.2', async () => {
  expect(await (await projectWith(TOOL)).run('tsc', ['--version'])).toMatch(/^Version 5\.2\./);
});

describe.each(packagings)('from the %s', (packaging) => {
  it.each(['node10', 'nodenext'])("checks every entry's declarations, with %s resolution", async (resolution) => {
    const project = await projectWith(TOOL, packaging);
    const code = entries.map(({ specifier }, i) => `export * as entry${i} from '${specifier}';`).join('\n');
    project.write(resolution === 'nodenext' ? { 'imports.mts': code, 'requires.cts': code } : { 'all.ts': code });
    const settings = { ...compilerOptions('legacy'), ...resolutions[resolution], skipLibCheck: false };
    await expectToCompile(project, settings);
  });

  it.each(['legacy', 'standard'])('compiles a program that runs, with %s decorators', async (dialect) => {
    const project = await projectWith(TOOL, packaging);
    writeProgram(project.folder, dialect, packaging === 'all-in-one' ? { edit: withAllInOneNames } : {});
    await project.run('tsc', []);
    expect(await project.run('node', ['dist/main.js'])).toBe(expectedOutput);
  });
});

it.each([
  ['legacy', 'standard'],
  ['standard', 'legacy'],
])('refuses wrong wiring, and nothing else, with %s decorators', async (dialect, other) => {
  const project = await projectWith(TOOL);
  const usedByFixtures = libraries.flatMap((name) => Object.keys(manifestIn(folderOf(name)).devDependencies ?? {}));
  link(join(root, 'node_modules'), usedByFixtures, project.folder);
  for (const library of libraries) {
    cpSync(join(folderOf(library), 'test/types'), join(project.folder, library), { recursive: true });
  }
  const settings = { ...compilerOptions(dialect), ...resolutions.bundler };
  await expectToCompile(project, settings, { exclude: [`**/*.${other}.ts`] });
});
