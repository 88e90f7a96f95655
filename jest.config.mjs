/** Tests run on the sources, through the packages' public import names. */
const moduleNameMapper = {
  '^@barbican/(core|interceptors|facilities)$': '<rootDir>/packages/$1/src/index.ts',
  '^@barbican/(interceptors|facilities)/(.+)$': '<rootDir>/packages/$1/src/$2/index.ts',
};

const compile = (legacy) => [
  'ts-jest',
  {
    tsconfig: {
      module: 'commonjs',
      experimentalDecorators: legacy,
      emitDecoratorMetadata: legacy,
    },
  },
];

/** Files named `*.standard.ts` or `*.standard.test.ts` get standard decorators; all others get legacy ones. */
const transform = { '\\.standard(\\.test)?\\.ts$': compile(false), '\\.ts$': compile(true) };

const project = (displayName, folder = displayName, settings = {}) => ({
  displayName,
  roots: ['<rootDir>/packages'],
  testMatch: [`<rootDir>/packages/${folder}/test/**/*.test.{ts,js}`],
  moduleNameMapper,
  transform,
  ...settings,
});

export default {
  projects: ['core', 'interceptors', 'facilities', 'cli', 'example', 'tooling'].map((name) => project(name)),
  testTimeout: 60_000,
};
