import { existsSync } from 'node:fs';
import { libraries } from './packages/tooling/src/workspace.mjs';

/** Tests run on the sources, through the packages' public import names. */
const moduleNameMapper = {
  '^@barbican/(core|interceptors|facilities)$': '<rootDir>/packages/$1/src/index.ts',
  '^@barbican/(interceptors|facilities)/([\\w-]+)$': '<rootDir>/packages/$1/src/$2/index.ts',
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

export const project = (folder, settings = {}) => ({
  displayName: folder,
  roots: ['<rootDir>/packages'],
  testMatch: [`<rootDir>/packages/${folder}/test/**/*.test.{ts,js,mjs}`],
  moduleNameMapper,
  transform,
  ...settings,
});

/** Core's suite again, with every graph forced onto one execution tier: speed must change no behaviour. */
const coreOn = (tier, settings = {}) =>
  project('core', {
    displayName: `core:${tier}`,
    setupFilesAfterEnv: [`<rootDir>/packages/core/test/tiers/${tier}.ts`],
    ...settings,
  });

const projects = process.execArgv.includes('--disallow-code-generation-from-strings')
  ? [
      coreOn('generated', {
        displayName: 'core:no-codegen',
        testEnvironment: '<rootDir>/packages/tooling/src/no-codegen-environment.mjs',
      }),
    ]
  : [
      ...[...libraries, 'cli', 'example', 'tooling'].map((folder) => project(folder)),
      ...['closures', 'generated']
        .filter((tier) => existsSync(`${import.meta.dirname}/packages/core/test/tiers/${tier}.ts`))
        .map((tier) => coreOn(tier)),
    ];

export default {
  projects,
  testTimeout: 60_000,
  collectCoverageFrom: libraries.map((library) => `packages/${library}/src/**/*.ts`),
  coverageReporters: ['text', 'html'],
  coverageThreshold: Object.fromEntries(libraries.map((library) => [`./packages/${library}/src/`, { branches: 95 }])),
};
