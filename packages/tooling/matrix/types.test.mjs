/** The published types on the oldest and the newest compiler: right wiring compiles, and wrong wiring does not. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expectedOutput, withAllInOneNames, writeProgram } from '../src/trial.mjs';
import { compilerOptions } from '../src/user-project.mjs';
import { folderOf, libraries, manifestIn, root } from '../src/workspace.mjs';
import { link, packagings, projectWith } from './projects.mjs';
import { entries } from './routes.mjs';

const OLDEST = 'typescript-5.2';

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
  expect(await (await projectWith(OLDEST)).run('tsc', ['--version'])).toMatch(/^Version 5\.2\./);
});

const everyEntry = entries.map(({ specifier }, i) => `export * as entry${i} from '${specifier}';`).join('\n');

it("finds no error in any entry's declarations", async () => {
  const project = await projectWith(OLDEST);
  project.write({ 'imports.mts': everyEntry, 'requires.cts': everyEntry });
  await expectToCompile(project, { ...compilerOptions('legacy'), skipLibCheck: false });
});

describe.each(packagings)('from the %s', (packaging) => {
  it.each(Object.keys(resolutions))('gets the declarations that are meant for it, with %s resolution', async (name) => {
    const project = await projectWith(OLDEST, packaging);
    // Without `noResolve`, the compiler would go on to read the types of every peer.
    const settings = { ...resolutions[name], noEmit: true, types: [], traceResolution: true, noResolve: true };
    project.write({ 'all.ts': everyEntry, 'tsconfig.json': { compilerOptions: settings } });
    const { output } = await project.attempt('tsc', ['--listFilesOnly']);
    const found = [...output.matchAll(/successfully resolved to '(.+?)'/g)].map(([, file]) => file);
    expect(found).toEqual(entries.map(() => expect.stringMatching(/\/ts5\.2\/\w+\.d\.[cm]ts$/)));
  });

  it.each(['legacy', 'standard'])('compiles a program that runs, with %s decorators', async (dialect) => {
    const project = await projectWith(OLDEST, packaging);
    writeProgram(project.folder, dialect, packaging === 'all-in-one' ? { edit: withAllInOneNames } : {});
    await project.run('tsc', []);
    expect(await project.run('node', ['dist/main.js'])).toBe(expectedOutput);
  });
});

it.each([
  [OLDEST, 'legacy', 'standard'],
  [OLDEST, 'standard', 'legacy'],
  ['typescript-7', 'legacy', 'standard'],
  ['typescript-7', 'standard', 'legacy'],
])('%s refuses wrong wiring, and nothing else, with %s decorators', async (tool, dialect, other) => {
  const project = await projectWith(tool);
  const usedByFixtures = libraries.flatMap((name) => Object.keys(manifestIn(folderOf(name)).devDependencies ?? {}));
  link(join(root, 'node_modules'), usedByFixtures, project.folder);
  for (const library of libraries) {
    cpSync(join(folderOf(library), 'test/types'), join(project.folder, library), { recursive: true });
  }
  const settings = { ...compilerOptions(dialect), ...resolutions.bundler };
  await expectToCompile(project, settings, { exclude: [`**/*.${other}.ts`] });
});
