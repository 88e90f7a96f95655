/** Lints a small repository that breaks each architectural rule, to prove that the rule can fail. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, scratchFolder, tool, writeFiles } from '../src/run.mjs';
import { root } from '../src/workspace.mjs';

const [cycle, path, otherPackage, importName] = [
  'import-x/no-cycle',
  'import-x/no-restricted-paths',
  'import-x/no-relative-packages',
  'no-restricted-syntax',
];

// prettier-ignore
const cases = [
  ['an import cycle', 'cli/src/a.ts', "export { b } from './b';", cycle],
  ['the other half of that cycle', 'cli/src/b.ts', "export { b } from './a';", cycle],
  ['a core folder that imports a later one', 'core/src/keys/a.ts', "export * from '../planning/x';", path],
  ['the same for a type', 'core/src/model/a.ts', "export type { X } from '../planning/x';", path],
  ['a core folder that imports the entry', 'core/src/container/a.ts', "export * from '..';", path],
  ['Node in core', 'core/src/errors/a.ts', "import 'node:fs';", importName],
  ['Node in core, without its prefix', 'core/src/errors/b.ts', "export * from 'fs';", importName],
  ['another library in core', 'core/src/errors/c.ts', "import '@barbican/facilities';", importName],
  ['Node in a main entry', 'facilities/src/startables/a.ts', "import 'node:fs';", importName],
  ['Node in a main entry, loaded late', 'facilities/src/a.ts', "await import('node:fs');", importName],
  ['an optional peer in a main entry', 'interceptors/src/a.ts', "import 'pg';", importName],
  ['a subpath in a main entry', 'facilities/src/b.ts', "export * from './node';", path],
  ['one library in the other', 'facilities/src/config/a.ts', "import '@barbican/interceptors';", importName],
  ['a path into core', 'interceptors/src/drivers/pg/a.ts', "import '@barbican/core/src/planning/x';", importName],
  ['a relative path into core', 'interceptors/src/drivers/pg/b.ts', "import '../../../../core/src/planning/x';", otherPackage],
  ['a relative path from the example', 'example/src/a.ts', "import '../../core/src/index';", otherPackage],
];

const allowed = {
  'core/src/index.ts': "import 'reflect-metadata/lite'; export * from './execution/x';",
  'core/src/execution/x.ts': "export * from '../planning/x';",
  'core/src/planning/x.ts': 'export class X {}',
  'facilities/src/index.ts': "export * from '@barbican/core';",
  'facilities/src/node/index.ts': "import 'node:fs'; import '@barbican/core'; export * from '..';",
  'interceptors/src/drivers/pg/index.ts': "export * from 'pg';",
};

let scratch, rulesBrokenBy;

beforeAll(async () => {
  scratch = scratchFolder('lint');
  const packages = join(scratch, 'packages');
  writeFiles(packages, { ...allowed, ...Object.fromEntries(cases.map(([, file, code]) => [file, code])) });
  for (const name of ['core', 'interceptors', 'facilities', 'cli', 'example']) {
    writeFiles(packages, { [`${name}/package.json`]: { name } });
  }
  const args = ['--config', join(root, 'eslint.config.mjs'), '--format', 'json'];
  const results = JSON.parse((await attempt(tool('eslint'), args, { cwd: scratch })).stdout);
  rulesBrokenBy = (file) =>
    results.find(({ filePath }) => filePath === join(packages, file)).messages.map(({ ruleId }) => ruleId);
}, 180_000);

afterAll(() => rmSync(scratch, { recursive: true }));

it.each(cases)('refuses %s', (_what, file, _code, rule) => {
  expect(rulesBrokenBy(file)).toEqual([rule]);
});

it.each(Object.keys(allowed))('allows the imports of %s', (file) => {
  expect(rulesBrokenBy(file)).toEqual([]);
});
