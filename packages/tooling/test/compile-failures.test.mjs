/** Compiles each package's `test/types` against the built declarations. An unneeded `@ts-expect-error` fails too. */
import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, scratchFolder, tool, writeFiles } from '../src/run.mjs';
import { compilerOptions, linkedProject } from '../src/user-project.mjs';
import { folderOf, libraries } from '../src/workspace.mjs';

let scratch, project;

beforeAll(() => {
  scratch = scratchFolder('types');
  project = linkedProject(scratch);
  for (const library of libraries) {
    const fixtures = join(folderOf(library), 'test/types');
    if (existsSync(fixtures)) cpSync(fixtures, join(project, library), { recursive: true });
  }
});

afterAll(() => rmSync(scratch, { recursive: true }));

it.each(libraries)('has fixtures for %s', (library) => {
  expect(readdirSync(join(project, library))).not.toEqual([]);
});

it.each([
  ['legacy', 'standard'],
  ['standard', 'legacy'],
])(
  'refuses wrong wiring, and nothing else, with %s decorators',
  async (dialect, other) => {
    const settings = { ...compilerOptions(dialect), noEmit: true, module: 'esnext', moduleResolution: 'bundler' };
    writeFiles(project, { 'tsconfig.json': { compilerOptions: settings, exclude: [`**/*.${other}.ts`] } });
    const { status, output } = await attempt(tool('tsc'), ['--pretty', 'false'], { cwd: project });
    expect({ status, output }).toEqual({ status: 0, output: '' });
  },
  300_000,
);
