/** Mocks, and spies on intercepted instances, under each real test runner. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fixtures, projectWith } from './projects.mjs';

const TESTS = 18;

const snapshots = {
  intercepted: '\nCart {\n  "owner": "Ada",\n}\n',
  classMock: '\nCart {\n  "owner": "Grace",\n}\n',
  tokenMock: expect.stringMatching(/^\[MockFunction( spy)?\]$/),
};

/** Runs one test file under Jest or Vitest, which write the same kinds of summary and of snapshots. */
async function expectToPass(tool, file, text, command, args) {
  const project = await projectWith(tool);
  project.write({ ...fixtures('doubles'), [file]: text });
  await project.run(command, [...args, '--outputFile=results.json']);

  const read = (name) => readFileSync(join(project.folder, name), 'utf8');
  expect(JSON.parse(read('results.json')).numPassedTests).toBe(TESTS);
  const written = read(`__snapshots__/${file}.snap`).matchAll(/(\w+) 1`\] = `([^`]*)`/g);
  expect(Object.fromEntries([...written].map(([, name, printed]) => [name, printed]))).toEqual(snapshots);
}

it.each(['jest-27', 'jest-30'])('%s', async (tool) => {
  const text = `require('./suite.cjs')(require('./expecting.cjs')(test, expect, jest));`;
  await expectToPass(tool, 'doubles.test.js', text, 'jest', ['--json', '-i', '-u', '--no-cache', '--no-watchman']);
});

// Each of these finds and restores the method of a spy in its own way.
it.each(['vitest-1', 'vitest-3', 'vitest-4', 'vitest-5'])('%s', async (tool) => {
  const text = `
    import { createRequire } from 'node:module';
    import { expect, test, vi } from 'vitest';
    const require = createRequire(import.meta.url);
    require('./suite.cjs')(require('./expecting.cjs')(test, expect, vi));`;
  await expectToPass(tool, 'doubles.test.mjs', text, 'vitest', [
    'run',
    '--update',
    '--reporter=default',
    '--reporter=json',
  ]);
});

it.each(['node-20', 'node-24'])('node:test on %s', async (tool) => {
  const project = await projectWith(tool);
  project.write(fixtures('doubles'));
  const output = await project.run(join(project.folder, 'node_modules/node/bin/node'), [
    '--test-reporter=tap',
    'node-test.cjs',
  ]);
  expect(output).toContain(`# pass ${TESTS}\n`);
});
