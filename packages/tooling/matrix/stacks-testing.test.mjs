/** The guides for test runners, with each kind of decorator. */
import { follow } from './guides.mjs';

const STANDARD = 'Standard decorators';
const turnOffLegacy = (project) =>
  project.edit('tsconfig.json', '"experimentalDecorators": true', '"experimentalDecorators": false');

async function expectToPass(project, command, summary) {
  await project.run('npx tsc');
  expect(await project.attempt(command)).toMatchObject({ status: 0, output: expect.stringMatching(summary) });
}

it('passes the tests of the Vitest guide, which needs Babel only for standard decorators', async () => {
  const project = await follow('vitest', { alternatives: [STANDARD] });
  await expectToPass(project, 'npx vitest run', /Tests +2 passed \(2\)/);

  turnOffLegacy(project);
  await project.run('npx vitest --clearCache');
  expect(await project.attempt('npx vitest run')).toMatchObject({
    status: 1,
    output: expect.stringContaining('SyntaxError'),
  });
  project.adopt(STANDARD);
  await expectToPass(project, 'npx vitest run', /Tests +2 passed \(2\)/);
});

it.each(['stack-babel-7', 'stack-babel-8'])('passes the tests of the Babel and Jest guide on %s', async (tool) => {
  const project = await follow('babel-jest', { tool, alternatives: [STANDARD] });
  await expectToPass(project, 'npx jest', /Tests: +2 passed, 2 total/);

  turnOffLegacy(project);
  project.adopt(STANDARD);
  await expectToPass(project, 'npx jest', /Tests: +2 passed, 2 total/);
});
