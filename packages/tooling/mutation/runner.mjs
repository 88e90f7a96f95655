import TestRunner from 'jest-runner';

/** What earlier runs in this process have shown of each test file. */
const history = new Map();

const costOfAKill = ({ path }) => {
  const file = history.get(path);
  return file ? file.milliseconds / (file.kills + 1) : 0;
};

/**
 * Stryker has Jest load every test file for every mutant, and go on after a failure. This runner skips the files with no
 * test that covers the mutant, tries first those that have killed most cheaply, and stops at the first that fails.
 */
export default class BailingRunner extends TestRunner {
  async runTests(tests, watcher, options) {
    const wanted = new RegExp(this._globalConfig.testNamePattern ?? '', 'i');
    const mayCover = ({ path }) => history.get(path)?.names.some((name) => wanted.test(name)) ?? true;

    let failed = false;
    this.on('test-file-success', ([{ path }, { testResults, numFailingTests, perfStats }]) => {
      const { kills = 0, milliseconds = 0 } = history.get(path) ?? {};
      failed = numFailingTests > 0;
      history.set(path, {
        names: testResults.map(({ fullName }) => fullName),
        kills: kills + Number(failed),
        milliseconds: milliseconds + perfStats.runtime,
      });
    });

    for (const test of tests.filter(mayCover).sort((a, b) => costOfAKill(a) - costOfAKill(b))) {
      if (!failed) await super.runTests([test], watcher, options);
    }
  }
}
