/** The published types on the oldest supported compiler: right wiring compiles there, and wrong wiring does not. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expectedOutput, withAllInOneNames, writeProgram } from '../src/trial.mjs';
import { compilerOptions } from '../src/user-project.mjs';
import { folderOf, libraries } from '../src/workspace.mjs';
import { packagings, projectWith } from './projects.mjs';
import { entries } from './routes.mjs';

const TOOL = 'typescript-5.2';

const resolutions = {
  node10: { module: 'commonjs', moduleResolution: 'node10', esModuleInterop: true },
  nodenext: { module: 'nodenext' },
  bundler: { module: 'esnext', moduleResolution: 'bundler' },
};

/** The compiler's complaints, but for those about other packages' declarations, which may need a newer one. */
async function errorsOf(project, settings, more) {
  project.write({ 'tsconfig.json': { compilerOptions: { ...settings, noEmit: true }, ...more } });
  const { output } = await project.attempt('tsc', ['--pretty', 'false']);
  const isThirdParty = (error) => /^[^(]*node_modules\//.test(error) && !/^[^(]*node_modules\/@?barbican\//.test(error);
  return output.split(/\n(?! )/).filter((error) => error && !isThirdParty(error));
}

it('is TypeScript 5.2', async () => {
  expect(await (await projectWith(TOOL)).run('tsc', ['--version'])).toMatch(/^Version 5\.2\./);
});

describe.each(packagings)('from the %s', (packaging) => {
  it.each(Object.keys(resolutions))("checks every entry's declarations, with %s resolution", async (resolution) => {
    const project = await projectWith(TOOL, packaging);
    const code = entries.map(({ specifier }, i) => `export * as entry${i} from '${specifier}';`).join('\n');
    project.write(resolution === 'nodenext' ? { 'imports.mts': code, 'requires.cts': code } : { 'all.ts': code });
    const settings = { ...compilerOptions('legacy'), ...resolutions[resolution], skipLibCheck: false };
    expect(await errorsOf(project, settings)).toEqual([]);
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
  for (const library of libraries) {
    cpSync(join(folderOf(library), 'test/types'), join(project.folder, library), { recursive: true });
  }
  const settings = { ...compilerOptions(dialect), ...resolutions.bundler };
  expect(await errorsOf(project, settings, { exclude: [`**/*.${other}.ts`] })).toEqual([]);
});
