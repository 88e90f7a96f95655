import { TestEnvironment } from 'jest-environment-node';

/** Skips the rest of a file once a test has failed: one failure is enough to kill a mutant. */
export default class BailingEnvironment extends TestEnvironment {
  #failed = false;

  handleTestEvent({ name, test }) {
    if (name === 'test_done' && test.errors.length > 0) this.#failed = true;
    if (name === 'test_start' && this.#failed) test.mode = 'skip';
  }
}
