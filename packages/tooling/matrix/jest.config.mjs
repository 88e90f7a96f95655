import { runSettings } from '../../../jest.config.mjs';

export default {
  testMatch: ['<rootDir>/*.test.mjs'],
  globalSetup: '<rootDir>/setup.mjs',
  globalTeardown: '<rootDir>/teardown.mjs',
  transform: {},
  testTimeout: 600_000,
  verbose: true,
  ...runSettings,
};
