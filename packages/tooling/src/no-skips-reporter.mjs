/** A test may skip itself on a machine that lacks a server. CI installs them all, so there a skip fails the run. */
export default class NoSkipsReporter {
  #skipped = [];

  onTestResult(_test, { testResults }) {
    const notRun = testResults.filter(({ status }) => status !== 'passed' && status !== 'failed');
    this.#skipped.push(...notRun.map(({ fullName }) => fullName));
  }

  onRunComplete() {
    if (this.#skipped.length > 0) console.error(['CI skips no test, but skipped:', ...this.#skipped].join('\n  '));
  }

  getLastError() {
    return this.#skipped.length > 0 ? new Error('Tests were skipped.') : undefined;
  }
}
