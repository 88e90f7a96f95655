import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { entriesOf, libraries, root } from './packages/tooling/src/workspace.mjs';

/** Tests run on the sources, through the packages' public import names. */
const moduleNameMapper = Object.fromEntries(
  libraries.flatMap(entriesOf).map(({ specifier, source }) => [`^${specifier}$`, source]),
);

/** ts-jest keeps one set of compiler options for each project, so each decorator dialect needs a project of its own. */
const compile = (legacy) => ({
  '\\.ts$': [
    'ts-jest',
    { tsconfig: { module: 'commonjs', experimentalDecorators: legacy, emitDecoratorMetadata: legacy } },
  ],
});

export const project = (folder, settings = {}) => ({
  displayName: folder,
  roots: ['<rootDir>/packages'],
  testMatch: [`<rootDir>/packages/${folder}/test/**/*.test.{ts,js,mjs}`],
  moduleNameMapper,
  testPathIgnorePatterns: ['/node_modules/', '\\.(standard|matrix)\\.test\\.ts$'],
  transform: compile(true),
  ...settings,
});

/** Core's suite again, with every graph forced onto one execution tier: speed must change no behaviour. */
const coreOn = (tier, settings = {}) =>
  project('core', {
    displayName: `core:${tier}`,
    setupFilesAfterEnv: [`<rootDir>/packages/core/test/tiers/${tier}.ts`],
    ...settings,
  });

/** `*.standard.test.ts` gets standard decorators, `*.either.test.ts` both dialects in turn, and all else legacy ones. */
const standardDecorators = project('standard', {
  testMatch: ['<rootDir>/packages/*/test/**/*.{standard,either}.test.ts'],
  testPathIgnorePatterns: ['/node_modules/'],
  transform: compile(false),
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
      standardDecorators,
      coreOn('generated'),
    ];

/** What every run shares, the matrix's too. */
export const runSettings = {
  // Jest leaves a core free, so on two it would run one file at a time. Most of these tests wait for other processes.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  reporters: ['default', ...(process.env.CI ? [join(root, 'packages/tooling/src/no-skips-reporter.mjs')] : [])],
};

export default {
  projects,
  ...runSettings,
  testTimeout: 60_000,
  collectCoverageFrom: libraries.map((library) => `packages/${library}/src/**/*.ts`),
  coverageReporters: ['text', 'html'],
  coverageThreshold: Object.fromEntries(libraries.map((library) => [`./packages/${library}/src/`, { branches: 95 }])),
};
