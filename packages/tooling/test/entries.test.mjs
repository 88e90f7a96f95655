/** Loads every built entry with the optional peers installed, under its own name and its all-in-one name. */
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { run, scratchFolder, tool, writeFiles } from '../src/run.mjs';
import { compilerOptions, linkedProject } from '../src/user-project.mjs';
import { allInOneName, entriesOf, libraries, root } from '../src/workspace.mjs';

const ownNames = libraries.flatMap(entriesOf).map(({ specifier }) => specifier);

let scratch, project;

async function evaluate(code) {
  const prelude = `const require = (await import('node:module')).createRequire(import.meta.url);`;
  return JSON.parse(await run(process.execPath, ['--input-type=module', '-e', prelude + code], { cwd: project }));
}

beforeAll(() => {
  scratch = scratchFolder('entries');
  project = linkedProject(scratch);
});

afterAll(() => rmSync(scratch, { recursive: true }));

it.each([
  ['packages', ownNames],
  ['all-in-one package', ownNames.map(allInOneName)],
])('gives the same exports, tokens and classes to import and to require, in the %s', async (_what, specifiers) => {
  const differences = await evaluate(`
    const differences = [];
    const hasIdentity = (value) => typeof value !== 'function' || String(value).startsWith('class');
    for (const specifier of ${JSON.stringify(specifiers)}) {
      const [imported, required] = [await import(specifier), require(specifier)];
      for (const name of new Set([...Object.keys(imported), ...Object.keys(required)])) {
        const pair = [imported[name], required[name]];
        if (pair.some(hasIdentity) && pair[0] !== pair[1]) differences.push(specifier + ' ' + name);
      }
    }
    console.log(JSON.stringify(differences));`);
  // Nest has to be loaded the way its user loads it. This class holds only forRoot(), so either copy serves.
  expect(differences).toEqual([expect.stringMatching(/compat\/nest BarbicanModule$/)]);
});

it.each([
  ['kysely', 'kysely'],
  ['drizzle', 'drizzle-orm'],
])("loads %s the way its user does, so that `instanceof` knows the library's errors", async (entry, peer) => {
  const loadedAsCommonJs = await evaluate(`
    const isLoaded = () => require.resolve('${peer}') in require.cache;
    await import('@barbican/interceptors/${entry}');
    const afterImport = isLoaded();
    require('@barbican/interceptors/${entry}');
    console.log(JSON.stringify({ afterImport, afterRequire: isLoaded() }));`);
  expect(loadedAsCommonJs).toEqual({ afterImport: false, afterRequire: true });
});

it('has one type for each token and class, and the types of a peer as its user sees them', async () => {
  const kysely = `
    import type { Kysely } from 'kysely';
    import type { Pool } from 'pg';
    import { Container, token } from '@barbican/core';
    import { kyselyDriver } from '@barbican/interceptors/kysely';
    import { transactions } from '@barbican/interceptors/transactions';
    export const Db = token<Kysely<object>>('Db');
    export const wire = (pool: Pool) =>
      new Container().install(transactions({ connection: Db, driver: kyselyDriver<object>(pool) }));`;
  writeFiles(project, {
    'imports.mts': kysely,
    'requires.cts': kysely,
    'mixes.mts': `
      import type { Container, Token } from '@barbican/core';
      import { Db, wire } from './requires.cjs';
      export const same: [Token, (...args: never) => Container] = [Db, wire];`,
    'tsconfig.json': { compilerOptions: { ...compilerOptions('standard'), noEmit: true, declaration: true } },
  });
  expect(await run(tool('tsc'), [], { cwd: project })).toBe('');
}, 300_000);

it('keeps the all-in-one package from importing the separate ones', () => {
  const dist = join(root, 'dist');
  const files = readdirSync(dist, { recursive: true }).filter((file) => /\.[cm][jt]s$/.test(file));
  const importsOne = (file) =>
    /(from |require\(|import\(?) ?['"]@barbican\//.test(
      readFileSync(join(dist, file), 'utf8').replace(/^\s*\*.*/gm, ''),
    );
  expect(files).not.toEqual([]);
  expect(files.filter(importsOne)).toEqual([]);
});
