import { fileURLToPath } from 'node:url';
import { project, runSettings } from '../../../../jest.config.mjs';
import { root } from '../../src/workspace.mjs';

const here = (file) => fileURLToPath(new URL(file, import.meta.url));

const { tests } = JSON.parse(process.env.MATRIX_SETTINGS);

/** The test files of one column, which `main.mjs` names. Unlike `npm test`, this runs `*.matrix.test.ts` too. */
export default project(process.env.MATRIX_COLUMN, {
  rootDir: root,
  testMatch: undefined,
  testRegex: `(${tests.join('|')}).*\\.test\\.(ts|js|mjs)$`,
  testPathIgnorePatterns: ['/node_modules/', '\\.standard\\.test\\.ts$'],
  resolver: here('resolver.cjs'),
  setupFilesAfterEnv: [here('record-loads.cjs')],
  testTimeout: 180_000,
  ...runSettings,
});
