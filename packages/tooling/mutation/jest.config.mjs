import { fileURLToPath } from 'node:url';
import { project } from '../../../jest.config.mjs';

/** One library's quick tests, on one tier and in one decorator dialect. `main.mjs` names the library. */
export default project(process.env.MUTATED_LIBRARY, {
  rootDir: fileURLToPath(new URL('../../..', import.meta.url)),
  testPathIgnorePatterns: ['\\.(slow|standard|matrix)\\.test\\.'],
  runner: fileURLToPath(new URL('runner.mjs', import.meta.url)),
  testEnvironment: fileURLToPath(new URL('environment.mjs', import.meta.url)),
  testTimeout: 60_000,
});
