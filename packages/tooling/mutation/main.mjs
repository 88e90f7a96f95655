/**
 * `npm run test:mutation [-- <file or glob>...]`: changes the source in small ways, and lists the changes that no test
 * notices. A file may have a range of lines, as in `packages/core/src/ownership/owner.ts:10-40`.
 */
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Stryker } from '@stryker-mutator/core';
import { scratchFolder } from '../src/run.mjs';

const usualTargets = [
  'packages/core/src/planning/**/*.ts',
  'packages/core/src/ownership/**/*.ts',
  'packages/interceptors/src/transactions/**/*.ts',
];

/** Mutates files of one library, against that library's tests. */
async function mutate(library, files) {
  const scratch = scratchFolder('mutation');
  const report = `coverage/mutation/${library}`;
  process.env.MUTATED_LIBRARY = library;
  try {
    await new Stryker({
      mutate: files,
      plugins: [fileURLToPath(import.meta.resolve('@stryker-mutator/jest-runner'))],
      testRunner: 'jest',
      testRunnerNodeArgs: ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning'],
      jest: { configFile: 'packages/tooling/mutation/jest.config.mjs', enableFindRelatedTests: false },
      coverageAnalysis: 'perTest',
      // Code that runs on import would need the whole suite for each of its mutants.
      ignoreStatic: true,
      disableTypeChecks: false,
      ignorePatterns: ['benchmarks', 'coverage', 'docs'],
      tempDirName: scratch,
      dryRunTimeoutMinutes: 20,
      // A timeout counts as a kill, so a busy machine must not cause one.
      timeoutMS: 20_000,
      reporters: ['clear-text', 'progress-append-only', 'html', 'json'],
      clearTextReporter: { allowColor: false, logTests: false, reportTests: false },
      htmlReporter: { fileName: `${report}.html` },
      jsonReporter: { fileName: `${report}.json` },
    }).runMutationTest();
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

const targets = process.argv.length > 2 ? process.argv.slice(2) : usualTargets;
const libraryOf = (file) => file.split('/')[1];
for (const library of new Set(targets.map(libraryOf))) {
  await mutate(
    library,
    targets.filter((file) => libraryOf(file) === library),
  );
}
