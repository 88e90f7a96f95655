/** Installs the all-in-one package from this repository's last commit, with the commands of docs/getting-started.md. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { run, scratchFolder, tool } from '../src/run.mjs';
import { emptyProject, expectedOutput, instructions, shell, withAllInOneNames, writeProgram } from '../src/trial.mjs';

let scratch, project, program;

const command = (name, ...args) => run(join(project, 'node_modules/.bin', name), args, { cwd: program });

beforeAll(async () => {
  scratch = scratchFolder('git');
  project = emptyProject(scratch);
  await shell(instructions('From git'), project);
  program = writeProgram(join(project, 'program'), 'legacy', { edit: withAllInOneNames });
}, 900_000);

afterAll(() => rmSync(scratch, { recursive: true }));

it('runs the program after tsc', async () => {
  await command('tsc');
  expect(await run(process.execPath, ['dist/main.js'], { cwd: program })).toBe(expectedOutput);
});

it('runs the program after esbuild', async () => {
  const args = ['src/main.ts', '--bundle', '--minify', '--target=es2022', '--format=esm', '--outdir=bundle'];
  await run(tool('esbuild'), args, { cwd: program });
  expect(await run(process.execPath, ['bundle/main.js'], { cwd: program })).toBe(expectedOutput);
});

it('has the command', async () => {
  await command('barbican', 'verify', 'src/app.ts');
  expect(await command('barbican', 'why', 'src/app.ts', 'Postbox')).toContain('Courier');
});
